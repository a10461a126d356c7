"""All that a program can be written against: Python names, routes, commands, files and the API, one on each line."""

import inspect
import pkgutil
from importlib import import_module
from inspect import Parameter

from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver
from drf_spectacular.generators import SchemaGenerator

from rueda.catalog import JOBS, LOADERS, REPORTS

PACKAGES = ("exchange", "brokers", "settlement", "rueda")


def offered():
    return sorted({*_python_lines(), *_plain_lines()})


def withdrawn(promised):
    """The promised lines that no longer hold. A Python name holds while every call that it took still binds."""
    plain = set(_plain_lines())
    return [line for line in promised if not (_holds(line) if line.startswith("python ") else line in plain)]


def _plain_lines():
    yield from _routes(get_resolver(), "/")
    yield from _commands()
    yield from _api()
    yield from (f"job {name}" for name in JOBS)
    for kind, loader in LOADERS.items():
        yield from (f"load {kind} {column.name}" for column in loader.columns)
    for name, report in REPORTS.items():
        yield from (f"report {name} {column}" for column in report.columns)


def _routes(resolver, prefix):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            yield from _routes(entry, f"{prefix}{entry.pattern}")
        else:
            yield f"route {prefix}{entry.pattern}"


def _commands():
    own = [name for name, app in get_commands().items() if app == "rueda"]
    for name in own:
        for argument in load_command_class("rueda", name).create_parser("rueda", name)._actions:
            for spelling in argument.option_strings or [argument.dest]:
                yield f"command {name} {spelling}"


def _api():
    schema = SchemaGenerator().get_schema(public=True)
    for path, methods in schema["paths"].items():
        for method, operation in methods.items():
            call = f"api {method.upper()} {path}"
            yield call
            for parameter in operation.get("parameters", []):
                yield f"{call} parameter {parameter['name']}"
            for name in _field_names(operation.get("requestBody", {}), schema):
                yield f"{call} takes {name}"
            for name in _field_names(operation["responses"].get("200", {}), schema):
                yield f"{call} gives {name}"


def _field_names(node, schema):
    """The dotted names of the properties at any depth of a part of the schema."""
    if isinstance(node, list):
        for child in node:
            yield from _field_names(child, schema)
    if not isinstance(node, dict):
        return
    for keyword, child in node.items():
        if keyword == "$ref":
            yield from _field_names(schema["components"]["schemas"][child.split("/")[-1]], schema)
        elif keyword == "properties":
            for name, field in child.items():
                yield name
                yield from (f"{name}.{inner}" for inner in _field_names(field, schema))
        elif keyword != "examples":
            yield from _field_names(child, schema)


def _python_lines():
    for module in _modules():
        for name, value in _defined_in(module, vars(module)):
            yield _python_line(f"{module.__name__}:{name}", value)
            if inspect.isclass(value):
                for member, _function in _defined_in(module, vars(value)):
                    yield _python_line(f"{module.__name__}:{name}.{member}", getattr(value, member))


def _modules():
    for package in map(import_module, PACKAGES):
        for info in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if ".migrations" not in info.name and info.name != "rueda.wsgi":
                yield import_module(info.name)


def _defined_in(module, namespace):
    for name, value in namespace.items():
        definition = value.fget if isinstance(value, property) else getattr(value, "__func__", value)
        is_ours = callable(definition) and getattr(definition, "__module__", None) == module.__name__
        if is_ours and not name.startswith("_") and getattr(definition, "__name__", None) == name:
            yield name, value


def _python_line(path, value):
    """As in `python module:name first second= * keyword=`, where `=` marks a default."""
    words = ["python", path]
    for parameter in _parameters(value):
        if parameter.kind == Parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind not in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD):
            words.append(parameter.name if parameter.default is Parameter.empty else f"{parameter.name}=")
    return " ".join(words)


def _parameters(value):
    try:
        return list(inspect.signature(value).parameters.values())
    except (TypeError, ValueError):  # a property, or a class that is built in C
        return []


def _holds(line):
    _python, path, *promised = line.split()
    try:
        value = pkgutil.resolve_name(path)
    except (AttributeError, ImportError):
        return False
    return takes_the_same_calls(promised, _python_line(path, value).split()[2:])


def takes_the_same_calls(old, new):
    """Each is a list of parameters, as `_python_line` writes them."""
    old_positional = _positional(old)
    if _positional(new)[: len(old_positional)] != old_positional:
        return False
    return _names(old) <= _names(new) and _required(new) <= _required(old)


def _positional(words):
    leading = words[: words.index("*")] if "*" in words else words
    return [word.rstrip("=") for word in leading]


def _names(words):
    return {word.rstrip("=") for word in words} - {"*"}


def _required(words):
    return {word for word in words if not word.endswith("=")} - {"*"}

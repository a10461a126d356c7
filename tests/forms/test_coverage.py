"""Whatever can be sent to Rueda has an example in this folder."""

import importlib
import pkgutil

import pytest
from django.test import RequestFactory

import tests.forms
from exchange.core.access import Faculty
from exchange.workflow.kinds import KINDS
from tests.forms.users import User
from tests.routes import PATTERNS


def examples():
    names = set()
    for module in pkgutil.iter_modules(tests.forms.__path__, "tests.forms."):
        for test in vars(importlib.import_module(module.name)).values():
            marks = getattr(test, "pytestmark", []) if callable(test) else []
            names.update(name for mark in marks if mark.name == "example" for name in mark.args)
    return names


def takes_a_post(name, view, staff):
    if hasattr(view, "view_class"):
        return "post" in view.view_class.http_method_names and hasattr(view.view_class, "post")
    if hasattr(view, "model_admin"):
        return _admin_takes_a_post(name, view.model_admin, staff)
    return not hasattr(view, "admin_site") and name != "api:schema"


def _admin_takes_a_post(name, admin, staff):
    request = RequestFactory().get("/")
    request.user = staff
    inherited = {"django.contrib.admin.options", "exchange.core.admin_site"}
    return {
        "add": admin.has_add_permission(request),
        "change": admin.has_change_permission(request) or admin.change_view.__module__ not in inherited,
        "delete": admin.has_delete_permission.__module__ not in inherited,
        "changelist": bool(admin.get_actions(request)),
        "history": False,
        "export": False,
    }.get(name.rpartition("_")[2], True)


@pytest.fixture
def needed(world):
    staff = world.key(None, Faculty.OPERATIONS, Faculty.LEGAL)
    writes = {name for name, pattern in PATTERNS.items() if takes_a_post(name, pattern.callback, staff)}
    return writes | {f"request:{kind}" for kind in KINDS}


def test_every_form_api_write_and_kind_of_request_has_an_example(needed):
    assert sorted(needed - examples()) == []


def test_no_example_names_something_that_takes_no_post(needed):
    assert sorted(examples() - needed) == []


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"day": "2026-07-09", "reason": "Paro"}, "Only a day that has not begun"),
        ({"day": "2026-07-15", "cause": "Paro"}, "has no field"),
    ],
)
def test_an_example_that_is_refused_or_mistyped_fails(world, values, complaint):
    staff = User(world.staff).open("admin:rulebook_closure_add")
    with pytest.raises(AssertionError, match=complaint):
        staff.press("Save", **values)

"""The `rueda` command: Django's own, once it has chosen the home."""

import os
import sys

import django
from django.core.management import execute_from_command_line, get_commands, load_command_class
from django.utils import translation

from rueda import __version__
from rueda.runtime import StartError
from rueda.runtime.home import Home
from rueda.runtime.language import terminal_language

# Django's commands that read the data. Ours open it themselves, after their arguments are checked.
DJANGO_DATA_COMMANDS = {"dbshell", "dumpdata", "migrate", "shell", "showmigrations"}
# These use no model, so they may look into a database that this release must not touch.
_INSPECTING = {"dbshell", "showmigrations"}
_PLAIN_MIGRATE = {"migrate", "--noinput", "--no-input", "--skip-checks"}


def _own_commands() -> str:
    django.setup()
    names = sorted(name for name, app in get_commands().items() if app == "rueda")
    lines = [f"  {name:<11}{load_command_class('rueda', name).help}" for name in names]
    more = "`rueda COMMAND --help` gives its options. Django's own commands work too: `rueda help --commands`."
    return "\n".join(["usage: rueda COMMAND", "", *lines, "", more])


def _prepare_for_django(command: str) -> None:
    from rueda.runtime import database

    django.setup()
    with translation.override(terminal_language()):
        if command in _INSPECTING:
            database.start_database()
        elif set(sys.argv[1:]) <= _PLAIN_MIGRATE:
            database.open_database()  # with a backup, and all or nothing, which Django's own is not
        else:
            database.reach_database()


def _choose_the_demos_home() -> None:
    # Generated data must never reach a real database or broker.
    for name in ("DATABASE_URL", "BROKER_URL", "RUEDA_NOW", "RUEDA_URL", "RUEDA_SHARED", "RUEDA_FIX_LOGS"):
        os.environ.pop(name, None)
    os.environ["RUEDA_HOME"] = str(Home.from_environment().demo.path)
    os.environ["RUEDA_SANDBOX"] = "1"


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rueda.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command in ("--version", "version"):
        print(f"Rueda {__version__}")
        return
    if command == "demo":
        _choose_the_demos_home()
    try:
        if command in DJANGO_DATA_COMMANDS:
            _prepare_for_django(command)
        if sys.argv[1:] in ([], ["help"], ["--help"], ["-h"]):
            print(_own_commands())
        else:
            execute_from_command_line(["rueda", *sys.argv[1:]])
    except StartError as error:
        sys.exit(str(error))
    except BrokenPipeError:  # `rueda report … | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

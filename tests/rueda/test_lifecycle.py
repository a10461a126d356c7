"""`rueda/lifecycle.py` is the whole truth about what follows what."""

import ast
import inspect
import os
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from django.dispatch import Signal

from brokers.complementation.signals import sides_complemented
from rueda import lifecycle
from settlement.day.cycles import settle_day
from settlement.liquidation import services as liquidation
from tests.world import BETO, DUE, at, refused

ROOT = Path(__file__).resolve().parents[2]
SOURCES = [
    file for package in ("exchange", "brokers", "settlement", "rueda") for file in (ROOT / package).rglob("*.py")
]
TREES = {file: ast.parse(file.read_bytes()) for file in SOURCES if "migrations" not in file.parts}


def calls(pattern):
    for file, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and re.fullmatch(pattern, ast.unparse(node.func)):
                yield file, node


def declared_signals():
    """By name, each with the comment above it."""
    signals = {}
    for file in {file for file, _call in calls(r"(\w+\.)*Signal")}:
        module = import_module(".".join(file.relative_to(ROOT).with_suffix("").parts))
        for name, value in vars(module).items():
            if isinstance(value, Signal):
                comment = re.search(rf"((?:#.*\n)*){name} = ", file.read_text())[1]
                signals[name] = (value, comment)
    return signals


SIGNALS = declared_signals()


def connected_to(signal):
    synchronous, asynchronous = signal._live_receivers(None)
    return synchronous + asynchronous


def test_every_signal_is_in_the_lifecycle():
    assert {signal for signal, _comment in SIGNALS.values()} == set(lifecycle.WHAT_FOLLOWS)


@pytest.mark.parametrize("name", sorted(SIGNALS))
def test_a_signals_receivers_are_those_of_the_lifecycle_in_its_order(name):
    signal, _comment = SIGNALS[name]
    assert connected_to(signal) == lifecycle.WHAT_FOLLOWS[signal]
    assert len(signal.receivers) == len(lifecycle.WHAT_FOLLOWS[signal])  # none waits for one sender alone


def test_nothing_else_connects_a_receiver():
    """Not even later, or one that the lifecycle connects too."""
    connecting = {
        str(file.relative_to(ROOT)) for file, _call in calls(rf"(.*\.)?({'|'.join(SIGNALS)})\.connect|receiver")
    }
    assert connecting == set()


@pytest.mark.parametrize("name", sorted(SIGNALS))
def test_a_signal_documents_what_it_carries_and_its_receivers_ask_for_nothing_else(name):
    signal, comment = SIGNALS[name]
    documented = set(re.findall(r"^#   (\w+):", comment, re.MULTILINE))
    sent = [{keyword.arg for keyword in call.keywords} for _file, call in calls(rf"(.*\.)?{name}\.send")]
    assert sent
    assert all(arguments == documented for arguments in sent)
    for receiver in lifecycle.WHAT_FOLLOWS[signal]:
        inspect.signature(receiver).bind(signal=signal, sender=None, **dict.fromkeys(documented))


def test_a_receiver_that_is_wired_elsewhere_would_be_noticed():
    def stray(**_signal):
        pass

    sides_complemented.connect(stray)
    try:
        assert connected_to(sides_complemented) == [*lifecycle.WHAT_FOLLOWS[sides_complemented], stray]
    finally:
        sides_complemented.disconnect(stray)


WIRING = """
import sys
import django
from django.conf import settings

settings.INSTALLED_APPS = settings.INSTALLED_APPS[:: int(sys.argv[1])]
django.setup()

import pgtrigger
from exchange.jobs.kinds import KINDS as JOBS
from exchange.rulebook.rules import RULES
from exchange.workflow.kinds import DUTY_KINDS, KINDS
from rueda import lifecycle
from settlement.delivery.depositories import CONNECTED

for signal in lifecycle.WHAT_FOLLOWS:
    print([f"{receiver.__module__}.{receiver.__name__}" for receiver in signal._live_receivers(None)[0]])
print([type(depository).__name__ for depository in CONNECTED])
print(sorted(JOBS), sorted(RULES), sorted(KINDS), sorted(DUTY_KINDS))
print(sorted(trigger.compile(model).sql.hash for model, trigger in pgtrigger.registered()))
"""


def wiring(step):
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "rueda.settings"}
    done = subprocess.run(
        [sys.executable, "-c", WIRING, step], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_reversing_the_installed_apps_changes_nothing():
    forwards = wiring("1")
    assert "settlement.liquidation.services.liquidate_trades" in forwards
    assert wiring("-1") == forwards


@pytest.mark.article("CU 3.7.2")
def test_delivery_objects_before_a_trade_is_liquidated_again(world, monkeypatch):
    world.give("017", "PETROANDE", 5000)
    trade = world.deal("017", "003")
    with at("2026-07-14 10:00"):
        settle_day(DUE)
    monkeypatch.setattr(liquidation, "fractions_of", lambda sides: pytest.fail("It was liquidated first"))
    with refused("delivered"):
        world.complement(trade, "buy", BETO)

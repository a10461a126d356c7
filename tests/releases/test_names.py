"""A program written against a release keeps working."""

import pytest

from tests.releases import RECORDED, surface


def test_the_first_release_is_recorded():
    assert RECORDED[0].name == "0.1.0"


@pytest.mark.parametrize("release", RECORDED, ids=lambda folder: folder.name)
def test_all_that_a_release_offered_is_still_offered(release):
    promised = (release / "offered.txt").read_text().splitlines()
    assert {line.split()[0] for line in promised} == {"api", "command", "job", "load", "python", "report", "route"}
    assert surface.withdrawn(promised) == []


def test_what_is_gone_is_named():
    gone = [
        "python exchange.core.clock:tomorrow",
        "python exchange.core.calendars:Calendar",
        "python exchange.core.clock:at hour day",
        "route /nowhere/",
        "command backup --compress",
        "report net-balance tips",
        "api POST /api/v1/trades/ takes tips",
    ]
    assert surface.withdrawn([*gone, "python exchange.core.clock:at day hour", "route /queue/"]) == gone


@pytest.mark.parametrize(
    ("new", "holds"),
    [
        ("day hour= * by note=", True),
        ("day hour= minute= * by note= key=", True),
        ("day= hour= by= note=", True),
        ("day hour= * by note= key", False),  # a new argument without a default
        ("day hour * by note=", False),  # a default is gone
        ("date hour= * by note=", False),
        ("day * hour= by note=", False),  # it can no longer be given by position
        ("day hour= * by", False),
    ],
)
def test_a_function_holds_while_it_takes_every_call_that_it_took(new, holds):
    old = ["day", "hour=", "*", "by", "note="]
    assert surface.takes_the_same_calls(old, new.split()) == holds

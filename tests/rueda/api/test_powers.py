"""Every API write is classed, and a token that is issued at once can reach none of the powerful ones."""

import re
from pathlib import Path

from exchange.keys.models import HARMLESS
from exchange.workflow.kinds import DUTY_KINDS, KINDS
from rueda.api.calls import every_route
from rueda.api.powers import POWERS, ROUTINE, Reach
from rueda.api.schema import openapi


def posts():
    return [methods["post"] for methods in openapi()["paths"].values() if "post" in methods]


def test_every_write_is_either_powerful_or_routine():
    assert sorted(post["operationId"] for post in posts()) == sorted([*POWERS, *ROUTINE])


def test_the_schema_has_a_202_for_the_powerful_ones_alone():
    assert {post["operationId"] for post in posts() if "202" in post["responses"]} == set(POWERS)


def test_no_harmless_faculty_opens_a_powerful_write():
    openers = {route.name: route.write.faculties for route in every_route().values() if route.power}
    del openers["requests-accept"], openers["duties-meet"]  # their records say who may
    openers |= {name: kind.consenters | kind.deciders for name, kind in KINDS.items()}
    openers |= {f"duty {name}": frozenset(kind.doers) for name, kind in DUTY_KINDS.items()}
    assert [name for name, faculties in openers.items() if faculties & HARMLESS] == []


def test_the_docs_list_each_write_in_its_class():
    page = (Path(__file__).parents[3] / "docs" / "controls.md").read_text()

    def listed(first_cell):
        rows = re.findall(rf"^\| {first_cell}.*", page, re.MULTILINE | re.IGNORECASE)
        return {name for row in rows for name in re.findall(r"`([a-z-]+)`", row)}

    for reach in Reach:
        assert listed(reach.value) == {name for name, power in POWERS.items() if power.reach is reach}
    assert listed("Only (?:asks|stops|keeps)") == ROUTINE

import os
from datetime import date

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connection, transaction
from hypothesis import HealthCheck, Phase, given, settings, strategies
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from exchange.core import clock
from exchange.core.access import BACK_OFFICE, STAFF, Faculty
from exchange.rulebook.book import install_defaults
from rueda.api.resources import RESOURCES
from rueda.api.schema import openapi
from rueda.wsgi import application
from settlement.netting.services import net_day
from tests.rueda.api.conftest import Program
from tests.world import DUE, NOON, TODAY, World, load_text

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
EXAMPLES = int(os.environ.get("API_EXAMPLES", 5))
OPERATIONS = [(path, method) for path, methods in openapi()["paths"].items() for method in methods]


@pytest.fixture(scope="module")
def api(django_db_setup, django_db_blocker):
    """The application, on the test's own transaction, with a little of everything stored."""
    with django_db_blocker.unblock(), transaction.atomic(), clock.held_at(NOON):
        install_defaults()
        world = World()
        world.fill()
        world.change_rule("keys.api-rate", TODAY, "9999")
        term = world.deal("017", "003", kind="term", settlement_date=date(2026, 8, 10))
        load_text("pledges", f"trade,side,asset,quantity\n{term},buy,COP,5")
        net_day(day=DUE)
        world.printed(term, "buy")
        operators = [world.key("003", *BACK_OFFICE, Faculty.LIMITS, Faculty.CUSTODY), world.key(None, *STAFF)]
        connection.check_constraints()  # once, or every test would check them again
        for signal in (request_started, request_finished):
            signal.disconnect(close_old_connections)
        schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", application)
        yield schema, [(Program(operator), operator.actor) for operator in operators]
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)
        transaction.set_rollback(True)


def first_allowed(programs, faculties):
    for program, actor in programs:
        if any(name in faculties for name in actor.faculties):
            return program, actor
    raise LookupError(faculties)


@pytest.mark.django_db
@pytest.mark.parametrize(("path", "method"), OPERATIONS)
def test_schemathesis_finds_no_server_error_and_no_mismatch(api, path, method):
    schema, programs = api
    operation = schema[path][method]
    resource = RESOURCES.get(path.split("/")[3])
    described = openapi()["paths"][path][method]
    _about, _label, faculties = described["description"].rpartition("Faculties: ")
    program, actor = first_allowed(programs, faculties)
    real_id = resource.records(actor).values_list("pk", flat=True).first() if resource else None
    json_body = described.get("requestBody", {}).get("content", {}).get("application/json", {})

    def call(case):
        if real_id and "{key}" in path:
            case.path_parameters = {"key": real_id}
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {program.secret}", "Idempotency-Key": "k"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        return response.status_code

    for example in json_body.get("examples", {}).values():
        case = operation.Case(path_parameters={"key": 0}, body=example["value"], media_type="application/json")
        assert call(case) != 400

    modes = [operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode]

    @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
    @given(strategies.one_of(modes))
    def fuzz(case):
        call(case)

    fuzz()

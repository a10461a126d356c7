import pytest

from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.workflow import services
from exchange.workflow.kinds import KINDS, RequestKind
from exchange.workflow.models import Request
from tests.world import at, bogota, race, refused


@pytest.fixture
def favour():
    class Favour(RequestKind):
        name = title = "favour"
        askers = frozenset({Faculty.COMPLEMENT, Faculty.OPERATIONS})
        consenters = frozenset({Faculty.COMPLEMENT})
        deciders = frozenset({Faculty.OPERATIONS})
        applied = []

        def expires_at(self, request):
            return bogota("2026-07-09 17:00")

        def apply(self, request, by):
            self.applied.append(request.pk)

    yield Favour
    del KINDS["favour"]


def ask(world, kind, by=None, **options):
    return services.file_request(
        by=(by or world.clerks["003"]).actor, kind=kind, summary="A favour", data={}, **options
    )


def test_a_request_needs_the_counterpartys_consent_and_then_a_decision(world, favour):
    request = ask(world, favour, counterparty=Member.objects.get(code="017"))
    with refused("no-faculty"):
        services.accept_request(by=world.staff.actor, request=request)
    with refused("unknown"):
        services.accept_request(by=world.clerks["024"].actor, request=request)
    assert services.waiting_for(world.clerks["017"].actor) == [request]
    assert services.accept_request(by=world.clerks["017"].actor, request=request).state == "decision"
    assert (services.waiting_for(world.staff.actor), favour.applied) == ([request], [])
    assert services.accept_request(by=world.staff.actor, request=request).state == "approved"
    assert favour.applied == [request.pk]


def test_whoever_files_a_request_never_decides_it(world, favour):
    request = ask(world, favour, by=world.staff)
    with refused("second-person"):
        services.accept_request(by=world.staff.actor, request=request)


def test_a_rejection_needs_its_reason_and_is_final(world, favour):
    request = ask(world, favour)
    with refused("no-reason"):
        services.reject_request(by=world.staff.actor, request=request, note=" ")
    services.reject_request(by=world.staff.actor, request=request, note="No")
    with refused("request-closed", "Rejected"):
        services.accept_request(by=world.staff.actor, request=request)


def test_only_the_firm_that_asked_withdraws(world, favour):
    request = ask(world, favour, counterparty=Member.objects.get(code="017"))
    with refused("not-yours"):
        services.withdraw_request(by=world.clerks["017"].actor, request=request)
    assert services.withdraw_request(by=world.clerks["003"].actor, request=request).state == "withdrawn"


def test_a_request_expires_whether_or_not_the_scheduler_has_noticed(world, favour):
    request = ask(world, favour)
    with at("2026-07-09 17:01"):
        with refused("request-closed", "Expired"):
            services.accept_request(by=world.staff.actor, request=request)
        services.expire_requests()
    assert Request.objects.get().state == "expired"


def test_two_approvals_at_once_carry_a_request_out_once(shared_world, favour):
    request = ask(shared_world, favour)
    deciders = [shared_world.staff, shared_world.key(None, Faculty.OPERATIONS)]
    results = race(*(lambda by=decider.actor: services.accept_request(by=by, request=request) for decider in deciders))
    assert [result.code for result in results if isinstance(result, Refusal)] == ["request-closed"]
    assert favour.applied == [request.pk]

"""The before and after that every kind of request shares, on a kind that sets a client's equity."""

from datetime import datetime

import pytest
from django.db import InternalError, transaction
from django.utils import translation
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from exchange.core import audit
from exchange.core.access import Faculty
from exchange.core.refusals import Refusal
from exchange.members.models import Member
from exchange.workflow import effects, services
from exchange.workflow.figures import EXCHANGE_ONLY, Figure, Rebuilt, Subject, figures_of
from exchange.workflow.kinds import KINDS, RequestKind
from exchange.workflow.models import StoredComparison
from tests.world import ANA, D, client_of, nothing_changes, tamper


def firm(code):
    return Member.objects.get(code=code)


@pytest.fixture
def kind():
    class NewEquity(RequestKind):
        name = title = "new-equity"
        askers = consenters = frozenset({Faculty.COMPLEMENT})
        deciders = frozenset({Faculty.OPERATIONS})

        def facts(self, request):
            return []

        def subject(self, request):
            return Subject("Sets Ana's equity", D(request.data["equity"]), for_counterparty="Changes 003")

        def figures(self, request):
            client = client_of(ANA)
            yield from figures_of(client, "equity", firm=client.member_id)
            yield Figure(_("Name"), client.member.name)
            yield Figure("Secret", client.equity, firm=EXCHANGE_ONLY)

        def apply(self, request, by):
            if firm("003").name == "Frozen":
                raise Refusal("frozen", "Firm 003 is frozen.")
            Client.objects.filter(document_number=ANA).update(equity=request.data["equity"])

        def rebuild(self, request, approved_at):
            if approved_at is None:
                return super().rebuild(request, approved_at)
            before, after = audit.around(client_of(ANA), approved_at)
            return Rebuilt(self.subject(request), [*figures_of(before, "equity")], [*figures_of(after, "equity")])

    yield NewEquity
    del KINDS["new-equity"]


def ask(world, kind, equity, **options):
    by = world.clerks["003"].actor
    return services.file_request(by=by, kind=kind, summary="003", data={"equity": equity}, **options)


def approved(world, kind, equity):
    return services.accept_request(by=world.staff.actor, request=ask(world, kind, equity))


def changed(request, operator):
    rows = effects.effect_of(request, operator.actor).comparison.changed
    return [(row.label, row.before, row.after, row.difference) for row in rows]


def test_a_preview_changes_nothing(world, kind):
    approved(world, kind, "1000")
    request = ask(world, kind, "1500.5")

    with nothing_changes():
        assert changed(request, world.clerks["003"]) == [("Net worth", "1,000.00", "1,500.50", "+500.50")]


def test_the_comparison_of_an_approval_outlives_later_changes_in_both_languages(world, kind):
    approved(world, kind, "1000")
    request = approved(world, kind, "400")
    approved(world, kind, "9000")

    assert changed(request, world.clerks["003"]) == [("Net worth", "1,000.00", "400.00", "−600.00")]
    with translation.override("es-co"):
        assert changed(request, world.clerks["003"]) == [("Patrimonio", "1.000,00", "400,00", "−600,00")]
    with pytest.raises(InternalError), transaction.atomic():
        StoredComparison.objects.update(by_language={})


def test_a_rejected_request_keeps_what_it_would_have_changed(world, kind):
    approved(world, kind, "1000")
    request = services.reject_request(by=world.staff.actor, request=ask(world, kind, "5"), note="No")
    approved(world, kind, "9000")

    assert changed(request, world.clerks["003"]) == [("Net worth", "1,000.00", "5.00", "−995.00")]
    assert "would have changed" in effects.effect_of(request, world.staff.actor).source


def test_each_firm_sees_its_own_rows_and_sentence(world, kind):
    request = ask(world, kind, "5", counterparty=firm("017"))

    def seen_by(operator):
        comparison = effects.effect_of(request, operator.actor).comparison
        return comparison.headline, [row.label for row in comparison.rows]

    assert seen_by(world.staff) == ("Sets Ana's equity.", ["Net worth", "Name", "Secret"])
    assert seen_by(world.clerks["003"]) == ("Sets Ana's equity.", ["Net worth", "Name"])
    assert seen_by(world.clerks["017"]) == ("Changes 003.", ["Name"])


def test_only_the_exchange_is_told_why_a_request_between_firms_has_become_impossible(world, kind):
    request = ask(world, kind, "5", counterparty=firm("017"))
    Member.objects.filter(code="003").update(name="Frozen")

    (for_staff,) = effects.effect_of(request, world.staff.actor).problems
    (for_the_firm,) = effects.effect_of(request, world.clerks["017"].actor).problems

    assert for_staff.message == "Firm 003 is frozen."
    assert for_the_firm.message == "It cannot be carried out as things stand."


def test_an_upgrade_rebuilds_what_the_audit_allows_and_says_so_where_it_does_not(shared_world, kind):
    world = shared_world
    approved(world, kind, "1000")
    request = approved(world, kind, "400")
    with transaction.atomic():  # as a script might: the approval's rows cannot be told from the others
        entangled = approved(world, kind, "9000")
    tamper("DELETE FROM workflow_storedcomparison")

    effects.rebuild_comparisons()

    assert isinstance(effects.approval_moment(request), datetime)
    assert changed(request, world.staff) == [("Net worth", "1,000.00", "400.00", "−600.00")]
    assert "Rebuilt from" in effects.effect_of(request, world.staff.actor).source
    assert changed(entangled, world.staff) == []
    assert "do not give its figures" in effects.effect_of(entangled, world.staff.actor).source
    with nothing_changes():
        effects.rebuild_comparisons()

"""What a firm asks of the exchange about currencies. A legal representative signs each."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import F, Model
from django.utils.translation import gettext_lazy as _

from brokers.fx import dated, services
from brokers.fx.models import OF_A_PARTY, TERMS, Deal, Dealer, Party
from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.core.screens.display import facts_of
from exchange.members.models import Operator
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import drop_duties
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

M = TypeVar("M", bound=Model)


class Enrolment(RequestKind):
    name = "fx-enrolment"
    title = _("Entry in the currency register")
    article = "CU 3.18.1"
    askers = frozenset({Faculty.ADMINISTER})
    deciders = frozenset({Faculty.LEGAL})

    def check(self, request: Request) -> None:
        own = Operator.objects.filter(member=request.member_id, retired=False, code__in=request.data["traders"])
        if own.count() != len(set(request.data["traders"])):
            raise Refusal("unknown", _("There is no such record."), field="traders")

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return facts_of(Dealer(**request.data), *request.data)

    def apply(self, request: Request, by: Actor) -> Dealer:
        dealer, _created = Dealer.objects.update_or_create(
            member_id=request.member_id or 0,
            defaults=request.data,
            create_defaults=request.data | {"since": clock.today()},
        )
        return dealer


def _restate(record: M, data: dict[str, Any], names: Iterable[str]) -> M:
    """What the request leaves out stays as it is."""
    for name in data.keys() & names:
        field: Any = record._meta.get_field(name)
        setattr(record, name, field.to_python(data[name]))
    return record


def _compared(before: Model, after: Model, *names: str) -> list[tuple[Any, Any]]:
    pairs = zip(facts_of(before, *names), facts_of(after, *names), strict=True)
    return [(label, was if was == now else f"{was} → {now}") for (label, was), (_same, now) in pairs]


class Correction(RequestKind):
    name = "fx-correction"
    title = _("Correction of a currency trade")
    article = "CU 3.18.2"
    askers = frozenset(services.DEALING)
    consenters = askers
    deciders = STAFF
    open_days = dated.CORRECTION_DAYS

    def deal(self, request: Request) -> Deal:
        return Deal.objects.get(pk=request.data["deal"])

    def expires_at(self, request: Request) -> datetime:
        rulebook = Rulebook()
        last_day = rulebook.open_days_after(self.deal(request).day, self.open_days)
        _opens, closes = services.hours_of(last_day, rulebook)
        return closes

    def check(self, request: Request) -> None:
        deal = self.deal(request)
        if deal.annulled_at:
            raise Refusal("annulled", _("Trade {trade} is annulled.").format(trade=deal))
        deadline = self.expires_at(request)
        if clock.now() > deadline:
            cause = _("The time to ask ended on {deadline}.").format(deadline=formats.moment(deadline))
            raise Refusal("too-late", cause, article=self.article)
        self.change(deal, request.data)

    def change(self, deal: Deal, data: dict[str, Any]) -> None:
        """Make the change in memory, and refuse it if it is not valid. `save` stores it."""
        services.work_out(_restate(deal, data, TERMS))

    def changes(self, request: Request) -> list[tuple[Any, Any]]:
        before = self.deal(request)
        after = self.deal(request)
        self.change(after, request.data)
        return _compared(before, after, *TERMS, "pesos")

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        signed = _("Legal representative who decided"), request.data["signed_by"]
        return [(_("Trade"), self.deal(request)), *self.changes(request), signed]

    def apply(self, request: Request, by: Actor) -> Deal:
        deal = Deal.objects.select_for_update().get(pk=request.data["deal"])
        self.check(request)
        self.save(deal, request.data)
        return deal

    def save(self, deal: Deal, data: dict[str, Any]) -> None:
        old_rate = deal.rate
        self.change(deal, data)
        deal.save()
        # Each commission stays as agreed: if the rate goes from 4,000 to 4,100, a price of 4,010 becomes 4,110.
        deal.parties.exclude(price=None).update(price=F("price") + deal.rate - old_rate)
        if deal.annulled_at:
            drop_duties(deal)


class Annulment(Correction):
    name = "fx-annulment"
    title = _("Annulment of a currency trade")
    open_days = dated.ANNULMENT_DAYS

    def change(self, deal: Deal, data: dict[str, Any]) -> None:
        deal.annulled_at = clock.now()


class PartyCorrection(Correction):
    """The other firm is neither asked nor told, since the party is this firm's client."""

    name = "fx-party"
    title = _("Correction of a party to a currency trade")

    def restated(self, data: dict[str, Any]) -> Party:
        return _restate(Party.objects.get(pk=data["party"]), data, OF_A_PARTY)

    def change(self, deal: Deal, data: dict[str, Any]) -> None:
        party = services.check_party(self.restated(data))
        services.require_a_client(deal, [party, *deal.parties.exclude(pk=party.pk)], "holder")

    def changes(self, request: Request) -> list[tuple[Any, Any]]:
        before = Party.objects.get(pk=request.data["party"])
        return _compared(before, self.restated(request.data), "direction", *OF_A_PARTY)

    def save(self, deal: Deal, data: dict[str, Any]) -> None:
        self.restated(data).save()


def ask_about_party(*, by: Actor, party: Party, reason: str, key: str = "", **data: Any) -> Request:
    data |= {"deal": party.deal_id, "party": Party.visible_to(by).get(pk=party.pk).pk}
    return file_request(by=by, kind=PartyCorrection, summary=str(party), data=data, reason=reason, key=key)


def ask_enrolment(*, by: Actor, key: str = "", **data: Any) -> Request:
    return file_request(by=by, kind=Enrolment, summary=str(Members().acted_for(by, None)), data=data, key=key)


def ask_about(*, by: Actor, kind: type[Correction], deal: Deal, reason: str, key: str = "", **data: Any) -> Request:
    """The other firm, if there is one, consents."""
    other = deal.seller if deal.member_id == by.member_id else deal.member
    return file_request(
        by=by, kind=kind, summary=str(deal), data=data | {"deal": deal.pk}, counterparty=other, reason=reason, key=key
    )

"""What a firm asks of the exchange about currencies. A legal representative signs each."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, TypeVar

from django.db.models import F, Model
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.fx import dated, services
from brokers.fx.doubts import doubts_of_party, doubts_of_rate
from brokers.fx.models import OF_A_PARTY, TERMS, Deal, Dealer, Party
from exchange.core import clock, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.doubts import raise_doubts
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.core.screens.display import facts_of
from exchange.members.models import Member, Operator
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from exchange.workflow.duties import drop_duties
from exchange.workflow.figures import Figure, Reader, Reading, Subject, Total, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DECIDING_PAGE
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

M = TypeVar("M", bound=Model)


class Enrolment(AuditedKind):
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

    def concerns(self, request: Request) -> Member | None:
        return request.member

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        if not request.data.get("representative"):
            sentence = _("Suspends {firm} in the currency register")
        elif as_of.each(Dealer.objects.filter(member=request.member_id)):
            sentence = _("Changes the entry of {firm} in the currency register")
        else:
            sentence = _("Enters {firm} in the currency register")
        return Subject(sentence.format(firm=request.member))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        for dealer in as_of.each(Dealer.objects.filter(member=request.member_id)):
            yield from figures_of(dealer, "since", "representative", "traders")
            if as_of.is_now:  # the audit leaves them out
                yield from figures_of(dealer, "accounts")


def _restate(record: M, data: dict[str, Any], names: Iterable[str]) -> M:
    """What the request leaves out stays as it is."""
    for name in data.keys() & names:
        field: Any = record._meta.get_field(name)
        setattr(record, name, field.to_python(data[name]))
    return record


def _asked_of(record: Model, data: dict[str, Any], names: Iterable[str]) -> list[tuple[Any, Any]]:
    stated = [name for name in names if name in data]
    return facts_of(_restate(record, data, stated), *stated)


def _figures_of_side(deal: Deal, direction: Direction, party: Party | None) -> Reading:
    """A selling firm may not have named its party yet."""
    pays = direction == Direction.BUY
    firm = deal.member if pays else deal.seller or deal.member
    section = f"{direction.label} · {firm}"
    price = party.price if party and party.price else deal.rate
    total = ZERO if deal.annulled_at else pesos(deal.dollars, price)
    if party:
        yield from figures_of(party, *OF_A_PARTY, section=section, firm=firm.pk)
    yield Figure(_("Total"), total, section, firm=firm.pk, places=2)
    yield Total(firm, pays, total)


class Correction(AuditedKind):
    name = "fx-correction"
    title = _("Correction of a currency trade")
    article = "CU 3.18.2"
    askers = frozenset(services.DEALING)
    consenters = askers
    deciders = STAFF
    decided_at = DECIDING_PAGE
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
        old_rate = deal.rate
        services.work_out(_restate(deal, data, TERMS))
        if deal.rate != old_rate:
            raise_doubts(doubts_of_rate(deal))

    def changes(self, request: Request) -> list[tuple[Any, Any]]:
        """The new values that were asked for."""
        return _asked_of(Deal(), request.data, TERMS)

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

    def concerns(self, request: Request) -> Deal:
        return self.deal(request)

    def watch(self, request: Request) -> Reader:
        Deal.objects.select_for_update().get(pk=request.data["deal"])
        return super().watch(request)

    def sentence(self, request: Request) -> str:
        """With room for the `trade`, its `dollars` and its `rate`."""
        return gettext("Corrects currency trade {trade}, of US${dollars} at {rate}")

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        deal = as_of.one(self.deal(request))
        sentence = self.sentence(request).format(
            trade=deal, dollars=formats.number(deal.dollars), rate=formats.number(deal.rate, 2)
        )
        return Subject(sentence, deal.pesos, deal.currency)

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        deal = as_of.one(self.deal(request))
        yield Figure(_("Annulled"), deal.annulled_at is not None, _("Trade"))
        yield from figures_of(deal, *TERMS, "pesos", section=_("Trade"))
        parties = {party.direction: party for party in as_of.each(deal.parties.all())}
        for direction in Direction:
            yield from _figures_of_side(deal, direction, parties.get(direction))


class Annulment(Correction):
    name = "fx-annulment"
    title = _("Annulment of a currency trade")
    open_days = dated.ANNULMENT_DAYS

    def change(self, deal: Deal, data: dict[str, Any]) -> None:
        deal.annulled_at = clock.now()

    def sentence(self, request: Request) -> str:
        return gettext("Annuls currency trade {trade}, of US${dollars} at {rate}")


class PartyCorrection(Correction):
    """The other firm is neither asked nor told, since the party is this firm's client."""

    name = "fx-party"
    names_clients = True
    title = _("Correction of a party to a currency trade")

    def restated(self, data: dict[str, Any]) -> Party:
        return _restate(Party.objects.get(pk=data["party"]), data, OF_A_PARTY)

    def change(self, deal: Deal, data: dict[str, Any]) -> None:
        party = services.check_party(self.restated(data))
        services.require_a_client(deal, [party, *deal.parties.exclude(pk=party.pk)], "holder")
        if party.price != deal.parties.get(pk=party.pk).price:
            raise_doubts(doubts_of_party(party))

    def changes(self, request: Request) -> list[tuple[Any, Any]]:
        party = self.restated(request.data)
        return [*facts_of(party, "direction"), *_asked_of(party, request.data, OF_A_PARTY)]

    def sentence(self, request: Request) -> str:
        if self.restated(request.data).direction == Direction.BUY:
            return gettext("Corrects the buyer of currency trade {trade}, of US${dollars} at {rate}")
        return gettext("Corrects the seller of currency trade {trade}, of US${dollars} at {rate}")

    def save(self, deal: Deal, data: dict[str, Any]) -> None:
        self.restated(data).save()


def ask_about_party(*, by: Actor, party: Party, reason: str, key: str = "", **data: Any) -> Request:
    data |= {"deal": party.deal_id, "party": Party.visible_to(by).get(pk=party.pk).pk}
    return file_request(by=by, kind=PartyCorrection, summary=str(party.deal), data=data, reason=reason, key=key)


def ask_enrolment(*, by: Actor, key: str = "", **data: Any) -> Request:
    return file_request(by=by, kind=Enrolment, summary=str(Members().acted_for(by, None)), data=data, key=key)


def ask_about(*, by: Actor, kind: type[Correction], deal: Deal, reason: str, key: str = "", **data: Any) -> Request:
    """The other firm, if there is one, consents."""
    other = deal.seller if deal.member_id == by.member_id else deal.member
    return file_request(
        by=by, kind=kind, summary=str(deal), data=data | {"deal": deal.pk}, counterparty=other, reason=reason, key=key
    )

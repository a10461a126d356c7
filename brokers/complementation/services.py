"""Complementation: naming who is behind each side of a trade (CU 3.5.1)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from brokers.clients.models import Client
from brokers.clients.services import Clients, account_owners
from brokers.clients.standing import Standing
from brokers.complementation import fixed_income
from brokers.complementation.models import Account, Fraction, Side
from brokers.complementation.sides import fractions_of, locked, sides_of, with_securities
from brokers.complementation.signals import purchases_released, sides_complemented
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure
from exchange.core.identifiers import ungrouped
from exchange.core.money import ZERO
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.members.models import Operator
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.trades.rules import NUMBER

MOST_FRACTIONS = 5000
HIGHEST_COMMISSION = 50  # percent; beyond it, a misplaced decimal mark is far likelier
NO_CERTIFICATE = fixed_income.Presented()
CERTIFICATE_FIELDS = tuple(vars(NO_CERTIFICATE))


@dataclass(frozen=True, kw_only=True)
class FractionEntry(Entry):
    trade: str  # its reference or its number
    side: str
    quantity: Decimal
    member: str | None = None
    account: str | None = None
    document_type: str | None = None
    document_number: str | None = None
    commission_percent: Decimal | None = None
    net_yield: Decimal | None = None
    net_price: Decimal | None = None
    depository_account: str | None = None
    package: str | None = None
    # Of the whole side; any of its entries may state them.
    officer: str | None = None
    pass_fee: bool | None = None
    release: bool | None = None  # mark the purchase for the depository
    certificate: str | None = None
    certificate_date: date | None = None
    certificate_price: Decimal | None = None
    certificate_base: Decimal | None = None
    certificate_rate: Decimal | None = None
    revision: int | None = None  # the one that the clerk saw, so as not to overwrite a colleague's work unseen


@dataclass
class Plan:
    """A side as it will be once saved."""

    side: Side
    fractions: list[Fraction]
    changes: bool
    warnings: list[Problem]
    release: bool = False


@transaction.atomic
def complement_sides(*, by: Actor, entries: Sequence[FractionEntry], authorised: bool = False) -> Outcome[Side]:
    """Each side's entries replace what it had. Saying the same again changes nothing, even after the deadline.

    `authorised` is for an approved amendment, which neither the deadline nor a printed receipt stops.
    """
    outcome, now = Outcome[Side](), clock.now()
    plans = plan_sides(by=by, entries=entries, authorised=authorised)
    for plan in plans:
        outcome.warnings += plan.warnings
        kind = outcome.unchanged if not plan.changes else outcome.changed if plan.side.revision else outcome.created
        kind.append(plan.side)
    sides = outcome.created + outcome.changed
    for side in sides:
        side.revision, side.complemented_at = side.revision + 1, now
    Fraction.objects.filter(side__in=outcome.changed, current=True).update(current=False)
    db.copy_in([fraction for plan in plans if plan.changes for fraction in plan.fractions])
    db.update_all(sides, "revision", "complemented_at", "officer", "pass_fee", *CERTIFICATE_FIELDS)
    sides_complemented.send(
        Side,
        trades=list({side.trade_id: side.trade for side in sides}.values()),
        sides=sides,
        fractions={plan.side.id: plan.fractions for plan in plans},
        authorised=authorised,
    )
    if released := [plan.side.trade for plan in plans if plan.release]:
        purchases_released.send(Side, by=by, trades=released)
    return outcome


@transaction.atomic
def plan_sides(*, by: Actor, entries: Sequence[FractionEntry], authorised: bool = False) -> list[Plan]:
    """Check the entries and work out the result without saving it, for a preview or for `complement_sides`."""
    by.require(Faculty.COMPLEMENT)
    desk, problems = _Desk(by, entries, authorised), Problems()
    grouped: dict[Side, list[FractionEntry]] = defaultdict(list)
    for entry in entries:
        with problems.at(entry.row):
            grouped[desk.side(entry)].append(entry)
    plans = []
    for side, of_side in grouped.items():
        with problems.at(of_side[0].row):
            plans.append(plan := desk.plan(side, of_side))
            plan.release = bool(_agreed(of_side, "release")) and side.direction == Direction.BUY
    problems.raise_if_any()
    return plans


class _Desk:
    """What a batch of entries is checked against."""

    def __init__(self, actor: Actor, entries: Sequence[FractionEntry], authorised: bool) -> None:
        self.actor, self.now, self.members = actor, clock.now(), Members()
        self.book, self.authorised = Rulebook(), authorised
        names = {entry.trade for entry in entries}
        numbers = set(filter(NUMBER.fullmatch, names))  # no reference has that shape
        by_reference = Trade.objects.filter(reference__in=db.among(names - numbers, "text")).order_by().values("pk")
        by_number = Trade.objects.filter(number__in=db.among(numbers, "text")).order_by().values("pk")
        named = Trade.visible_to(actor).filter(pk__in=by_reference.union(by_number, all=True))
        trades = with_securities(locked(named))
        self.trades = {name: trade for trade in trades for name in (trade.reference, trade.number)}
        self.sides = sides_of(trades)
        self.stored = fractions_of(self.sides.values())
        self.clients = Clients(actor, ((e.document_type, e.document_number) for e in entries if e.document_number))
        self.standing, self.warned = Standing(self.clients.all), set[int]()
        self.account_owners = account_owners(
            actor, {entry.depository_account for entry in entries if entry.depository_account}
        )
        self.own_code = Operator.objects.filter(pk=actor.operator_id or 0).values_list("code", flat=True).first()

    def side(self, entry: FractionEntry) -> Side:
        member = self.members.acted_for(self.actor, entry.member)
        if (trade := self.trades.get(entry.trade)) is None:
            raise Refusal("unknown", _("The firm has no trade {key}.").format(key=entry.trade), field="trade")
        side = self.sides[trade.pk, entry.side]
        if side.member_id != member.pk:
            cause = _("This side of trade {trade} is not that of member {code}.")
            raise Refusal("other-firm", cause.format(trade=entry.trade, code=member.code), field="side")
        db.relate(side, member=member)
        return side

    def plan(self, side: Side, entries: list[FractionEntry]) -> Plan:
        if len(entries) > MOST_FRACTIONS:
            raise Refusal("too-many-fractions", _("A side has at most {most} fractions.").format(most=MOST_FRACTIONS))
        problems, fractions = Problems(), []
        for position, entry in enumerate(entries, start=1):
            with problems.at(entry.row):
                fractions.append(self._fraction(side, entry, position))
        problems.raise_if_any()
        _check_sum(side, fractions)
        fixed_income.check_split(side, fractions)
        officer, stored = _agreed(entries, "officer"), self.stored[side.pk]
        terms, warnings = _terms(side, entries)
        same_terms = officer in (None, side.officer) and all(
            getattr(side, name) == each for name, each in terms.items()
        )
        same = partial(_same, may_change=self.authorised or side.may_change(self.now))
        if same_terms and len(stored) == len(fractions) and all(map(same, stored, fractions, entries)):
            return Plan(side, stored, changes=False, warnings=[])
        if self.authorised:
            _keep_tax_status(stored, fractions, entries, same_terms=same_terms)
        else:
            self._require_open(side, _agreed(entries, "revision"))
        named = {each.client_id for each in stored} if self.authorised else set()  # their business is not new
        for fraction, entry in zip(fractions, entries, strict=True):
            with problems.at(entry.row):
                fixed_income.check_investor(fraction)
                if fraction.client and fraction.client_id not in named:
                    warnings += self._check_client(fraction.client, entry.row)
        problems.raise_if_any()
        vars(side).update(terms, officer=officer or self.own_code or "")
        for fraction, entry in zip(fractions, entries, strict=True):
            if fraction.client_id and not fraction.depository_account:
                cause = _("{client} has no depository account on file.").format(client=fraction.client)
                warnings.append(Problem("no-account", cause, "CU 3.5.1", row=entry.row))
            if fraction.client_id and entry.commission_percent is None and fraction.net_price is None:
                cause = _("No commission is stated for {client}, so it is zero.").format(client=fraction.client)
                warnings.append(Problem("no-commission", cause, field="commission_percent", row=entry.row))
        return Plan(side, fractions, changes=True, warnings=warnings)

    def _check_client(self, client: Client, row: int | None) -> list[Problem]:
        """A file that is not in order draws one warning in a batch, and stops nothing."""
        self.standing.require_enabled(client, "document_number")
        warning = None if client.pk in self.warned else self.standing.warning(client, row)
        self.warned.add(client.pk)
        return [warning] if warning else []

    def _fraction(self, side: Side, entry: FractionEntry, position: int) -> Fraction:
        places = side.trade.security.quantity_places
        fraction = db.unsaved(
            Fraction,
            side=side,
            position=position,
            quantity=check_figure(entry.quantity, field="quantity", places=places, article="CU 3.3.4"),
            commission_percent=entry.commission_percent or ZERO,
            depository_account=ungrouped(entry.depository_account) if entry.depository_account else "",
            package=(entry.package or "").upper(),
        )
        if entry.net_yield is not None or entry.net_price is not None:
            fixed_income.set_net_commission(fraction, entry.net_yield, entry.net_price, self.book.calendar)
        check_figure(
            fraction.commission_percent, field="commission_percent", places=6, least=0, most=HIGHEST_COMMISSION
        )
        if entry.account == Account.OWN:
            _check_own_account(fraction, entry)
        elif not entry.document_number:
            cause = _("Name the client, or mark the fraction as the firm's own.")
            raise Refusal("no-client", cause, article="CU 3.5.1", field="document_number")
        elif not side.member.for_third_parties:
            cause = _("{member} may act only for its own account.").format(member=side.member)
            raise Refusal("own-account-only", cause, article="MEC 1.1.3.1", field="document_number")
        else:
            client = self.clients.get(side.member_id, entry.document_type, entry.document_number)
            fraction.client_id = client.id
            db.relate(fraction, client=client)
            fraction.depository_account = fraction.depository_account or client.account_at(side.trade.depository)
        holder = fraction.client or side.member
        fraction.name, fraction.tax_status = holder.name, holder.tax_status
        owners = self.account_owners.get((side.member_id, fraction.depository_account))
        if entry.depository_account and owners and fraction.client_id not in owners:
            cause = _("Account {account} is another client's.").format(account=fraction.depository_account)
            raise Refusal("other-account", cause, field="depository_account")
        return fraction

    def _require_open(self, side: Side, seen_revision: int | None) -> None:
        trade = side.trade
        if trade.annulled_at:
            raise Refusal("annulled", _("Trade {trade} is annulled.").format(trade=trade))
        if trade.repo_id:
            raise Refusal("repurchase", _("A repurchase takes its holders from its repo."), field="trade")
        if side.is_locked:
            cause = _("A receipt of trade {trade} has been printed, so neither side can change.").format(trade=trade)
            raise Refusal("printed", cause, article="CU 3.5.2", remedy=_("Ask the exchange for a correction."))
        if self.now > trade.complement_by:
            cause = _("The time to complement trade {trade} ended on {deadline}.")
            raise Refusal(
                "deadline-passed",
                cause.format(trade=trade, deadline=formats.moment(trade.complement_by)),
                article=trade.workings["complement_by"]["article"],
                remedy=_("It now needs the exchange's approval."),
            )
        if seen_revision not in (None, side.revision):
            cause = _("Someone else complemented trade {trade} while you were working on it.").format(trade=trade)
            raise Refusal("stale", cause, remedy=_("Open it again to see what they saved."))


def _terms(side: Side, entries: list[FractionEntry]) -> tuple[dict[str, Any], list[Problem]]:
    """What holds for the whole side. What does not apply to it is left out, with a warning."""
    row, warnings = entries[0].row, []
    stated = {name: value for name in CERTIFICATE_FIELDS if (value := _agreed(entries, name)) is not None}
    presented = fixed_income.Presented(**stated) if stated else NO_CERTIFICATE
    if stated and not fixed_income.applies(presented, side):
        cause = _("The certificate does not apply to this side of trade {trade}, and is ignored.")
        warnings.append(Problem("ignored", cause.format(trade=side.trade), "CU 4.1.1", field="certificate", row=row))
        presented = NO_CERTIFICATE
    pass_fee = bool(_agreed(entries, "pass_fee"))
    if pass_fee and not side.trade.security.is_share:
        cause = _("The exchange's fee is passed on only for shares, so not for trade {trade}.")
        warnings.append(Problem("ignored", cause.format(trade=side.trade), "CU 3.5.1.9", field="pass_fee", row=row))
    return vars(presented) | {"pass_fee": pass_fee and side.trade.security.is_share}, warnings


def _keep_tax_status(
    stored: list[Fraction], new: list[Fraction], entries: list[FractionEntry], *, same_terms: bool
) -> None:
    """A holder keeps the status that it had at the trade, unless that is all that the correction is for."""
    if not (
        same_terms and len(stored) == len(new) and all(map(partial(_same, may_change=False), stored, new, entries))
    ):
        then = {each.client_id: each.tax_status for each in stored}
        for fraction in new:
            fraction.tax_status = then.get(fraction.client_id, fraction.tax_status)


def _check_own_account(fraction: Fraction, entry: FractionEntry) -> None:
    member = fraction.side.member
    if not member.for_own_account:
        cause = _("{member} may not act for its own account.").format(member=member)
        raise Refusal("no-own-account", cause, article="CU 4.3.1", field="account")
    if entry.document_number not in (None, "", member.nit):
        raise Refusal("own-with-client", _("An own-account fraction has no client."), field="document_number")
    if fraction.commission_percent:
        cause = _("The firm's own account pays no commission.")
        raise Refusal("own-with-commission", cause, article="CU 4.1.8", field="commission_percent")


def _check_sum(side: Side, fractions: list[Fraction]) -> None:
    if (total := sum(fraction.quantity for fraction in fractions)) != side.trade.quantity:
        cause = _("The fractions add up to {total}, and trade {trade} is for {quantity}.").format(
            total=formats.number(total), trade=side.trade, quantity=formats.number(side.trade.quantity)
        )
        raise Refusal("bad-sum", cause, article="CU 3.5.1", field="quantity")


def _agreed(entries: list[FractionEntry], field: str) -> Any:
    if len(entries) == 1:
        return None if (value := getattr(entries[0], field)) == "" else value
    stated = {getattr(entry, field) for entry in entries} - {None, ""}
    if len(stated) > 1:
        raise Refusal("rows-disagree", _("This is one value for the whole side, and its rows differ."), field=field)
    return next(iter(stated), None)


def _same(stored: Fraction, new: Fraction, entry: FractionEntry, *, may_change: bool) -> bool:
    """Once a side is closed, only what the entry states counts, so that loading its file again stays harmless."""
    terms = ["client_id", "quantity", "commission_percent", "net_yield", "net_price"]
    terms += (
        ["depository_account"] if entry.depository_account or (may_change and not stored.depository_account) else []
    )
    terms += ["name", "tax_status", "package"] if may_change else ["package"] * bool(entry.package)
    return all(getattr(stored, name) == getattr(new, name) for name in terms)

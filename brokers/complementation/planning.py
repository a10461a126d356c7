"""Checking a batch of allocations against its trades, clients and deadlines. Nothing here saves."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from brokers.clients.models import Client
from brokers.clients.services import Clients, account_owners
from brokers.clients.standing import Standing
from brokers.complementation import fixed_income
from brokers.complementation.commissions import HIGHEST_COMMISSION as HIGHEST_COMMISSION
from brokers.complementation.commissions import Commissions
from brokers.complementation.models import Account, Fraction, Side
from brokers.complementation.sides import fractions_of, locked, sides_of, with_securities
from exchange.core import clock, db, formats
from exchange.core.access import Actor
from exchange.core.batches import Entry, check_figure
from exchange.core.doubts import Doubt
from exchange.core.identifiers import ungrouped
from exchange.core.money import ZERO, rounded
from exchange.core.refusals import Problem, Problems, Refusal
from exchange.members.models import Operator
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trades.rules import NUMBER

MOST_FRACTIONS = 5000
NO_CERTIFICATE = fixed_income.Presented()
CERTIFICATE_FIELDS = tuple(vars(NO_CERTIFICATE))


@dataclass(frozen=True, kw_only=True)
class FractionEntry(Entry):
    """One allocation as a clerk states it: a row of a file or of the form."""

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
    doubts: Sequence[Doubt] = ()


class _SideTerms(NamedTuple):
    """What holds for the whole side, and not for one fraction."""

    officer: str | None  # none if the entries name nobody
    presented: fixed_income.Presented
    pass_fee: bool

    def are_those_of(self, side: Side) -> bool:
        return (
            self.officer in (None, side.officer)
            and self.pass_fee == side.pass_fee
            and all(getattr(self.presented, name) == getattr(side, name) for name in CERTIFICATE_FIELDS)
        )

    def give_to(self, side: Side, *, default_officer: str) -> None:
        side.officer = self.officer or default_officer
        side.pass_fee = self.pass_fee
        for name in CERTIFICATE_FIELDS:
            setattr(side, name, getattr(self.presented, name))


class Planner:
    """Checks a batch of entries, side by side. It locks their trades, and reads all that it needs of them at once."""

    def __init__(self, actor: Actor, entries: Sequence[FractionEntry], authorised: bool) -> None:
        self.actor = actor
        self.authorised = authorised
        self.now = clock.now()
        self.members = Members()
        self.rulebook = Rulebook()
        self.commissions = Commissions(self.rulebook)

        trades = _lock_trades(actor, names={entry.trade for entry in entries})
        self.trades_by_name: dict[str, Trade] = {}
        for trade in trades:
            self.trades_by_name[trade.reference] = trade
            self.trades_by_name[trade.number] = trade
        self.sides = sides_of(trades)
        self.stored_fractions = fractions_of(self.sides.values())

        documents = ((entry.document_type, entry.document_number) for entry in entries if entry.document_number)
        self.clients = Clients(actor, documents)
        self.standing = Standing(self.clients.all)
        self.checked_client_ids = set[int]()
        accounts = {entry.depository_account for entry in entries if entry.depository_account}
        self.account_owners = account_owners(actor, accounts)
        self.clerk_code = Operator.objects.filter(pk=actor.operator_id or 0).values_list("code", flat=True).first()

    def side_of(self, entry: FractionEntry) -> Side:
        """The side that the entry names, which must be the firm's own."""
        member = self.members.acted_for(self.actor, entry.member)
        trade = self.trades_by_name.get(entry.trade)
        if trade is None:
            raise Refusal("unknown", _("The firm has no trade {key}.").format(key=entry.trade), field="trade")
        side = self.sides[trade.pk, entry.side]
        if side.member_id != member.pk:
            cause = _("This side of trade {trade} is not that of member {code}.")
            raise Refusal("other-firm", cause.format(trade=entry.trade, code=member.code), field="side")
        db.relate(side, member=member)
        return side

    def plan(self, side: Side, entries: list[FractionEntry]) -> Plan:
        """Check one side's entries, and give the side their terms. Nothing is saved."""
        fractions = self._build_fractions(side, entries)
        _check_sum(side, fractions)
        fixed_income.check_split(side, fractions)
        terms, warnings = _read_terms(side, entries)

        stored = self.stored_fractions[side.pk]
        same_terms = terms.are_those_of(side)
        may_change = self.authorised or side.may_change(self.now)
        if same_terms and _same_fractions(stored, fractions, entries, may_change=may_change):
            return Plan(side, stored, changes=False, warnings=[])

        if self.authorised:
            _keep_tax_status(stored, fractions, entries, same_terms=same_terms)
        else:
            self._require_open(side, seen_revision=agreed_value(entries, "revision"))
        warnings += self._check_holders(stored, fractions, entries)
        warnings += _warn_of_omissions(fractions, entries)
        terms.give_to(side, default_officer=self.clerk_code or side.officer)
        doubts = self._doubts(stored, fractions, entries)
        return Plan(side, fractions, changes=True, warnings=warnings, doubts=doubts)

    def _doubts(self, stored: list[Fraction], fractions: list[Fraction], entries: list[FractionEntry]) -> list[Doubt]:
        """A commission that a client already has on this side, or on a repurchase's repo, was doubted before."""
        doubts = []
        for fraction, entry in zip(fractions, entries, strict=True):
            side = fraction.side
            percent = fraction.commission_percent
            if not self.commissions.is_doubtful(side.member_id, percent) or side.trade.repo_id:
                continue
            if any((old.client_id, old.commission_percent) == (fraction.client_id, percent) for old in stored):
                continue
            trade = side.trade
            subject = _("Commission of {client} on {trade}").format(client=fraction.name, trade=trade)
            gross = rounded(trade.gross * fraction.quantity / trade.quantity)
            field = _commission_field(entry)
            doubts.append(
                self.commissions.doubt(side.member_id, subject, percent, gross=gross, field=field, row=entry.row)
            )
        return doubts

    def _build_fractions(self, side: Side, entries: list[FractionEntry]) -> list[Fraction]:
        if len(entries) > MOST_FRACTIONS:
            raise Refusal("too-many-fractions", _("A side has at most {most} fractions.").format(most=MOST_FRACTIONS))
        problems = Problems()
        fractions = []
        for position, entry in enumerate(entries, start=1):
            with problems.at(entry.row):
                fractions.append(self._build_fraction(side, entry, position))
        problems.raise_if_any()
        return fractions

    def _build_fraction(self, side: Side, entry: FractionEntry, position: int) -> Fraction:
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
            fixed_income.set_net_commission(fraction, entry.net_yield, entry.net_price, self.rulebook.calendar)
        check_figure(
            fraction.commission_percent, field="commission_percent", places=6, least=0, most=HIGHEST_COMMISSION
        )
        if entry.account == Account.OWN:
            _check_own_account(fraction, entry)
        else:
            self._set_client(fraction, side, entry)
        holder = fraction.client or side.member
        fraction.name = holder.name
        fraction.tax_status = holder.tax_status
        owner_ids = self.account_owners.get((side.member_id, fraction.depository_account))
        if entry.depository_account and owner_ids and fraction.client_id not in owner_ids:
            cause = _("Account {account} is another client's.").format(account=fraction.depository_account)
            raise Refusal("other-account", cause, field="depository_account")
        return fraction

    def _set_client(self, fraction: Fraction, side: Side, entry: FractionEntry) -> None:
        """Give the fraction its client and, unless the entry states one, the depository account on file."""
        if not entry.document_number:
            cause = _("Name the client, or mark the fraction as the firm's own.")
            raise Refusal("no-client", cause, article="CU 3.5.1", field="document_number")
        if not side.member.for_third_parties:
            cause = _("{member} may act only for its own account.").format(member=side.member)
            raise Refusal("own-account-only", cause, article="MEC 1.1.3.1", field="document_number")
        client = self.clients.get(side.member_id, entry.document_type, entry.document_number)
        fraction.client_id = client.id
        db.relate(fraction, client=client)
        if not fraction.depository_account:
            fraction.depository_account = client.account_at(side.trade.depository)

    def _check_holders(
        self, stored: list[Fraction], fractions: list[Fraction], entries: list[FractionEntry]
    ) -> list[Problem]:
        """Refuse the clients who may not take this trade. Returns the warnings about their files."""
        # In an approved amendment, a client who was already on the side is not new business.
        earlier_client_ids = {fraction.client_id for fraction in stored} if self.authorised else set()
        problems = Problems()
        warnings = []
        for fraction, entry in zip(fractions, entries, strict=True):
            with problems.at(entry.row):
                fixed_income.check_investor(fraction)
                if fraction.client and fraction.client_id not in earlier_client_ids:
                    warnings += self._check_client(fraction.client, entry.row)
        problems.raise_if_any()
        return warnings

    def _check_client(self, client: Client, row: int | None) -> list[Problem]:
        """A blocked client is refused. A file that is not in order draws one warning in a batch, and stops nothing."""
        self.standing.require_enabled(client, "document_number")
        if client.pk in self.checked_client_ids:
            return []
        self.checked_client_ids.add(client.pk)
        warning = self.standing.warning(client, row)
        return [warning] if warning else []

    def _require_open(self, side: Side, seen_revision: int | None) -> None:
        """Refuse a side that can no longer change, or that a colleague has saved since the clerk saw it."""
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


def _commission_field(entry: FractionEntry) -> str:
    if entry.net_yield is not None:
        return "net_yield"
    return "commission_percent" if entry.net_price is None else "net_price"


def _lock_trades(actor: Actor, names: set[str]) -> list[Trade]:
    """Lock the actor's trades that have any of these references or numbers."""
    numbers = {name for name in names if NUMBER.fullmatch(name)}  # no reference has that shape
    references = names - numbers
    by_reference = Trade.objects.filter(reference__in=db.among(references, "text")).order_by().values("pk")
    by_number = Trade.objects.filter(number__in=db.among(numbers, "text")).order_by().values("pk")
    named = Trade.visible_to(actor).filter(pk__in=by_reference.union(by_number, all=True))
    return with_securities(locked(named))


def _read_terms(side: Side, entries: list[FractionEntry]) -> tuple[_SideTerms, list[Problem]]:
    """The terms that the entries state. One that does not apply to this side is left out, with a warning."""
    row = entries[0].row
    warnings = []
    officer = agreed_value(entries, "officer")

    stated = {}
    for name in CERTIFICATE_FIELDS:
        value = agreed_value(entries, name)
        if value is not None:
            stated[name] = value
    presented = fixed_income.Presented(**stated) if stated else NO_CERTIFICATE
    if stated and not fixed_income.applies(presented, side):
        cause = _("The certificate does not apply to this side of trade {trade}, and is ignored.")
        warnings.append(Problem("ignored", cause.format(trade=side.trade), "CU 4.1.1", field="certificate", row=row))
        presented = NO_CERTIFICATE

    pass_fee = bool(agreed_value(entries, "pass_fee"))
    if pass_fee and not side.trade.security.is_share:
        cause = _("The exchange's fee is passed on only for shares, so not for trade {trade}.")
        warnings.append(Problem("ignored", cause.format(trade=side.trade), "CU 3.5.1.9", field="pass_fee", row=row))
        pass_fee = False
    return _SideTerms(officer, presented, pass_fee), warnings


def _warn_of_omissions(fractions: list[Fraction], entries: list[FractionEntry]) -> list[Problem]:
    """A warning for each client's fraction without a depository account, or without a stated commission."""
    warnings = []
    for fraction, entry in zip(fractions, entries, strict=True):
        if not fraction.client_id:
            continue
        if not fraction.depository_account:
            cause = _("{client} has no depository account on file.").format(client=fraction.client)
            warnings.append(Problem("no-account", cause, "CU 3.5.1", row=entry.row))
        if entry.commission_percent is None and fraction.net_price is None:
            cause = _("No commission is stated for {client}, so it is zero.").format(client=fraction.client)
            warnings.append(Problem("no-commission", cause, field="commission_percent", row=entry.row))
    return warnings


def _keep_tax_status(
    stored: list[Fraction], new: list[Fraction], entries: list[FractionEntry], *, same_terms: bool
) -> None:
    """A holder keeps the status that it had at the trade, unless that is all that the correction is for."""
    only_the_files_changed = same_terms and _same_fractions(stored, new, entries, may_change=False)
    if only_the_files_changed:
        return
    earlier_status = {fraction.client_id: fraction.tax_status for fraction in stored}
    for fraction in new:
        fraction.tax_status = earlier_status.get(fraction.client_id, fraction.tax_status)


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
    total = sum(fraction.quantity for fraction in fractions)
    if total != side.trade.quantity:
        cause = _("The fractions add up to {total}, and trade {trade} is for {quantity}.").format(
            total=formats.number(total), trade=side.trade, quantity=formats.number(side.trade.quantity)
        )
        raise Refusal("bad-sum", cause, article="CU 3.5.1", field="quantity")


def agreed_value(entries: list[FractionEntry], field: str) -> Any:
    """The one value that a side's entries give for this field, of that field's type. None if all leave it empty."""
    if len(entries) == 1:
        value = getattr(entries[0], field)
        return None if value == "" else value
    stated = {getattr(entry, field) for entry in entries} - {None, ""}
    if len(stated) > 1:
        raise Refusal("rows-disagree", _("This is one value for the whole side, and its rows differ."), field=field)
    return stated.pop() if stated else None


def _same_fractions(
    stored: list[Fraction], new: list[Fraction], entries: list[FractionEntry], *, may_change: bool
) -> bool:
    if len(stored) != len(new):
        return False
    return all(
        _same_fraction(stored_fraction, new_fraction, entry, may_change=may_change)
        for stored_fraction, new_fraction, entry in zip(stored, new, entries, strict=True)
    )


def _same_fraction(stored: Fraction, new: Fraction, entry: FractionEntry, *, may_change: bool) -> bool:
    """Whether saving the new fraction would change nothing.

    While a side may change, what comes from the client's file counts too, so that saving again takes up a correction
    of that file. Once it is closed, only what the entry states counts, so that loading it again stays harmless.
    """
    compared = ["client_id", "quantity", "commission_percent", "net_yield", "net_price"]
    if may_change:
        compared += ["name", "tax_status"]
    if entry.package or may_change:
        compared.append("package")
    # The account on file only fills a gap. It never replaces the one that is stored.
    if entry.depository_account or (may_change and not stored.depository_account):
        compared.append("depository_account")
    return all(getattr(stored, name) == getattr(new, name) for name in compared)

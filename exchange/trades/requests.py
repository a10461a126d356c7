"""Members register trades made off the system (MEC 1.1.4.2) and primary ones (CU 3.3.2).

One firm's word cannot bind another, so such a trade exists only once the counterparty has consented.
"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from hashlib import sha256
from typing import Any

from django.db.models import QuerySet
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.dry_runs import is_dry_run
from exchange.core.refusals import Refusal
from exchange.core.screens.display import NOTHING, shown
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades import dated
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import Drafter, TradeEntry
from exchange.workflow.figures import Figure, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

# The terms that only some trades have. Whoever consents is shown those that this one has.
FURTHER_TERMS = ("repo_rate", "return_date", "premium", "excluded")


class Registration(AuditedKind):
    name = "registration"
    title = _("Registration of a trade")
    article = "MEC 1.1.4.2"
    askers = frozenset({Faculty.REGISTER})
    consenters = frozenset({Faculty.REGISTER})

    def entry(self, request: Request, moment: datetime) -> TradeEntry:
        """The trade that the request describes. Its reference derives from the request's idempotency key."""
        digest = sha256(request.key.encode()).hexdigest()[:12].upper()
        return TradeEntry.restored(request.data, reference=f"R-{digest}", traded_at=moment)

    def check(self, request: Request) -> None:
        now = request.filed_at
        _require_registration_hours(now)
        entry = self.entry(request, now)
        trade = Drafter([entry]).draft(entry)
        if trade.security.is_share:
            cause = _("Only the exchange enters trades in shares.")
            raise Refusal("shares-not-registered", cause, article="CU 3.3.2", field="mnemonic")
        # What both firms agree to, kept so that a rate loaded in between cannot change it unseen.
        figures = ("price", "yield_rate", "gross", "settlement_date", "depository")
        request.data["agreed"] = {
            name: str(getattr(trade, name)) for name in figures if getattr(trade, name) is not None
        }

    def expires_at(self, request: Request) -> datetime:
        day = request.filed_at.date()
        last_window = Rulebook().value(dated.REGISTRATION, day)[-1]
        return clock.at(day, last_window.closes)

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        data = request.data
        agreed = request.data["agreed"]
        entry = self.entry(request, request.filed_at)
        return [
            (_("Kind"), Trade.Kind(entry.kind).label),
            (_("Market"), Trade.Market(data["market"]).label),
            (_("Security"), data["mnemonic"]),
            (_("Buyer"), data["buyer"]),
            (_("Seller"), data["seller"]),
            (_("Quantity"), formats.number(data["quantity"])),
            (_("Price"), formats.number(agreed["price"], 3)),
            (_("Yield %"), formats.number(agreed["yield_rate"], 3) if "yield_rate" in agreed else NOTHING),
            (_("Gross"), formats.money(agreed["gross"])),
            (_("Settlement date"), formats.day(agreed["settlement_date"])),
            (_("Depository"), agreed["depository"]),
            *_further_terms(entry),
        ]

    def apply(self, request: Request, by: Actor) -> Trade:
        entry = self.entry(request, clock.now().replace(microsecond=0))
        (trade,) = register_trades(by=SYSTEM, entries=[entry]).all
        if str(trade.gross) != request.data["agreed"]["gross"]:
            cause = _("A rate has changed the trade's value since it was entered. It must be entered again.")
            raise Refusal("value-changed", cause)
        return trade

    def _registered(self, request: Request) -> QuerySet[Trade]:
        return Trade.objects.filter(reference=self.entry(request, request.filed_at).reference)

    def concerns(self, request: Request) -> Trade | None:
        return self._registered(request).first()

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        data = request.data
        gross = Decimal(data["agreed"]["gross"])
        sentence = _("Registers that {buyer} buys {quantity} of {security} from {seller}, for ${gross}").format(
            buyer=data["buyer"],
            quantity=formats.number(data["quantity"]),
            security=data["mnemonic"],
            seller=data["seller"],
            gross=formats.money(gross),
        )
        return Subject(sentence, gross, data["mnemonic"])

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        for trade in as_of.each(self._registered(request)):
            if is_dry_run():  # another trade may take the number first
                yield Figure(_("Trade"), _("Numbered once it is agreed"))
            else:
                yield Figure(_("Trade"), trade, url=trade.get_absolute_url())
            yield from figures_of(trade, "gross", "settlement_date", "complement_by")


def _require_registration_hours(now: datetime) -> None:
    rulebook = Rulebook()
    rulebook.require_open(now.date())
    windows = rulebook.value(dated.REGISTRATION, now.date())
    opens = windows[0].opens
    closes = windows[-1].closes
    if not opens <= now.time() <= closes:
        cause = _("Today, trades are registered from {opens} to {closes}.")
        raise Refusal(
            "out-of-hours", cause.format(opens=f"{opens:%H:%M}", closes=f"{closes:%H:%M}"), article="CU 3.1.1"
        )


def _further_terms(entry: TradeEntry) -> Iterator[tuple[Any, Any]]:
    if entry.dollar_account:
        yield _("To pay in dollars"), entry.dollar_account
    for field in Trade._meta.fields:
        if field.name not in FURTHER_TERMS:
            continue
        value = getattr(entry, field.name)
        if value is not None and value is not False:  # a rate of zero is a term
            yield capfirst(field.verbose_name), shown(value)


def ask_registration(*, by: Actor, entry: TradeEntry, key: str = "") -> Request:
    """A cross is registered at once; any other trade waits for the other firm."""
    by.require(Faculty.REGISTER)
    members = Members()
    buyer = members.get(entry.buyer, "buyer")
    seller = members.get(entry.seller, "seller")
    if by.member_id not in (buyer.pk, seller.pk):
        raise Refusal("other-firm", _("Your firm must be the buyer or the seller."), field="buyer")
    if entry.market != Trade.Market.PRIMARY:
        entry = replace(entry, market=Trade.Market.REGISTERED)
    other_firm = seller if buyer.pk == by.member_id else buyer
    return file_request(
        by=by,
        kind=Registration,
        summary=f"{entry.mnemonic} {buyer.code} ← {seller.code}",
        data={name: value for name, value in entry.stated().items() if name not in ("reference", "traded_at")},
        counterparty=None if buyer == seller else other_firm,
        key=key,
    )

"""Double entry. A trigger keeps the balances, and the database refuses an unbalanced entry or an overdrawn holding."""

from decimal import Decimal
from typing import NamedTuple

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.guards import Bookkeeping
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository, Security
from exchange.members.models import Member
from exchange.trades.models import Trade

PESOS = "COP"
CENTRAL_BANK = "SEBRA"
CLEARING_BANK = "BANK"
FUTURES_BANK = "OPCF"
FROM_AN_ISSUER = "issuer:"  # how the key begins of an entry for a dividend that the clearing house collected
PLACES = [
    *Depository.choices,
    (CENTRAL_BANK, _("Central bank")),
    (CLEARING_BANK, _("Clearing bank")),
    (FUTURES_BANK, _("Futures' guarantee account")),
]


class Pocket(models.TextChoices):
    """The state in which an asset is held. Each state is an account of its own."""

    AVAILABLE = "available", _("Available")
    BLOCKED = "blocked", _("Blocked in transit")
    PLEDGED = "pledged", _("Pledged")
    # These two are not holdings, and may be negative.
    CLEARING = "clearing", _("Clearing account")
    OUTSIDE = "outside", _("Outside the books")


HOLDINGS = (Pocket.AVAILABLE, Pocket.BLOCKED, Pocket.PLEDGED)


class AccountKey(NamedTuple):
    """Names an account, whether or not it exists yet. No member is the exchange; no security is pesos."""

    member_id: int | None
    client_id: int | None
    place: str
    security_id: int | None
    pocket: str = Pocket.AVAILABLE

    def of(self, pocket: str) -> "AccountKey":
        """The same holder's account for the same asset, in another state."""
        return self._replace(pocket=pocket)

    @property
    def outside(self) -> "AccountKey":
        """The contra account, from which this asset enters the ledger and to which it leaves."""
        return AccountKey(None, None, self.place, self.security_id, Pocket.OUTSIDE)


Key = AccountKey  # its released name


def cash_of(member_id: int) -> AccountKey:
    """The member's pesos at the central bank."""
    return AccountKey(member_id, None, CENTRAL_BANK, None)


def clearing_of(member_id: int | None) -> AccountKey:
    """The member's account at the clearing bank, or with no member the exchange's."""
    return AccountKey(member_id, None, CLEARING_BANK, None, Pocket.CLEARING)


@audited(exclude=("balance",))
class Account(FirmOwned):
    """One holder's balance of one asset, at one place and in one state."""

    member = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+", db_index=False
    )
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), null=True, related_name="+")
    place = models.CharField(_("held at"), max_length=12, choices=PLACES)
    security = models.ForeignKey(Security, models.PROTECT, verbose_name=_("security"), null=True, related_name="+")
    pocket = models.CharField(_("state"), max_length=10, choices=Pocket)
    balance = fields.units(_("balance"), default=Decimal(0))

    class Meta:
        verbose_name = _("ledger account")
        ordering = ["member__code", models.F("client__name").asc(nulls_first=True), "security__mnemonic", "id"]
        constraints = [
            models.UniqueConstraint(
                name="one_account", fields=["member", "security", "client", "place", "pocket"], nulls_distinct=False
            ),
            models.CheckConstraint(
                name="never_overdrawn", condition=models.Q(balance__gte=0) | ~models.Q(pocket__in=HOLDINGS)
            ),
        ]
        triggers = [
            *append_only(may_change=("balance",)),
            pgtrigger.Protect(name="opens_empty", operation=pgtrigger.Insert, condition=~pgtrigger.Q(new__balance=0)),
            pgtrigger.Protect(
                name="only_by_posting",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("pg_trigger_depth() = 0"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.holder} · {self.asset}"

    def get_absolute_url(self) -> str:
        return reverse("account", args=[self.pk])

    @property
    def holder(self) -> str:
        if owner := self.client or self.member:
            return str(owner)
        return str(Pocket.OUTSIDE.label if self.pocket == Pocket.OUTSIDE else _("The exchange"))

    @property
    def asset(self) -> str:
        return str(self.security or PESOS)


@audited()
class Entry(models.Model):
    """A journal entry. Its postings add up to zero in each asset, and its `key` keeps it from being posted twice."""

    class Kind(models.TextChoices):
        STATEMENT = "statement", _("Loaded balance")
        DEPOSIT = "deposit", _("Deposit")
        WITHDRAWAL = "withdrawal", _("Withdrawal")
        PLEDGE = "pledge", _("Pledge")
        UNPLEDGE = "unpledge", _("Release of a pledge")
        TRANSIT = "transit", _("Blocking for delivery")
        DELIVERY = "delivery", _("Delivery")
        REVERSAL = "reversal", _("Reversal")
        PAYMENT = "payment", _("Payment")
        NET_BALANCE = "net-balance", _("Net balance")

    key = models.CharField(max_length=150, unique=True)
    day = models.DateField(_("date"), db_index=True)  # never earlier than the entry before
    at = models.DateTimeField(_("recorded"))
    kind = models.CharField(_("movement"), max_length=12, choices=Kind)
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), null=True, related_name="+")
    memo = fields.line(_("note"))

    class Meta:
        verbose_name = _("ledger entry")
        triggers = append_only()

    def __str__(self) -> str:
        return self.key


# Once for each statement, so that trades that can only settle together are judged together.
_POST = """
IF EXISTS (
    SELECT FROM added JOIN ledger_account account ON account.id = added.account_id
    GROUP BY added.entry_id, account.security_id HAVING sum(added.amount) <> 0
) THEN
    RAISE check_violation USING MESSAGE = 'An entry must balance in each asset';
END IF;
IF (SELECT count(*) FROM ledger_posting WHERE entry_id IN (SELECT entry_id FROM added))
    > (SELECT count(*) FROM added) THEN
    RAISE check_violation USING MESSAGE = 'An entry is posted whole, and once';
END IF;
UPDATE ledger_account account SET balance = account.balance + moved.amount
FROM (SELECT account_id, sum(amount) AS amount FROM added GROUP BY account_id) moved
WHERE account.id = moved.account_id;
RETURN NULL;
"""


@audited()
class Posting(FirmOwned):
    """One leg of an entry: what it adds to an account or, if negative, takes from it."""

    firm_paths = ("account__member",)

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings")
    account = models.ForeignKey(Account, models.PROTECT, related_name="postings")
    amount = fields.units(_("amount"))

    class Meta:
        verbose_name = _("posting")
        ordering = ["id"]
        triggers = [
            *append_only(),
            Bookkeeping(
                name="post",
                level=pgtrigger.Statement,
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                referencing=pgtrigger.Referencing(new="added"),
                func=_POST,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.entry} {self.account}"

"""Net balances and ledger entries."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import audit, formats
from exchange.core.money import ZERO
from exchange.core.screens.display import badge, shown
from exchange.core.screens.views import Action, url
from rueda.admin.columns import Column, day, field, fields, linked, member_code
from rueda.admin.filters import Firm, From, Pick, To, pick
from rueda.admin.records import RecordAdmin, RecordInline, newest_first, reworded
from rueda.admin.search import Paths
from settlement.ledger.models import PESOS, Entry, Posting
from settlement.netting.models import Charge, NetBalance, NetPosition


def _standing(balance: NetBalance) -> str:
    if balance.netting.final:
        return badge(_("Final"), "good")
    return badge(_("Provisional"), "info") if balance.netting.current else badge(_("Replaced"), "quiet")


STANDING = Column("state", _("state"), _standing)


class Positions(RecordInline):
    model = NetPosition
    verbose_name_plural = _("Securities")
    related = ("security",)
    columns = (
        *fields(NetPosition, "security", "depository", "bought", "sold"),
        Column("net", _("Receives (+) or delivers (−)"), lambda position: shown(position.net), figure=True),
    )

    def of(self, record: NetBalance, candidates: QuerySet[NetPosition]) -> QuerySet[NetPosition]:
        return candidates.filter(netting=record.netting_id, member=record.member_id)


class Charges(RecordInline):
    model = Charge
    verbose_name_plural = _("Other lines")
    related = ("trade",)
    columns = fields(Charge, "day", "kind", "trade", "amount")

    def of(self, record: NetBalance, candidates: QuerySet[Charge]) -> QuerySet[Charge]:
        return candidates.filter(pk__in=record.netting.charges(), member=record.member_id)


class OtherComputations(RecordInline):
    model = NetBalance
    verbose_name_plural = _("Other computations of the day")
    related = ("netting",)
    columns = (
        Column("computed", _("computed"), lambda balance: linked(balance, shown(balance.netting.computed_at))),
        *fields(NetBalance, "bought", "sold", "net"),
        STANDING,
    )

    def of(self, record: NetBalance, candidates: QuerySet[NetBalance]) -> QuerySet[NetBalance]:
        of_the_day = candidates.filter(netting__day=record.netting.day, member=record.member_id)
        return of_the_day.exclude(pk=record.pk).order_by("-netting_id")


class Standing(Pick):
    title = _("state")
    parameter_name = "state"
    options = [("final", _("Final")), ("provisional", _("Provisional")), ("replaced", _("Replaced"))]

    def meaning(self, value: str) -> Q:
        return Q(netting__final=value == "final", netting__current=value != "replaced")


@admin.register(NetBalance)
class NetBalanceAdmin(RecordAdmin):
    title = _("Net balances")
    related = ("netting", "member")
    dated_by = "netting__day"
    then_by = ("netting_id", "pk")
    found_by = Paths(firm=("member",))
    search_help_text = _("A firm's code, name or NIT.")
    list_filter = [From, To, Firm, Standing]
    columns = (
        field(NetBalance, "member", show=str),
        day(NetBalance, dated_by),
        *fields(NetBalance, "netting__computed_at", "bought", "sold", "net"),
        STANDING,
    )
    facts = (
        STANDING,
        *fields(NetBalance, "member", "netting__day", "netting__computed_at", "netting__closed_at"),
    )
    inlines = [Positions, Charges, OtherComputations]

    def heading(self, record: NetBalance) -> str:
        heading = gettext("Net balance of {member} on {day}")
        return heading.format(member=record.member, day=formats.day(record.netting.day))

    def links(self, record: NetBalance) -> Iterable[Action]:
        yield Action(_("Statement, with its trades"), record.get_absolute_url())
        yield Action(_("Statement as PDF"), url("statement-pdf", record.pk))

    def page_context(self, request: HttpRequest, record: NetBalance) -> dict[str, object]:
        return {"balance": record}

    def history(self, request: HttpRequest, record: Any) -> list[audit.Change]:
        """A balance never changes. It is its netting that is replaced, or made final."""
        edit = audit.FieldEdit(gettext("state"), gettext("Provisional"), gettext("Replaced"))
        of_netting = [change for change in audit.history(record.netting) if change.fields]
        return newest_first([*reworded(of_netting, "current", edit), *audit.history(record)])


class Postings(RecordInline):
    model = Posting
    verbose_name_plural = _("Postings")
    related = ("account__member", "account__client", "account__security")
    columns = (
        field(Posting, "account", _("Holder"), show=lambda account: linked(account, account.holder)),
        field(Posting, "account__member", show=member_code),
        field(Posting, "account", _("Asset"), show=lambda account: account.asset),
        *fields(Posting, "account__place", "account__pocket", "amount"),
    )

    def of(self, record: Entry, candidates: QuerySet[Posting]) -> QuerySet[Posting]:
        return candidates.filter(entry=record)


def _firms(entry: Entry) -> str:
    members = {posting.account.member for posting in entry.postings.all()}
    return " ".join(sorted(member.code for member in members if member))


def _moved(entry: Entry) -> str:
    """Of each asset, what entered any account."""
    by_asset = defaultdict[str, Decimal](Decimal)
    for posting in entry.postings.all():
        by_asset[posting.account.asset] += max(posting.amount, ZERO)
    lines = [(formats.number(amount, 2 if asset == PESOS else 0), asset) for asset, amount in sorted(by_asset.items())]
    return format_html_join("", "<div>{} {}</div>", lines)


@admin.register(Entry)
class EntryAdmin(RecordAdmin):
    title = _("Ledger entries")
    related = ("trade",)
    dated_by = "day"
    found_by = Paths(
        firm=("postings__account__member",),
        security="postings__account__security",
        trade="trade",
        client="postings__account__client",
    )
    search_help_text = _("A trade's number or reference, a client's document, a firm or a security.")
    list_filter = [From, To, Firm, pick("kind", _("movement"), "kind", Entry.Kind.choices)]
    columns = (
        Column("id", _("Number"), lambda entry: str(entry.pk)),
        day(Entry, dated_by),
        *fields(Entry, "kind", "trade"),
        Column("firms", _("Members"), _firms),
        Column("moved", _("Moved"), _moved, figure=True),
        field(Entry, "memo"),
    )
    facts = fields(Entry, "kind", "day", "at", "trade", "memo")
    inlines = [Postings]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Entry]:
        postings = Posting.objects.select_related("account__member", "account__security")
        return super().get_queryset(request).prefetch_related(Prefetch("postings", postings))

    def heading(self, record: Entry) -> str:
        return gettext("Ledger entry {number}").format(number=record.pk)

    def links(self, record: Entry) -> Iterable[Action]:
        yield Action(_("Accounting journal"), url("report-journal", date=record.day, format="xlsx"))

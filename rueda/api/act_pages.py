"""The pages on which a second person reviews what API tokens did."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db import models
from django.http import HttpRequest
from django.urls import path
from django.utils.html import format_html
from django.utils.safestring import mark_safe
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.access import FIRM, STAFF, Access, Faculty, actor_of
from exchange.core.screens import tables
from exchange.core.screens.display import Fact, badge, link
from exchange.core.screens.filters import Day, Number, Pick, Search
from exchange.core.screens.views import Action, Command, DetailScreen, ListScreen, Panel, url
from exchange.keys.models import HARMLESS, TokenAct
from exchange.keys.token_acts import review_acts
from exchange.keys.tokens import may_revoke
from rueda.api import sent
from rueda.api.calls import COUNTS, Json
from rueda.api.fields import Field, Figure
from rueda.api.powers import POWERS
from rueda.api.resources import Resource

REVIEWERS = (FIRM | STAFF) - HARMLESS
READING = Access(REVIEWERS | {Faculty.SUPERVISE})
State = TokenAct.State
ROWS_A_PAGE = 50
_COUNT_LABELS = dict(zip(COUNTS, (_("New"), _("Changed"), _("Already there")), strict=True))


def _state_badge(act: TokenAct) -> str:
    """A call that was held and not carried out is as its request is."""
    if act.state == State.HELD and act.request:
        return badge(act.request.get_state_display(), act.request.tone)
    return badge(act.get_state_display(), act.tone)


class ActTable(tables.Table):
    select = tables.Column(
        accessor="pk",
        orderable=False,
        verbose_name=mark_safe('<input type="checkbox" data-select-all aria-labelledby="select-all">'),
    )
    at = tables.Shown()
    route = tables.Column()
    operator = tables.Column()
    token = tables.Column(verbose_name=_("Token"), order_by="token__name")
    amount = tables.Money()
    state = tables.Column(attrs={"td": {"class": "whole"}})
    reviewed_by = tables.Column(accessor="reviewed_by__code", verbose_name=_("Second person"))

    def before_render(self, request: HttpRequest) -> None:
        listed = [row.record.pk for row in self.paginated_rows]
        open_acts = TokenAct.reviewable_by(actor_of(request)).filter(pk__in=listed, state__in=TokenAct.OPEN)
        self.selectable = set(open_acts.values_list("pk", flat=True))

    def render_select(self, value: int, record: TokenAct) -> str:
        if value not in self.selectable:
            return ""
        return format_html('<input type="checkbox" name="act" value="{}" aria-label="{}">', value, record)

    def render_route(self, record: TokenAct) -> str:
        return link(record.get_absolute_url(), sent.title_of(record))

    def render_state(self, record: TokenAct) -> str:
        return _state_badge(record)


def _route_choices() -> list[tuple[str, StrOrPromise]]:
    return sorted(((name, power.title) for name, power in POWERS.items()), key=lambda choice: str(choice[1]))


class Acts(ListScreen[TokenAct]):
    access = READING
    title = _("Acts of API tokens")
    lead = _("The calls that move money or securities, change a price or grant a right. A second person reviews each.")
    template_name = "api/acts.html"
    model = TokenAct
    table = ActTable
    related = ("operator", "token", "reviewed_by", "request")
    filters = {
        "q": Search("operator__code", "operator__name", "token__name", "key"),
        "route": Pick(label=_("Act"), choices=_route_choices),
        "state": Pick(label=_("State"), choices=State.choices),
        "start": Day(label=_("From"), field_name="at", lookup_expr="date__gte"),
        "end": Day(label=_("To"), field_name="at", lookup_expr="date__lte"),
        "least": Number(label=_("Amount from"), field_name="amount", lookup_expr="gte"),
    }
    empty = _("No token has done any of this.")

    def hidden(self) -> tuple[str, ...]:
        return () if self.is_selectable else ("select",)

    def records(self) -> models.QuerySet[TokenAct]:
        return super().records().defer("sent", "answer")

    @cached_property
    def is_selectable(self) -> bool:
        return TokenAct.reviewable_by(self.actor).filter(state__in=TokenAct.OPEN).exists()

    def actions(self) -> Iterable[Action]:
        yield Action(_("API tokens"), url("tokens"))


class ActPage(DetailScreen[TokenAct]):
    access = READING
    model = TokenAct

    def heading(self) -> StrOrPromise:
        return sent.title_of(self.record)

    def actions(self) -> Iterable[Action]:
        act = self.record
        if act.request:
            yield Action(_("Open the request"), act.request.get_absolute_url(), primary=act.state == State.HELD)
        if act.token.is_live and may_revoke(self.actor, act.token) and self._sees_token():
            yield Action(_("Revoke the token"), url("token-revoke", act.token_id))

    def _sees_token(self) -> bool:
        return self.record.token.visible_to(self.actor).filter(pk=self.record.token_id).exists()

    @property
    def with_clients(self) -> bool:
        return not self.actor.can(Faculty.ADMINISTER)

    def panels(self) -> Iterable[Panel]:
        act = self.record
        yield Panel("", facts=list(self._summary()))
        sent.note_clients(act)
        yield self._sent_panel()
        if act.answer:
            yield from self._answer_panels(act.answer)
        pages = self._pages()
        if pages.has_other_pages():
            yield Panel("", template="api/pages.html", data=pages)
        if act.request_id is None and TokenAct.reviewable_by(self.actor).filter(pk=act.pk).exists():
            yield Panel("", template="api/review.html", data=act)

    def _summary(self) -> Iterator[Fact]:
        act = self.record
        route = sent.route_of(act)
        yield _("State"), _state_badge(act)
        yield _("Operator"), self.linked(act.operator)
        yield _("Token"), f"{act.token} · {act.token.state}"
        yield from self.facts_of(act, "at", "amount")
        if about := self._readable(route.resource, [act.record_id or 0]):
            yield _("About"), self.linked(next(iter(about.values())))
        yield from self.facts_of(act, *(name for name in ("reviewed_by", "reviewed_at", "note") if getattr(act, name)))
        yield "POST", route.address(act.record_id)
        if self.with_clients:
            yield "Idempotency-Key", act.key

    def _readable(self, resource: Resource, ids: list[int]) -> dict[int, models.Model]:
        """Of these records, those that the reader could get from the API too."""
        if not self.actor.can(*resource.readers):
            return {}
        return {record.pk: record for record in resource.records(self.actor).filter(pk__in=ids)}

    def _page_of(self, rows: list[Json]) -> list[Json]:
        return list(Paginator(rows, ROWS_A_PAGE).get_page(self.request.GET.get("page")))

    def _sent_panel(self) -> Panel:
        act = self.record
        facts = sent.sent_facts(act, with_clients=self.with_clients)
        table = None
        if declared := sent.entry_fields(act):
            entries = self._page_of(act.sent[sent.ENTRIES])
            rows = [sent.readable(entry, declared, with_clients=self.with_clients) for entry in entries]
            table = _table(rows, declared)
        return Panel(_("What was sent"), text="" if facts else _("The call has no fields."), facts=facts, table=table)

    def _answer_panels(self, answer: Json) -> Iterator[Panel]:
        """Its records as they were answered, each with a link to how it stands now."""
        route = sent.route_of(self.record)
        resource = route.write.gives
        counts: list[Fact] = []
        if route.write.batch:
            counts = [(label, formats.number(answer[name])) for name, label in _COUNT_LABELS.items()]
        answered = self._page_of(route.rows(answer))
        records = self._readable(resource, [row["id"] for row in answered])
        stated = {name for row in answered for name, value in row.items() if value not in (None, "")}
        fields = resource.serializer().fields
        declared = {name: field for name, field in fields.items() if name in stated - {"id", "workings"}}
        rows = [
            {"link": self.linked(records[row["id"]]), **sent.readable(row, declared, with_clients=True)}
            for row in answered
            if row["id"] in records
        ]
        text = "" if len(rows) == len(answered) else _("It was carried out. Your key cannot read its records.")
        table = _table(rows, declared, link=_column(_("Record"))) if rows else None
        yield Panel(_("What came of it"), text=text, facts=counts, table=table)
        if self.with_clients:
            for warning in answer.get("warnings", [])[:10]:
                yield Panel("", warning=warning["detail"])

    def _pages(self) -> "Page[int]":
        """A long batch's entries and its results turn their pages together."""
        act = self.record
        results = sent.route_of(act).rows(act.answer) if act.answer else []
        longest = max(len(act.sent.get(sent.ENTRIES, ())), len(results))
        return Paginator(range(longest), ROWS_A_PAGE).get_page(self.request.GET.get("page"))


def _column(label: StrOrPromise, *, is_figure: bool = False) -> tables.Column:
    return tables.Column(verbose_name=label, attrs={"cell": {"class": "figure" if is_figure else "whole"}})


def _table(rows: list[dict[str, object]], declared: dict[str, Field], **first: tables.Column) -> tables.Table:
    """Its columns bear the API's names."""
    columns = {
        name: _column(format_html("<code>{}</code>", name), is_figure=isinstance(field, Figure))
        for name, field in declared.items()
    }
    return tables.Table(rows, extra_columns=[*first.items(), *columns.items()], orderable=False)


class Review(Command):
    access = Access(REVIEWERS, REVIEWERS)

    def perform(self) -> str:
        posted = self.request.POST
        ids = [int(text) for text in posted.getlist("act") if text.isascii() and text.isdigit() and len(text) < 19]
        question = "question" in posted
        note = posted.get("note", "").replace("\x00", "")
        count = review_acts(by=self.actor, act_ids=ids, question=question, note=note)
        text = _("Acts questioned: {count}.") if question else _("Acts marked as reviewed: {count}.")
        messages.success(self.request, text.format(count=count))
        return self.back("token-acts")


urlpatterns = [
    path("token-acts/", Acts.as_view(), name="token-acts"),
    path("token-acts/review/", Review.as_view(), name="token-acts-review"),
    path("token-acts/<int:key>/", ActPage.as_view(), name="token-act"),
]

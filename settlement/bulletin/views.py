"""The daily bulletin, for anyone: as a page, a PDF and data."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse, JsonResponse
from django.urls import path
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from exchange.core import charts, clock, formats, pdf
from exchange.core.access import PUBLIC
from exchange.core.money import ZERO, rounded
from exchange.core.screens.display import NOTHING
from exchange.core.screens.views import Action, Panel, Screen, download, url
from exchange.jobs.views import RunJob
from exchange.rulebook.book import Rulebook
from settlement.bulletin import tasks
from settlement.bulletin.models import Bulletin
from settlement.bulletin.sections import COLUMNS, SECTIONS, Column, index_level

LARGEST = 8  # securities in the bar chart
HISTORY = 90  # editions in the index's chart


def tables_of(bulletin: Bulletin) -> list[dict[str, Any]]:
    """The sections that have rows, as `bulletin/table.html` takes them."""
    tables = []
    for name, section in SECTIONS.items():
        columns = [COLUMNS[column] for column in section.columns]
        rows = [_shown_row(row, columns) for row in bulletin.sections.get(name, ())]
        if rows:
            headings = [(column.heading, column.show, column.is_figure) for column in columns]
            tables.append({"title": section.title, "columns": headings, "rows": rows})
    return tables


def _shown_row(row: list[str | None], columns: list[Column]) -> list[tuple[str, bool]]:
    """Each cell's text, and whether it is aligned as a figure."""
    return [
        (NOTHING if cell is None else column.show(cell), column.is_figure)
        for cell, column in zip(row, columns, strict=True)
    ]


def _records(bulletin: Bulletin, name: str) -> list[dict[str, Any]]:
    """A section's rows, with each cell under its column's name."""
    return [dict(zip(SECTIONS[name].columns, row, strict=True)) for row in bulletin.sections.get(name, ())]


def charts_of(bulletin: Bulletin) -> list[Panel]:
    return [panel for panel in (_most_traded_chart(bulletin), _index_chart(bulletin)) if panel.chart]


def _most_traded_chart(bulletin: Bulletin) -> Panel:
    spot = _millions_traded(bulletin, "shares", "paper")
    term = _millions_traded(bulletin, "term")
    total = _millions_traded(bulletin, "shares", "paper", "term")
    largest = sorted(total, key=lambda mnemonic: -total[mnemonic])[:LARGEST]
    bars = [(mnemonic, spot[mnemonic], term[mnemonic]) for mnemonic in largest]
    title = _("Most traded, in millions")
    return Panel(title, chart=charts.bar_chart(title, bars), legend=(_("Spot"), _("Term trades")))


def _millions_traded(bulletin: Bulletin, *sections: str) -> defaultdict[str, Decimal]:
    millions = defaultdict[str, Decimal](lambda: ZERO)
    for name in sections:
        for record in _records(bulletin, name):
            millions[record["mnemonic"]] += rounded(Decimal(record["value"]) / 10**6)
    return millions


def _index_chart(bulletin: Bulletin) -> Panel:
    editions = Bulletin.objects.filter(day__lte=bulletin.day).order_by("-day", "-id").distinct("day")[:HISTORY]
    levels = [(day, index_level(rows)) for day, rows in editions.values_list("day", "sections__index") if rows]
    title = _("Share index")
    return Panel(title, chart=charts.line_chart(title, sorted(levels)))


class Page(Screen):
    access = PUBLIC
    template_name = "bulletin/page.html"

    @cached_property
    def bulletin(self) -> Bulletin | None:
        """The day's last edition, or that of the nearest day before."""
        return Bulletin.objects.filter(day__lte=self.day).first()

    def heading(self) -> str:
        title = _("Daily bulletin")
        return f"{title} {self.bulletin or ''}"

    def actions(self) -> Iterable[Action]:
        if self.bulletin:
            yield Action("PDF", url("bulletin-pdf", date=self.bulletin.day))
            yield Action(_("Data"), url("bulletin-data", date=self.bulletin.day))
        yield Action(_("Publish today's"), url("run-bulletin"), post={})
        is_published = self.bulletin is not None and self.bulletin.day == self.day
        if not is_published and Rulebook().calendar.is_open(self.day) and self.day < clock.today():
            label = _("Publish that of {day}").format(day=formats.day(self.day))
            yield Action(label, url("run-bulletin", date=self.day), post={})

    def panels(self) -> Iterable[Panel]:
        return charts_of(self.bulletin) if self.bulletin else [Panel("", text=_("No bulletin has been published."))]

    def context(self) -> dict[str, Any]:
        return {
            "tables": tables_of(self.bulletin) if self.bulletin else [],
            "day": self.bulletin.day if self.bulletin else self.day,
        }


class File(Page):
    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        if self.bulletin is None:
            raise Http404
        return self.file(self.bulletin)

    def file(self, bulletin: Bulletin) -> HttpResponse:
        """Drawn once for each edition, since anyone may ask."""
        name = f"bulletins/{bulletin.day}-{bulletin.pk}.pdf"
        if not default_storage.exists(name):
            with translation.override("es-co"):
                context = {"bulletin": bulletin, "tables": tables_of(bulletin), "charts": charts_of(bulletin)}
            name = default_storage.save(name, ContentFile(pdf.render("bulletin/document.html", context)))
        with default_storage.open(name) as file:
            return download(file.read(), f"boletin-{bulletin.day}.pdf", "application/pdf", inline=True)


class Data(File):
    def file(self, bulletin: Bulletin) -> HttpResponse:
        sections = {name: _records(bulletin, name) for name in SECTIONS}
        return JsonResponse({"date": bulletin.day, "published_at": bulletin.published_at, **sections})


urlpatterns = [
    path("bulletin/", Page.as_view(), name="bulletin"),
    path("bulletin/pdf/", File.as_view(), name="bulletin-pdf"),
    path("bulletin/data/", Data.as_view(), name="bulletin-data"),
    path("bulletin/publish/", RunJob.as_view(kind=tasks.bulletin, page="bulletin"), name="run-bulletin"),
]

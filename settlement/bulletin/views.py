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
from settlement.bulletin.sections import COLUMNS, SECTIONS

LARGEST = 8
HISTORY = 90


def tables_of(bulletin: Bulletin) -> list[dict[str, Any]]:
    tables = []
    for name, section in SECTIONS.items():
        columns = [(*COLUMNS[each], COLUMNS[each][1] in (formats.number, formats.money)) for each in section.columns]
        rows = [
            [
                (NOTHING if cell is None else show(cell), figure)
                for cell, (_label, show, figure) in zip(row, columns, strict=True)
            ]
            for row in bulletin.sections.get(name, ())
        ]
        tables += [{"title": section.title, "columns": columns, "rows": rows}] * bool(rows)
    return tables


def charts_of(bulletin: Bulletin) -> list[Panel]:
    values = defaultdict[str, list[Decimal]](lambda: [ZERO, ZERO])
    for name, later in (("shares", 0), ("paper", 0), ("term", 1)):
        for row in bulletin.sections[name]:
            values[row[0]][later] += rounded(Decimal(row[SECTIONS[name].columns.index("value")]) / 10**6)
    largest = sorted(values, key=lambda name: -sum(values[name]))[:LARGEST]
    bars = [(name, values[name][0], values[name][1]) for name in largest]
    editions = Bulletin.objects.filter(day__lte=bulletin.day).order_by("-day", "-id").distinct("day")[:HISTORY]
    levels = [(day, Decimal(rows[0][0])) for day, rows in editions.values_list("day", "sections__index") if rows][::-1]
    most = _("Most traded, in millions")
    index = _("Share index")
    drawn = [
        Panel(most, chart=charts.bar_chart(most, bars), legend=(_("Spot"), _("Term trades"))),
        Panel(index, chart=charts.line_chart(index, levels)),
    ]
    return [each for each in drawn if each.chart]


class Page(Screen):
    access = PUBLIC
    template_name = "bulletin/page.html"

    @cached_property
    def bulletin(self) -> Bulletin | None:
        """The day's last edition, or that of the nearest day before."""
        return Bulletin.objects.filter(day__lte=self.day).first()

    def heading(self) -> str:
        return " ".join(map(str, (_("Daily bulletin"), self.bulletin or "")))

    def actions(self) -> Iterable[Action]:
        if self.bulletin:
            yield Action("PDF", url("bulletin-pdf", date=self.bulletin.day))
            yield Action(_("Data"), url("bulletin-data", date=self.bulletin.day))
        yield Action(_("Publish today's"), url("run-bulletin"), post={})
        missed = not (self.bulletin and self.bulletin.day == self.day) and Rulebook().calendar.is_open(self.day)
        if missed and self.day < clock.today():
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
        if not (bulletin := self.bulletin):
            raise Http404
        return self.file(bulletin)

    def file(self, bulletin: Bulletin) -> HttpResponse:
        """Drawn once for each edition, since anyone may ask."""
        if not default_storage.exists(name := f"bulletins/{bulletin.day}-{bulletin.pk}.pdf"):
            with translation.override("es-co"):
                context = {"bulletin": bulletin, "tables": tables_of(bulletin), "charts": charts_of(bulletin)}
            name = default_storage.save(name, ContentFile(pdf.render("bulletin/document.html", context)))
        with default_storage.open(name) as file:
            return download(file.read(), f"boletin-{bulletin.day}.pdf", "application/pdf", inline=True)


class Data(File):
    def file(self, bulletin: Bulletin) -> HttpResponse:
        sections = {
            name: [dict(zip(each.columns, row, strict=True)) for row in bulletin.sections.get(name, ())]
            for name, each in SECTIONS.items()
        }
        return JsonResponse({"date": bulletin.day, "published_at": bulletin.published_at, **sections})


urlpatterns = [
    path("bulletin/", Page.as_view(), name="bulletin"),
    path("bulletin/pdf/", File.as_view(), name="bulletin-pdf"),
    path("bulletin/data/", Data.as_view(), name="bulletin-data"),
    path("bulletin/publish/", RunJob.as_view(kind=tasks.bulletin, page="bulletin"), name="run-bulletin"),
]

"""Loading a file on screen (upload, preview, confirm), and downloading a report."""

import codecs
import re
import secrets
from collections.abc import Iterable, Sequence
from datetime import timedelta
from itertools import chain
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, Access, may_open
from exchange.core.files import Loader, Query, Report, load
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.views import Action, FormScreen, Screen, download, url
from exchange.core.tabular import cells, spelling, writer
from exchange.core.tabular.reader import Hints
from rueda.catalog import LOADERS, REPORTS

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CONFIRM = ("confirm", _("Confirm and load"))
CHECK = ("check", _("Check again"))
PREVIEWED_ROWS = 15
UPLOADS = "uploads"
KEPT_FOR = timedelta(hours=12)


def table_file(name: str, header: Sequence[str], rows: Iterable[Sequence[Any]], kind: str) -> HttpResponseBase:
    if kind == "xlsx":
        return download(writer.xlsx(header, rows), f"{name}.xlsx", XLSX)
    # The mark tells Excel that the file is UTF-8.
    chunks = chain([codecs.BOM_UTF8], (chunk.encode() for chunk in writer.csv_chunks(header, rows)))
    disposition = {"Content-Disposition": f'attachment; filename="{name}.csv"'}
    return StreamingHttpResponse(chunks, content_type="text/csv; charset=utf-8", headers=disposition)


class LoadForm(Form):
    file = forms.FileField(label=_("File"), required=False, help_text=_("CSV, TSV, xlsx or xls."))
    pasted = forms.CharField(
        label=_("Or paste cells from a spreadsheet, with their header"),
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5, "spellcheck": "false", "wrap": "off"}),
    )
    decimal = forms.ChoiceField(
        label=_("Decimal mark"),
        required=False,
        choices=[("", _("As the file shows")), (spelling.COMMA, "1.234,56"), (spelling.POINT, "1,234.56")],
    )
    dates = forms.ChoiceField(
        label=_("Dates"),
        required=False,
        choices=[
            ("", _("As the file shows")),
            (spelling.DAY_FIRST, _("Day first")),
            (spelling.MONTH_FIRST, _("Month first")),
        ],
    )
    kept = forms.CharField(required=False, widget=forms.HiddenInput)


class LoadScreen(FormScreen):
    """The upload waits on the server between the preview and the confirmation, under its operator's name."""

    template_name = "desks/load.html"
    form_class = LoadForm
    cancel_url = "files"
    submit = _("Preview")
    loader: Loader

    def heading(self) -> str:
        return _("Load: {kind}").format(kind=self.loader.title)

    def actions(self) -> Iterable[Action]:
        if not self.loader.reader:
            yield Action(_("Download a template"), f"{self.request.path}?template=1")

    def adjust(self, form: Form) -> None:
        if self.loader.reader:
            form.fields["file"].help_text = _("The file as it is published.")
            for name in ("pasted", "decimal", "dates"):
                form.fields[name].widget = forms.HiddenInput()
        for column in self.loader.columns:
            if column.option and not (column.name == "member" and self.actor.member_id):
                label = _("{column}, if the file does not say").format(column=self.header(column))
                form.fields[column.name] = LineField(label=label, required=False, max_length=40)

    def header(self, column: Any) -> str:
        return str(column.spanish if formats.in_spanish() else column.name)

    def context(self) -> dict[str, Any]:
        return super().context() | {"columns": () if self.loader.reader else self.loader.columns}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "template" not in request.GET:
            return super().get(request, *args, **kwargs)
        return table_file(self.loader.kind, [self.header(c) for c in self.loader.columns if not c.rare], [], "xlsx")

    def perform(self, data: dict[str, Any]) -> HttpResponseBase:
        fresh = bool(data["file"] or data["pasted"].strip())
        token = self.keep(data) if fresh else data["kept"]
        name = f"{UPLOADS}/{self.actor.operator_id}-{token}"
        if not (re.fullmatch(r"[0-9a-f]{32}", token) and default_storage.exists(name)):
            raise Refusal("no-file", _("Choose a file, or paste some cells."), field="file")
        with default_storage.open(name) as file:
            content = file.read()
        values = {column.name: data.get(column.name, "") for column in self.loader.columns if column.option}
        hints = Hints(data["decimal"], data["dates"], values)
        confirmed = "confirm" in self.request.POST and not fresh
        self.form.data = self.request.POST.dict() | {"kept": token, "pasted": ""}
        self.form.fields["file"].help_text = _("Rueda keeps what you sent. Choose a file only to replace it.")
        try:
            loaded = load(self.loader, content, by=self.actor, hints=hints, dry_run=not confirmed)
        except Refusal as refusal:
            return self.render_to_response(
                self.get_context_data(problems=refusal.problems, buttons=[CHECK]), status=422
            )
        if confirmed:
            messages.success(self.request, f"{self.loader.title}: {loaded.outcome}")
            return redirect(self.loader.list_url or self.loader.kind)
        shown = [column for column in self.loader.columns if column.name in loaded.table.headers]
        rows = [(row, [values.get(c.name) for c in shown]) for row, values in loaded.table.rows[:PREVIEWED_ROWS]]
        preview = {
            "headers": [loaded.table.headers[c.name] for c in shown],
            "rows": rows,
            "count": loaded.count,
        }
        return self.render_to_response(
            self.get_context_data(outcome=loaded.outcome, preview=preview, buttons=[CONFIRM, CHECK])
        )

    def keep(self, data: dict[str, Any]) -> str:
        if data["file"] and data["file"].size > cells.MOST_BYTES:
            raise cells.too_large()
        token = secrets.token_hex(16)
        content = data["file"] or ContentFile(data["pasted"].encode())
        default_storage.save(f"{UPLOADS}/{self.actor.operator_id}-{token}", content)
        for name in default_storage.listdir(UPLOADS)[1]:
            if default_storage.get_modified_time(f"{UPLOADS}/{name}") < timezone.now() - KEPT_FOR:
                default_storage.delete(f"{UPLOADS}/{name}")
        return token


class PeriodForm(Form):
    date = DateField(required=False)
    start = DateField(required=False)
    end = DateField(required=False)


class ReportFile(Screen):
    report: Report

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        form = PeriodForm(request.GET, actor=self.actor)
        try:
            if not form.is_valid():
                raise Refusal("bad-period", _("Give one date, or a first and a last date."))
            day, start, end = (form.cleaned_data[name] for name in ("date", "start", "end"))
            query = Query.of(
                self.report, self.actor, day=day or (None if start or end else clock.today()), start=start, end=end
            )
        except Refusal as refusal:
            self.say(refusal)
            return redirect("files")
        name = f"{self.report.name}-{query.start}" if self.report.dated else self.report.name
        return table_file(name, self.report.columns, self.report.rows(query), request.GET.get("format", "csv"))


class Files(Screen):
    access = Access(EVERYONE)
    template_name = "desks/files.html"
    title = _("Files and reports")

    def context(self) -> dict[str, Any]:
        loads = [(loader.title, url(f"load-{kind}")) for kind, loader in LOADERS.items()]
        reports = [(report, url(f"report-{name}")) for name, report in REPORTS.items()]
        return {
            "loads": [each for each in loads if may_open(self.actor, each[1])],
            "reports": [each for each in reports if may_open(self.actor, each[1])],
            "today": clock.today(),
        }


def _screen(base: type[Screen], **attributes: Any) -> Any:
    screen: Any = type(base.__name__, (base,), attributes)
    return screen.as_view()


urlpatterns = [
    path("files/", Files.as_view(), name="files"),
    *(
        path(
            f"files/load/{kind}/",
            _screen(LoadScreen, loader=each, access=Access.only(each.faculty)),
            name=f"load-{kind}",
        )
        for kind, each in LOADERS.items()
    ),
    *(
        path(f"files/reports/{name}/", _screen(ReportFile, report=each, access=each.access), name=f"report-{name}")
        for name, each in REPORTS.items()
    ),
]

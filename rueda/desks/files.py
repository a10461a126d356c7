"""Loading a file on screen (upload, preview, confirm), and downloading a report."""

import codecs
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from itertools import chain
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.base import ContentFile
from django.http import HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.acts import Sheet
from exchange.controls.kinds import Control
from exchange.controls.screens import Controlled
from exchange.controls.storing import content_of
from exchange.core import clock, disclosure, formats
from exchange.core.access import EVERYONE, Access, may_open
from exchange.core.files import Loaded, Loader, Query, Report, load
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.uploads import (
    KEPT_FOR,  # noqa: F401 (released under this module's name)
    UPLOADS,  # noqa: F401 (released under this module's name)
    keep_upload,
    kept_upload,
)
from exchange.core.screens.views import Action, FormScreen, Screen, download, url
from exchange.core.tabular import cells, spelling, writer
from exchange.core.tabular.columns import Column
from exchange.core.tabular.reader import Hints
from exchange.core.tabular.writer import XLSX
from exchange.workflow.kinds import KINDS
from rueda.catalog import LOADERS, REPORTS

CONFIRM = ("confirm", _("Confirm and load"))
ASK = ("confirm", _("Send the request"))
CHECK = ("check", _("Check again"))
PREVIEWED_ROWS = 15
PASTED = "pasted.txt"

Upload = dict[str, Any]  # the file, and the fields of its `Hints`


def table_file(name: str, header: Sequence[str], rows: Iterable[Sequence[object]], kind: str) -> HttpResponseBase:
    if kind == "xlsx":
        return download(writer.xlsx(header, rows), f"{name}.xlsx", XLSX)
    # The byte-order mark tells Excel that the file is UTF-8.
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
    kept_name = LineField(required=False, widget=forms.HiddenInput, max_length=255)


class LoadScreen(FormScreen):
    """The upload waits on the server between the preview and the confirmation, under its operator's name."""

    template_name = "desks/load.html"
    form_class = LoadForm
    cancel_url = "files"
    submit = _("Preview")
    loader: Loader
    sheet: Sheet | None = None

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

    def header(self, column: Column) -> str:
        return str(column.spanish if formats.in_spanish() else column.name)

    def context(self) -> dict[str, Any]:
        return super().context() | {"columns": () if self.loader.reader else self.loader.columns}

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if "template" not in request.GET:
            return super().get(request, *args, **kwargs)
        headers = [self.header(column) for column in self.loader.columns if not column.rare]
        return table_file(self.loader.kind, headers, [], "xlsx")

    def perform(self, data: dict[str, Any]) -> str | HttpResponseBase:
        """Preview the upload, or load it if the user confirms one that has been previewed."""
        is_new = bool(data["file"] or data["pasted"].strip())
        token = self.keep(data) if is_new else data["kept"]
        content = self._read_kept(token)
        confirmed = "confirm" in self.request.POST and not is_new
        defaults = {column.name: data.get(column.name, "") for column in self.loader.columns if column.option}
        hints = Hints(data["decimal"], data["dates"], defaults)
        name = _name_of(data, is_new=is_new)
        self.form.data = self.request.POST.dict() | {"kept": token, "kept_name": name, "pasted": ""}
        self.form["file"].help_text = _("Rueda keeps what you sent. Choose a file only to replace it.")
        upload = {"file": ContentFile(content, name), **asdict(hints)}
        try:
            return self.confirm(upload) if confirmed else self.preview(upload)
        except Refusal as refusal:
            context = self.get_context_data(problems=refusal.problems, buttons=[CHECK])
            return self.render_to_response(context, status=422)

    def preview(self, upload: Upload) -> HttpResponseBase:
        self.load(upload, dry_run=True)
        return self.render_to_response(
            self.get_context_data(**self.previewed(upload)), status=422 if self.form.errors else 200
        )

    def previewed(self, upload: Upload) -> dict[str, Any]:
        return {"outcome": self.outcome, "preview": self.sheet, "buttons": [CONFIRM, CHECK]}

    def confirm(self, upload: Upload) -> str | HttpResponseBase:
        return self.carry_out(upload)

    def carry_out(self, data: Upload) -> str:
        self.load(data, dry_run=False)
        messages.success(self.request, f"{self.loader.title}: {self.outcome}")
        return self.loader.list_url or self.loader.kind

    def load(self, upload: Upload, *, dry_run: bool) -> None:
        hints = Hints(upload["decimal"], upload["dates"], upload["values"])
        loaded = load(self.loader, content_of(upload["file"]), by=self.actor, hints=hints, dry_run=dry_run)
        self.outcome = loaded.outcome
        self.sheet = self._sheet(loaded)

    def _sheet(self, loaded: Loaded) -> Sheet:
        table = loaded.table
        names = [column.name for column in self.loader.columns if column.name in table.headers]
        rows = [(number, [values.get(name) for name in names]) for number, values in table.rows[:PREVIEWED_ROWS]]
        return Sheet([table.headers[name] for name in names], rows, loaded.count)

    def keep(self, data: dict[str, Any]) -> str:
        """Store the upload or the pasted cells, and give the token that finds them again."""
        if data["file"] and data["file"].size > cells.MOST_BYTES:
            raise cells.too_large()
        return keep_upload(self.actor, data["file"] or ContentFile(data["pasted"].encode()))

    def _read_kept(self, token: str) -> bytes:
        content = kept_upload(self.actor, token)
        if content is None:
            raise Refusal("no-file", _("Choose a file, or paste some cells."), field="file")
        return content


class ControlledLoadScreen(Controlled, LoadScreen):
    """The confirmation files a request, with the file and its hints, if the load needs a second person."""

    def send(self, data: dict[str, Any]) -> str | HttpResponseBase:
        return self.perform(data)  # a preview comes first

    def previewed(self, upload: Upload) -> dict[str, Any]:
        act = self.act(upload)
        act.outcome = self.outcome
        act.sheet = self.sheet
        if why_two := self.control().why_two(act):
            return super().previewed(upload) | {"why_two": why_two, "buttons": [ASK, CHECK]}
        return super().previewed(upload)

    def confirm(self, upload: Upload) -> str | HttpResponseBase:
        try:
            return self.send_under_control(upload)
        except Refusal as refusal:
            if refusal.code != "no-note":
                raise
            self.form.add_error(self.note_field, refusal.problems[0].remedy)
            return self.preview(upload)

    def carry_out(self, data: Upload) -> str:
        return LoadScreen.carry_out(self, data)

    def typed_facts(self, data: Upload) -> list[tuple[str, str]]:
        return super().typed_facts(data | data["values"])


def _name_of(data: dict[str, Any], *, is_new: bool) -> str:
    if data["file"]:
        return str(data["file"].name)
    return PASTED if is_new else data["kept_name"] or PASTED


class PeriodForm(Form):
    date = DateField(required=False)
    start = DateField(required=False)
    end = DateField(required=False)


class ReportFile(Screen):
    report: Report

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        try:
            query = self._query()
        except Refusal as refusal:
            self.say(refusal)
            return redirect("files")
        if self.report.names_clients:
            disclosure.note(None)
        name = f"{self.report.name}-{query.start}" if self.report.dated else self.report.name
        return table_file(name, self.report.columns, self.report.rows(query), request.GET.get("format", "csv"))

    def _query(self) -> Query:
        """The period that the URL asks for, or today."""
        form = PeriodForm(self.request.GET, actor=self.actor)
        if not form.is_valid():
            raise Refusal("bad-period", _("Give one date, or a first and a last date."))
        day = form.cleaned_data["date"]
        start = form.cleaned_data["start"]
        end = form.cleaned_data["end"]
        if not (day or start or end):
            day = clock.today()
        return Query.of(self.report, self.actor, day=day, start=start, end=end)


class Files(Screen):
    access = Access(EVERYONE)
    template_name = "desks/files.html"
    title = _("Files and reports")

    def context(self) -> dict[str, Any]:
        loads = [(loader.title, url(f"load-{kind}")) for kind, loader in LOADERS.items()]
        reports = [(report, url(f"report-{name}")) for name, report in REPORTS.items()]
        return {
            "loads": [(title, address) for title, address in loads if may_open(self.actor, address)],
            "reports": [(report, address) for report, address in reports if may_open(self.actor, address)],
            "today": clock.today(),
        }


def _screen(base: type[Screen], **attributes: object) -> Callable[..., HttpResponseBase]:
    """A view of a subclass of its own, since access is read from the class."""
    screen: type[Screen] = type(base.__name__, (base,), attributes)
    return screen.as_view()


def _load_screen(loader: Loader) -> Callable[..., HttpResponseBase]:
    access = Access.only(loader.faculty)
    for kind in KINDS.values():
        if isinstance(kind, Control) and loader in kind.loads:
            return _screen(ControlledLoadScreen, loader=loader, access=access, control=type(kind))
    return _screen(LoadScreen, loader=loader, access=access)


urlpatterns = [
    path("files/", Files.as_view(), name="files"),
    *(path(f"files/load/{kind}/", _load_screen(loader), name=f"load-{kind}") for kind, loader in LOADERS.items()),
    *(
        path(f"files/reports/{name}/", _screen(ReportFile, report=report, access=report.access), name=f"report-{name}")
        for name, report in REPORTS.items()
    ),
]

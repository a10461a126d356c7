"""Filling in an opening form, step by step."""

from typing import Any

from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from brokers.clients import rules
from brokers.clients.models import PARTICULARS, BankAccount, Client, OpeningForm, Party
from brokers.clients.models.opening import Line
from brokers.clients.sectors import Sector
from brokers.clients.services import require_third_parties
from brokers.clients.standing import KEEPERS
from exchange.core import clock, db, formats
from exchange.core.access import FIRM_DATA, Actor
from exchange.core.batches import check_figure
from exchange.core.identifiers import clean_document, ungrouped
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.members.services import Members
from exchange.workflow.documents import keep_document
from exchange.workflow.models import Document


@transaction.atomic
def start_form(*, by: Actor, kind: str, document_type: str, document_number: str, name: str) -> OpeningForm:
    """A known client's form begins as a copy of their file. A form that is under way is simply taken up again."""
    by.require(*KEEPERS)
    member = Members().acted_for(by, None)
    require_third_parties(member)
    db.lock(f"forms:{member.pk}")
    identity = {"document_type": document_type, "document_number": clean_document(document_type, document_number)}
    client = Client.visible_to(by).filter(**identity).first()
    same_person = Q(**identity)
    if client:
        same_person |= Q(client=client)
    if under_way := OpeningForm.visible_to(by).filter(same_person, verified_on=None, void=False).first():
        return under_way

    form = OpeningForm(member=member, kind=kind, name=name, client=client, version=1, **identity)
    previous = None
    if client:
        previous = client.forms.filter(version=client.version, void=False).first()
        form.version = client.version + 1
        _copy_answers(form, client, previous)
    if form.is_natural:
        form.sector = Sector.NATURAL
    form.number = Counter.take(f"form:{member.pk}")[0]
    form.started_on = clock.today()
    _save_with_author(form, by)
    if previous:
        _copy_lines(form, previous)
    return form


def _copy_answers(form: OpeningForm, client: Client, previous: OpeningForm | None) -> None:
    """From the previous form or, for a client who was added without one, from the client's own record."""
    if previous:
        form.kind = previous.kind
        for step in rules.STEPS.values():
            for name in step.fields(form):
                setattr(form, name, getattr(previous, name))
    else:
        for name in PARTICULARS:
            setattr(form, name, getattr(client, name))


def _copy_lines(form: OpeningForm, previous: OpeningForm) -> None:
    """The people and the bank accounts that were not struck out."""
    for model, names in rules.LINE_FIELDS.items():
        for line in model._default_manager.filter(form=previous, struck=False).values(*names):  # type: ignore[misc]
            model._default_manager.create(form=form, **line)  # type: ignore[misc]


@transaction.atomic
def save_step(*, by: Actor, form: OpeningForm, step: str, values: dict[str, Any]) -> OpeningForm:
    """A draft may have gaps; what it does say must be well formed."""
    form = locked_draft(by, form)
    for name in rules.STEPS[step].fields(form):
        is_unanswered = name == "politically_exposed" and values.get(name) is None  # the flag then stays as it was
        if name in values and not is_unanswered:
            setattr(form, name, values[name])
    form.document_number = clean_document(form.document_type, form.document_number)
    form.country = form.country.upper()
    form.depository_account = ungrouped(form.depository_account)
    form.dcv_account = ungrouped(form.dcv_account)
    rules.check_particulars(form)
    for name in ("birth_date", "certificate_date"):
        day = getattr(form, name)
        if day and day > clock.today():
            raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(day)), field=name)
    require_free_document(form)
    _save_with_author(form, by)
    return form


@transaction.atomic
def add_line(*, by: Actor, form: OpeningForm, line: Line) -> None:
    """Add a person or a bank account. The same one again changes nothing."""
    form = locked_draft(by, form)
    if isinstance(line, Party):
        line.document_number = clean_document(line.document_type, line.document_number)
        if line.share is not None:
            check_figure(line.share, field="share", places=2, most=100)
    values = {name: getattr(line, name) for name in rules.LINE_FIELDS[type(line)]}
    model: Any = type(line)  # Django gives the abstract `Line` no manager
    model.objects.get_or_create(form=form, struck=False, **values)
    _save_with_author(form, by)


@transaction.atomic
def strike_line(*, by: Actor, line: Party | BankAccount) -> None:
    """Strike out a person or a bank account. It stays on record."""
    form = locked_draft(by, line.form)
    line.struck = True
    line.save()
    _save_with_author(form, by)


@transaction.atomic
def void_form(*, by: Actor, form: OpeningForm) -> None:
    """Abandon a draft. It keeps its number."""
    form = locked_draft(by, form)
    form.void = True
    _save_with_author(form, by)


@transaction.atomic
def add_document(*, by: Actor, client: Client, file: "File[bytes]") -> Document:
    """Keep a supporting document in the client's file."""
    by.require(*KEEPERS)
    client = Client.visible_to(by).get(pk=client.pk)
    return keep_document(by=by, upload=file, subject=client, member_id=client.member_id, readers=FIRM_DATA.read)


def locked_draft(by: Actor, form: OpeningForm) -> OpeningForm:
    """The form, read afresh and locked. One that is no longer a draft is refused."""
    by.require(*KEEPERS)
    form = OpeningForm.visible_to(by).select_for_update().get(pk=form.pk)
    if not form.is_draft:
        raise Refusal("not-a-draft", _("Only a draft can change. This form is: {state}.").format(state=form.state))
    return form


def require_free_document(form: OpeningForm) -> None:
    """Refuse an identity document that another of the firm's clients already has."""
    others = Client.objects.filter(member=form.member_id).exclude(pk=form.client_id or 0)
    if owner := others.filter(document_type=form.document_type, document_number=form.document_number).first():
        cause = _("{value} already belongs to {owner}.").format(value=form.document, owner=owner)
        raise Refusal("taken", cause, field="document_number", remedy=_("Update that client's form instead."))


def _save_with_author(form: OpeningForm, by: Actor) -> None:
    """Whoever typed any of a form is recorded, since they may not verify it."""
    form.authors = sorted({*form.authors, by.operator_id or 0})
    form.save()

"""A second person verifies an opening form against its documents, and only then does it count."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients import rules
from brokers.clients.models import PARTICULARS, Client, OpeningForm
from brokers.clients.opening import locked_draft, require_free_document
from brokers.clients.standing import KEEPERS, follow_up
from exchange.core import clock, db
from exchange.core.access import Actor
from exchange.core.refusals import Problem, Refusal
from exchange.workflow.figures import Reader, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

SIGNED_FORM = DutyKind("client-form", _("The form, signed"), "CU 2.2.4", KEEPERS)
IDENTITY = DutyKind("client-identity", _("Copy of the identity document"), "CU 2.2.4", KEEPERS)
EXISTENCE = DutyKind("client-existence", _("The client's certificate of existence"), "CU 2.2.4", KEEPERS)


def faults_of(form: OpeningForm) -> list[Problem]:
    return list(rules.faults(form, list(form.parties.filter(struck=False)), clock.today()))


class Verification(AuditedKind):
    name = "client-form"
    title = _("Verification of an opening form")
    article = "CU 2.2.4"
    askers = KEEPERS
    deciders = KEEPERS

    def form(self, request: Request) -> OpeningForm:
        return OpeningForm.objects.get(pk=request.data["form"], member=request.member_id or 0)

    def check(self, request: Request) -> None:
        form = self.form(request)
        require_free_document(form)
        if faults := faults_of(form):
            raise Refusal.of(faults)

    def checklist(self, request: Request) -> list[Item]:
        form = self.form(request)
        identity_verified = form.client and form.client.version and form.client.document == form.document
        items = [Item(SIGNED_FORM)]
        if not identity_verified:
            items.append(Item(IDENTITY))
        if not form.is_natural:
            items.append(Item(EXISTENCE))
        return items

    def facts(self, request: Request) -> list[tuple[StrOrPromise, object]]:
        form = self.form(request)
        return [(_("Opening form"), form), (_("Document"), form.document), (_("Version"), form.version)]

    def apply(self, request: Request, by: Actor) -> Client:
        """Copy the form to its client, who is created if this is the first version."""
        db.lock(f"register:{Client._meta.label}")
        self.check(request)
        form = self.form(request)
        if by.operator_id in form.authors:
            raise Refusal("second-person", _("Whoever filled in any part of a form cannot verify it."))
        is_new = form.client is None
        client = _copy_to_client(form)
        form.verified_on = client.form_date
        form.verified_by_id = by.operator_id
        form.save()
        if is_new:
            follow_up(by=by, created=[client], changed=[])
        else:
            follow_up(by=by, created=[], changed=[client])
        return client

    def rehearse(self, request: Request) -> None:
        """Without a verifier, and without the screening, which would number an alert."""
        self.check(request)
        form = self.form(request)
        _copy_to_client(form)
        form.save()

    def watch(self, request: Request) -> Reader:
        db.lock(f"register:{Client._meta.label}")
        return super().watch(request)

    def concerns(self, request: Request) -> OpeningForm:
        return self.form(request)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        form = as_of.one(self.form(request))
        sentence = _("Updates the file of {client}") if form.client_id else _("Opens an account for {client}")
        return Subject(sentence.format(client=form.name))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        for client in as_of.each(Client.objects.filter(forms=request.data["form"])):
            yield from figures_of(client, *PARTICULARS, "form_date", "version", firm=client.member_id)


def _copy_to_client(form: OpeningForm) -> Client:
    """It saves the client, but not the form."""
    client = form.client or Client(member=form.member)
    for name in PARTICULARS:
        setattr(client, name, getattr(form, name))
    client.form_date = clock.today()
    client.version = form.version
    if form.parties.filter(struck=False, politically_exposed=True).exists():
        client.politically_exposed = True
    client.save()
    form.client = client
    return client


@transaction.atomic
def submit_form(*, by: Actor, form: OpeningForm) -> Request:
    """The form is frozen while it waits. If it is rejected or withdrawn, it is a draft again."""
    form = locked_draft(by, form)
    form.request = file_request(by=by, kind=Verification, summary=str(form), data={"form": form.pk})
    form.save()
    return form.request

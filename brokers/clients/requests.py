"""A second person verifies an opening form against its documents, and only then does it count."""

from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from brokers.clients import rules
from brokers.clients.models import PARTICULARS, Client, OpeningForm
from brokers.clients.opening import locked_draft, require_free_document
from brokers.clients.standing import KEEPERS, follow_up
from exchange.core import clock, db
from exchange.core.access import Actor
from exchange.core.refusals import Problem, Refusal
from exchange.workflow.kinds import DutyKind, Item, RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

SIGNED_FORM = DutyKind("client-form", _("The form, signed"), "CU 2.2.4", KEEPERS)
IDENTITY = DutyKind("client-identity", _("Copy of the identity document"), "CU 2.2.4", KEEPERS)
EXISTENCE = DutyKind("client-existence", _("The client's certificate of existence"), "CU 2.2.4", KEEPERS)


def faults_of(form: OpeningForm) -> list[Problem]:
    return list(rules.faults(form, list(form.parties.filter(struck=False)), clock.today()))


class Verification(RequestKind):
    name, title, article = "client-form", _("Verification of an opening form"), "CU 2.2.4"
    askers = deciders = KEEPERS

    def form(self, request: Request) -> OpeningForm:
        return OpeningForm.objects.get(pk=request.data["form"], member=request.member_id or 0)

    def check(self, request: Request) -> None:
        form = self.form(request)
        require_free_document(form)
        if faults := faults_of(form):
            raise Refusal.of(faults)

    def checklist(self, request: Request) -> list[Item]:
        form = self.form(request)
        known = form.client and form.client.version and form.client.document == form.document
        return [
            Item(SIGNED_FORM),
            *([] if known else [Item(IDENTITY)]),
            *([] if form.is_natural else [Item(EXISTENCE)]),
        ]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        form = self.form(request)
        return [(_("Opening form"), form), (_("Document"), form.document), (_("Version"), form.version)]

    def apply(self, request: Request, by: Actor) -> Client:
        db.lock(f"register:{Client._meta.label}")
        self.check(request)
        form = self.form(request)
        if by.operator_id in form.authors:
            raise Refusal("second-person", _("Whoever filled in any part of a form cannot verify it."))
        client, is_new = form.client or Client(member=form.member), form.client is None
        vars(client).update({name: getattr(form, name) for name in PARTICULARS})
        client.form_date, client.version = clock.today(), form.version
        client.politically_exposed |= form.parties.filter(struck=False, politically_exposed=True).exists()
        client.save()
        form.client, form.verified_on, form.verified_by_id = client, client.form_date, by.operator_id
        form.save()
        follow_up(by=by, created=[client] if is_new else [], changed=[] if is_new else [client])
        return client


@transaction.atomic
def submit_form(*, by: Actor, form: OpeningForm) -> Request:
    """The form is frozen while it waits. If it is rejected or withdrawn, it is a draft again."""
    form = locked_draft(by, form)
    form.request = file_request(by=by, kind=Verification, summary=str(form), data={"form": form.pk})
    form.save()
    return form.request

from collections.abc import Iterable

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client, OpeningForm
from exchange.core.invariants import firms_with_gaps, invariant


@invariant(_("Each firm's opening forms are numbered consecutively."))
def forms_are_consecutive() -> Iterable[object]:
    return firms_with_gaps(OpeningForm)


@invariant(_("A client with a verified form agrees with it."))
def clients_follow_their_forms() -> Iterable[object]:
    same = {name: OuterRef(name) for name in ("version", "name", "document_number", "tax_status", "depository_account")}
    forms = OpeningForm.objects.filter(client=OuterRef("pk"), verified_on=OuterRef("form_date"), **same)
    return Client.objects.filter(~Exists(forms), version__gt=0)

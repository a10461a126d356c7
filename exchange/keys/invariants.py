from collections.abc import Iterable

from django.db.models import F, Q
from django.db.models.fields.json import KT
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant, new_invariant
from exchange.keys.models import Handover
from exchange.workflow.models import Request


@invariant(_("The halves of each code that sets a password were held by two people, and neither was its key's holder."))
def halves_were_apart() -> Iterable[object]:
    one_person = Q(first_holder__document_number=F("second_holder__document_number"))
    nobody = Q(first_holder=None) | Q(second_holder=None)
    the_holder = Q(second_holder=F("operator")) | Q(first_holder=F("operator"))
    return Handover.objects.filter(one_person | nobody | the_holder, sent_to="")


@new_invariant(_("Nobody approved a request about their own key."))
def holders_did_not_approve() -> Iterable[Request]:
    approved = Request.objects.filter(kind__startswith="key-", state=Request.State.APPROVED)
    return approved.alias(code=KT("data__code")).filter(closed_by__code=F("code"))

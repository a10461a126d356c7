from collections.abc import Iterable

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from exchange.keys.models import Token, TokenAct
from exchange.workflow.models import Request

APPROVED = Request.State.APPROVED


@invariant(_("An API token's second person is not its holder, and approved the terms that it has."))
def tokens_have_a_second_person() -> Iterable[object]:
    yield from Token.objects.filter(reviewed_by=F("operator")).values_list("pk", flat=True)
    for token in Token.objects.exclude(request=None).select_related("request"):
        request = token.request
        assert request
        approved = (request.state, request.filed_by_id, request.closed_by_id, request.data.get("faculties"))
        if approved != (APPROVED, token.operator_id, token.reviewed_by_id, token.faculties):
            yield token.pk


@invariant(_("No act of an API token was reviewed by its holder, or by the filer of the request that it approved."))
def acts_have_a_second_person() -> Iterable[object]:
    by_the_same = Q(reviewed_by=F("token__operator")) | Q(reviewed_by=F("filer"))
    return TokenAct.objects.filter(by_the_same).values_list("pk", flat=True)


@invariant(_("An API call that was held is carried out exactly when its request is approved."))
def held_calls_follow_their_requests() -> Iterable[object]:
    is_done = Q(answer__isnull=False)
    is_approved = Q(request__state=APPROVED)
    held = TokenAct.objects.exclude(request=None)
    return held.filter(is_done ^ is_approved).values_list("pk", flat=True)

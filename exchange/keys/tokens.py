"""API tokens. A token never has more permissions than its operator's key, and ends with it."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta
from decimal import Decimal

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.keys import dated
from exchange.keys.models import Token
from exchange.keys.services import may_keep
from exchange.keys.sign_in import comes_from_allowed
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request

PREFIX = "rueda_"  # so that a scanner can spot one that has leaked


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()  # too random to need a slow hash


def check_terms(*, by: Actor, days: int, faculties: Collection[str]) -> None:
    if not faculties or not set(faculties) <= by.faculties:
        raise Refusal("no-faculty", _("You cannot grant these faculties."), article="MEC 2.2.1.5", field="faculties")
    most_days = Rulebook().value(dated.TOKEN_DAYS, clock.today())
    check_figure(Decimal(days), field="days", places=0, most=most_days)


def issue_token(
    *,
    by: Actor,
    name: str,
    days: int,
    faculties: Collection[str],
    read_only: bool = False,
    approval: Request | None = None,
) -> str:
    """Issue a token for the actor's own key, and return its secret. Only the secret's hash is stored.

    A powerful one without an `approval` works at once, and is listed for a second person's review.
    """
    operator = Operator.objects.get(pk=by.operator_id or 0)
    check_terms(by=by, days=days, faculties=faculties)
    secret = PREFIX + secrets.token_urlsafe(32)
    Token.objects.create(
        operator=operator,
        name=name,
        digest=_digest(secret),
        faculties=sorted(faculties),
        read_only=read_only,
        generation=operator.generation,
        expires_at=timezone.now() + timedelta(days=days),
        request=approval,
        reviewed_by=approval.closed_by if approval else None,
    )
    return secret


def has_firm_administrator(holder: Operator) -> bool:
    """Whether someone else administers the holder's firm, with a key that is in use."""
    if holder.member_id is None:
        return False
    colleagues = Operator.objects.filter(member=holder.member_id, is_active=True).exclude(pk=holder.pk)
    return any(key.has_usable_password() for key in colleagues.filter(faculties__contains=[Faculty.ADMINISTER]))


def is_second_person(actor: Actor, holder: Operator) -> bool:
    """For a firm's key, its administrator. For any other key, or a firm without one, the exchange's staff."""
    if actor.operator_id in (None, holder.pk):
        return False
    if actor.member_id is not None:
        return actor.member_id == holder.member_id and actor.can(Faculty.ADMINISTER)
    return actor.can(*STAFF) and not has_firm_administrator(holder)


def may_keep_token(actor: Actor, token: Token) -> bool:
    return token.awaits_review and is_second_person(actor, token.operator)


def tokens_to_review(actor: Actor) -> list[Token]:
    unreviewed = Token.visible_to(actor).filter(reviewed_by=None, revoked_at=None, expires_at__gt=timezone.now())
    return [token for token in unreviewed.select_related("operator") if may_keep_token(actor, token)]


@transaction.atomic
def keep_token(*, by: Actor, token: Token) -> None:
    """Record that a second person has reviewed a token that its holder issued alone."""
    token = Token.objects.select_for_update(no_key=True).get(pk=token.pk)
    if not is_second_person(by, token.operator):
        raise Refusal("second-person", _("You are not the second person for this token."))
    if token.reviewed_by_id == by.operator_id:
        return
    if not token.awaits_review:
        raise Refusal("not-pending", _("This token is not waiting for a review."))
    token.reviewed_by_id = by.operator_id
    token.save(update_fields=["reviewed_by"])


def may_revoke(actor: Actor, token: Token) -> bool:
    holder = token.operator
    return holder.pk == actor.operator_id or may_keep(actor, holder, to_stop=True) or is_second_person(actor, holder)


def revoke_token(*, by: Actor, token: Token) -> None:
    """End a token at once. Its holder may, and its second person, and whoever can suspend the holder's key."""
    if not may_revoke(by, token):
        raise Refusal("no-faculty", _("This key is not yours to change."), article="MEC 2.2.1.5")
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def token_of(secret: str, address: str) -> Token | None:
    """The live token with this secret. Its operator comes narrowed to the permissions that both still have."""
    token = Token.objects.select_related("operator").filter(digest=_digest(secret)).first()
    if token is None or not token.is_live or not comes_from_allowed(token.operator, address):
        return None
    narrow(token)
    return token


def narrow(token: Token) -> None:
    """Leave its operator with only the permissions that the token has too."""
    token.operator.within = frozenset(map(Faculty, token.faculties))

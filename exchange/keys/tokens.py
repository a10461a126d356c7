"""API tokens. A token never has more permissions than its operator's key, and ends with it."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.keys import dated
from exchange.keys.models import Token
from exchange.keys.services import may_keep
from exchange.keys.sign_in import comes_from_allowed
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook

PREFIX = "rueda_"  # so that a scanner can spot one that has leaked


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()  # too random to need a slow hash


def issue_token(*, by: Actor, name: str, days: int, faculties: Collection[str], read_only: bool = False) -> str:
    """Issue a token for the actor's own key, and return its secret. Only the secret's hash is stored."""
    operator = Operator.objects.get(pk=by.operator_id or 0)
    if not faculties or not set(faculties) <= by.faculties:
        raise Refusal("no-faculty", _("You cannot grant these faculties."), article="MEC 2.2.1.5", field="faculties")
    most_days = Rulebook().value(dated.TOKEN_DAYS, clock.today())
    check_figure(Decimal(days), field="days", places=0, most=most_days)
    secret = PREFIX + secrets.token_urlsafe(32)
    Token.objects.create(
        operator=operator,
        name=name,
        digest=_digest(secret),
        faculties=sorted(faculties),
        read_only=read_only,
        generation=operator.generation,
        expires_at=timezone.now() + timedelta(days=days),
    )
    return secret


def may_revoke(actor: Actor, token: Token) -> bool:
    return token.operator_id == actor.operator_id or may_keep(actor, token.operator, to_stop=True)


def revoke_token(*, by: Actor, token: Token) -> None:
    """End a token at once. Its holder may, and so may whoever can suspend the holder's key."""
    if not may_revoke(by, token):
        raise Refusal("no-faculty", _("This key is not yours to change."), article="MEC 2.2.1.5")
    Token.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now())


def token_of(secret: str, address: str) -> Token | None:
    """The live token with this secret. Its operator comes narrowed to the permissions that both still have."""
    token = Token.objects.select_related("operator").filter(digest=_digest(secret)).first()
    if token is None or not token.is_live or not comes_from_allowed(token.operator, address):
        return None
    token.operator.within = frozenset(map(Faculty, token.faculties))
    return token

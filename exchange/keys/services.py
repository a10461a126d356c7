"""Handing out and keeping access keys (CU 3.1.9, 3.1.10; MEC 2.2.1.5)."""

import ipaddress
import secrets
from collections.abc import Collection
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import db
from exchange.core.access import BACK_OFFICE, STAFF, Actor, Faculty
from exchange.core.identifiers import DocumentType, clean_document
from exchange.core.refusals import Refusal
from exchange.keys import passwords, second_factor
from exchange.members.models import EXCHANGE_CODE, Member, Operator

Type = Operator.Type
GRANTABLE: dict[str, frozenset[Faculty]] = {
    Type.ADMINISTRATOR: frozenset({Faculty.ADMINISTER}),
    Type.OPERATOR: BACK_OFFICE | {Faculty.LIMITS, Faculty.CUSTODY},
    Type.MARKET_DATA: frozenset({Faculty.MARKET_DATA}),
    Type.SUPERVISOR: frozenset({Faculty.SUPERVISE}),
    Type.STAFF: STAFF,
}
# Who issues and keeps each type of key. An administrator's is issued by an approved request.
KEEPERS: dict[str, Faculty] = {
    Type.ADMINISTRATOR: Faculty.OPERATIONS,
    Type.OPERATOR: Faculty.ADMINISTER,
    Type.MARKET_DATA: Faculty.OPERATIONS,
    Type.SUPERVISOR: Faculty.OPERATIONS,
    Type.STAFF: Faculty.LEGAL,
}
# One number follows a Colombian from birth to the citizenship card.
_NATIONAL = (DocumentType.CC, DocumentType.NIP, DocumentType.NUIP)
KEY_DOCUMENTS = (*_NATIONAL, DocumentType.CE, DocumentType.PASSPORT)


def grantable_by(actor: Actor) -> frozenset[Faculty]:
    kinds = (kind for kind, keeper in KEEPERS.items() if actor.can(keeper) and kind != Type.ADMINISTRATOR)
    return frozenset().union(*(GRANTABLE[kind] for kind in kinds))


def issue_key(*, by: Actor, faculties: Collection[str], **person: Any) -> Operator:
    """A key of the issuer's own firm, or of the exchange. It opens nothing until its password is handed over."""
    if not set(faculties) <= grantable_by(by):
        raise Refusal("no-faculty", _("You cannot grant these faculties."), article="MEC 2.2.1.5", field="faculties")
    return create_key(member=Member.objects.filter(pk=by.member_id or 0).first(), faculties=faculties, **person)


@transaction.atomic
def create_key(
    *,
    member: Member | None,
    name: str,
    document_type: str,
    document_number: str,
    faculties: Collection[str],
    email: str = "",
    allowed_addresses: str = "",
    person_code: int | None = None,
) -> Operator:
    """The caller has established the right to issue it."""
    kind = _type_of(faculties)
    if (member is not None) != (kind in (Type.ADMINISTRATOR, Type.OPERATOR)):
        raise _mixed_faculties()
    number = check_person(name=name, document_type=document_type, document_number=document_number)
    prefix = f"{kind}{member.code if member else EXCHANGE_CODE}"
    db.lock(f"keys:{prefix}")
    used = {int(code[4:]) for code in Operator.objects.filter(code__startswith=prefix).values_list("code", flat=True)}
    person_code = person_code or next((each for each in range(1, 1000) if each not in used), 0)
    if person_code in used or not 0 < person_code < 1000:
        raise Refusal("code-used", _("A code is never used twice."), article="CU 3.1.10", field="person_code")
    operator = Operator(
        code=f"{prefix}{person_code:03}",
        member=member,
        name=name,
        document_type=document_type,
        document_number=number,
        email=email,
        faculties=sorted(faculties),
        allowed_addresses=_networks(allowed_addresses),
    )
    operator.set_unusable_password()
    operator.save()
    return operator


def check_person(*, name: str, document_type: str, document_number: str, own_key: int = 0) -> str:
    """The document's number, if this person may hold a key. The lock keeps a rival request waiting until commit."""
    if not 0 < len(name) <= 30:
        raise Refusal("bad-name", _("A key's name has up to thirty characters."), article="CU 3.1.10", field="name")
    number = clean_document(document_type, document_number)
    if document_type not in KEY_DOCUMENTS or len(number) > 15:
        raise Refusal(
            "bad-document", _("A key cannot be held with this document."), article="CU 3.1.10", field="document_type"
        )
    db.lock(f"person:{number}")
    kinds = _NATIONAL if document_type in _NATIONAL else [document_type]
    if (
        Operator.objects.filter(document_type__in=kinds, document_number=number, retired=False)
        .exclude(pk=own_key)
        .exists()
    ):
        remedy = _("It must be retired before another is issued.")
        cause = _("This person already holds a key.")
        raise Refusal("has-key", cause, remedy=remedy, article="CU 3.1.10", field="document_number")
    return number


def may_keep(actor: Actor, operator: Operator, *, to_stop: bool = False) -> bool:
    """Nobody keeps their own key. The exchange may stop any firm's key, but only its administrator runs it."""
    if operator.retired or operator.pk == actor.operator_id or actor.member_id not in (None, operator.member_id):
        return False
    return actor.can(KEEPERS[operator.code[0]]) or (
        to_stop and bool(operator.member_id) and actor.can(Faculty.OPERATIONS)
    )


def may_restore(actor: Actor, operator: Operator) -> bool:
    """A key that the exchange suspended is the exchange's to restore. Any other is its own keeper's."""
    if operator.stopped_by_exchange:
        return actor.member_id is None and may_keep(actor, operator, to_stop=True)
    return may_keep(actor, operator)


@transaction.atomic
def change_key(
    *, by: Actor, operator: Operator, faculties: Collection[str], email: str, allowed_addresses: str
) -> None:
    operator = _kept(by, operator)
    if _type_of(faculties) != operator.code[0]:
        raise _mixed_faculties()
    operator.faculties, operator.email = sorted(faculties), email
    operator.allowed_addresses = _networks(allowed_addresses)
    operator.save()


@transaction.atomic
def suspend_key(*, by: Actor, operator: Operator, retire: bool = False) -> None:
    """Its open sign-ins end at once. A retired key never comes back, and frees its person to hold another."""
    operator = _kept(by, operator, to_stop=True)
    operator.stopped_by_exchange |= by.member_id is None
    operator.is_active, operator.retired, operator.generation = False, retire, operator.generation + 1
    operator.save()


@transaction.atomic
def restore_key(*, by: Actor, operator: Operator) -> None:
    operator = _kept(by, operator, to_stop=operator.stopped_by_exchange)
    if not may_restore(by, operator):
        raise Refusal("no-faculty", _("The exchange suspended this key, and only it can restore it."))
    operator.is_active, operator.stopped_by_exchange = True, False
    operator.save()


@transaction.atomic
def hand_over(*, by: Actor, operator: Operator) -> str:
    """A new first password, to give to its holder. It also unlocks the key and removes its second factor."""
    return first_password(_kept(by, operator))


def first_password(operator: Operator) -> str:
    password = "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(4))
    second_factor.remove(operator)
    operator.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
    passwords.store(operator, password, temporary=True)
    return password


def _kept(by: Actor, operator: Operator, *, to_stop: bool = False) -> Operator:
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if not may_keep(by, operator, to_stop=to_stop):
        raise Refusal("no-faculty", _("This key is not yours to change."), article="MEC 2.2.1.5")
    return operator


def _type_of(faculties: Collection[str]) -> str:
    for kind, grantable in GRANTABLE.items():
        if faculties and set(faculties) <= grantable:
            return kind
    raise _mixed_faculties()


def _mixed_faculties() -> Refusal:
    return Refusal("bad-faculties", _("One key cannot hold these faculties."), article="MEC 2.2.1.5", field="faculties")


def _networks(text: str) -> str:
    try:
        return " ".join(str(ipaddress.ip_network(each, strict=False)) for each in text.replace(",", " ").split())
    except ValueError:
        cause = _("Give addresses or networks, such as 192.0.2.7 or 192.0.2.0/24.")
        raise Refusal("bad-address", cause, field="allowed_addresses") from None

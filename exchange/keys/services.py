"""Issuing, changing and suspending access keys, and their permissions (CU 3.1.9, 3.1.10; MEC 2.2.1.5)."""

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
# The permissions that each type of key may hold.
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
_PERSON_CODES = range(1, 1000)  # the last three digits of a key's code
_PASSWORD_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"  # without look-alikes


def key_type(operator: Operator) -> str:
    """The `Operator.Type` of a key, which is the first digit of its code."""
    return operator.code[0]


def grantable_by(actor: Actor) -> frozenset[Faculty]:
    """The permissions that this actor may put on a new key."""
    faculties: set[Faculty] = set()
    for kind, keeper in KEEPERS.items():
        if actor.can(keeper) and kind != Type.ADMINISTRATOR:
            faculties |= GRANTABLE[kind]
    return frozenset(faculties)


def issue_key(*, by: Actor, faculties: Collection[str], **person: Any) -> Operator:
    """A key of the issuer's own firm, or of the exchange. It opens nothing until its password is handed over."""
    if not set(faculties) <= grantable_by(by):
        raise Refusal("no-faculty", _("You cannot grant these faculties."), article="MEC 2.2.1.5", field="faculties")
    own_firm = Member.objects.filter(pk=by.member_id or 0).first()  # none for the exchange's staff
    return create_key(member=own_firm, faculties=faculties, **person)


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
    """Store a new key, without a password. The caller has established the right to issue it."""
    kind = _type_of(faculties)
    needs_firm = kind in (Type.ADMINISTRATOR, Type.OPERATOR)
    has_firm = member is not None
    if has_firm != needs_firm:
        raise _mixed_faculties()
    number = check_person(name=name, document_type=document_type, document_number=document_number)
    prefix = f"{kind}{member.code if member else EXCHANGE_CODE}"
    code = _unused_code(prefix, person_code)
    operator = Operator(
        code=code,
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


def _unused_code(prefix: str, person_code: int | None) -> str:
    """The prefix (type and firm) and three digits for the person: those asked for, or else the lowest free."""
    db.lock(f"keys:{prefix}")
    codes = Operator.objects.filter(code__startswith=prefix).values_list("code", flat=True)
    used = {int(code.removeprefix(prefix)) for code in codes}
    free = [number for number in _PERSON_CODES if number not in used]
    if not person_code and free:
        person_code = free[0]
    if person_code not in free:
        raise Refusal("code-used", _("A code is never used twice."), article="CU 3.1.10", field="person_code")
    return f"{prefix}{person_code:03}"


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
    held_keys = Operator.objects.filter(document_type__in=kinds, document_number=number, retired=False)
    if held_keys.exclude(pk=own_key).exists():
        remedy = _("It must be retired before another is issued.")
        cause = _("This person already holds a key.")
        raise Refusal("has-key", cause, remedy=remedy, article="CU 3.1.10", field="document_number")
    return number


def may_keep(actor: Actor, operator: Operator, *, to_stop: bool = False) -> bool:
    """Whether the actor may administer this key or, with `to_stop`, at least suspend it.

    Nobody administers their own. The exchange may suspend any firm's key, but only the firm's administrator runs it.
    """
    is_own_key = operator.pk == actor.operator_id
    is_of_another_firm = actor.member_id not in (None, operator.member_id)
    if operator.retired or is_own_key or is_of_another_firm:
        return False
    if actor.can(KEEPERS[key_type(operator)]):
        return True
    return to_stop and bool(operator.member_id) and actor.can(Faculty.OPERATIONS)


def may_restore(actor: Actor, operator: Operator) -> bool:
    """A key that the exchange suspended is the exchange's to restore. Any other is its own keeper's."""
    if operator.stopped_by_exchange:
        return actor.member_id is None and may_keep(actor, operator, to_stop=True)
    return may_keep(actor, operator)


@transaction.atomic
def change_key(
    *, by: Actor, operator: Operator, faculties: Collection[str], email: str, allowed_addresses: str
) -> None:
    """Change a key's permissions, e-mail and allowed addresses. Its type cannot change."""
    operator = _lock_for_keeper(by, operator)
    if _type_of(faculties) != key_type(operator):
        raise _mixed_faculties()
    operator.faculties = sorted(faculties)
    operator.email = email
    operator.allowed_addresses = _networks(allowed_addresses)
    operator.save()


@transaction.atomic
def suspend_key(*, by: Actor, operator: Operator, retire: bool = False) -> None:
    """Its open sign-ins end at once. A retired key never comes back, and frees its person to hold another."""
    operator = _lock_for_keeper(by, operator, to_stop=True)
    if by.member_id is None:
        operator.stopped_by_exchange = True
    operator.is_active = False
    operator.retired = retire
    operator.generation += 1  # sign-ins and tokens of an earlier generation are void
    operator.save()


@transaction.atomic
def restore_key(*, by: Actor, operator: Operator) -> None:
    """Lift a key's suspension."""
    operator = _lock_for_keeper(by, operator, to_stop=operator.stopped_by_exchange)
    if not may_restore(by, operator):
        raise Refusal("no-faculty", _("The exchange suspended this key, and only it can restore it."))
    operator.is_active = True
    operator.stopped_by_exchange = False
    operator.save()


@transaction.atomic
def hand_over(*, by: Actor, operator: Operator) -> str:
    """A new first password, to give to its holder. It also unlocks the key and removes its second factor."""
    return first_password(_lock_for_keeper(by, operator))


def first_password(operator: Operator) -> str:
    """Reset a key to a random temporary password, without its second factor or its API tokens."""
    password = "-".join(_random_characters(4) for _group in range(4))
    second_factor.remove(operator)
    operator.tokens.filter(revoked_at=None).update(revoked_at=timezone.now())
    passwords.store(operator, password, temporary=True)
    return password


def _random_characters(count: int) -> str:
    return "".join(secrets.choice(_PASSWORD_ALPHABET) for _position in range(count))


def _lock_for_keeper(by: Actor, operator: Operator, *, to_stop: bool = False) -> Operator:
    operator = Operator.objects.select_for_update(no_key=True).get(pk=operator.pk)
    if not may_keep(by, operator, to_stop=to_stop):
        raise Refusal("no-faculty", _("This key is not yours to change."), article="MEC 2.2.1.5")
    return operator


def _type_of(faculties: Collection[str]) -> str:
    """The type of key that may hold all of these permissions."""
    for kind, grantable in GRANTABLE.items():
        if faculties and set(faculties) <= grantable:
            return kind
    raise _mixed_faculties()


def _mixed_faculties() -> Refusal:
    return Refusal("bad-faculties", _("One key cannot hold these faculties."), article="MEC 2.2.1.5", field="faculties")


def _networks(text: str) -> str:
    """IP addresses and networks as typed, in their stored form: CIDR, separated by spaces."""
    addresses = text.replace(",", " ").split()
    try:
        return " ".join(str(ipaddress.ip_network(address, strict=False)) for address in addresses)
    except ValueError:
        cause = _("Give addresses or networks, such as 192.0.2.7 or 192.0.2.0/24.")
        raise Refusal("bad-address", cause, field="allowed_addresses") from None

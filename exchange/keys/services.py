"""Issuing, changing and suspending access keys, and their permissions (CU 3.1.9, 3.1.10; MEC 2.2.1.5).

These act at once, for whoever has the server. The screens go through `changes.py`, which takes two people.
"""

import ipaddress
from collections.abc import Collection
from copy import copy
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db
from exchange.core.access import BACK_OFFICE, STAFF, SYSTEM, Actor, Faculty
from exchange.core.identifiers import DocumentType, clean_document
from exchange.core.refusals import Refusal
from exchange.keys import codes, notices, passwords, second_factor
from exchange.keys.models import Mailbox, Notice
from exchange.members.models import EXCHANGE_CODE, Member, Operator
from exchange.workflow.models import Request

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
_LONGEST_NETWORKS = 500  # characters, as stored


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


def require_grantable(by: Actor, faculties: Collection[str]) -> None:
    if not set(faculties) <= grantable_by(by):
        raise Refusal("no-faculty", _("You cannot grant these faculties."), article="MEC 2.2.1.5", field="faculties")


@transaction.atomic
def issue_key(*, by: Actor, faculties: Collection[str], **person: Any) -> Operator:
    """A key of the issuer's own firm, or of the exchange. It opens nothing until its password is handed over."""
    require_grantable(by, faculties)
    own_firm = Member.objects.filter(pk=by.member_id or 0).first()  # none for the exchange's staff
    operator = create_key(member=own_firm, faculties=faculties, **person)
    notices.tell(operator, Notice.Event.ISSUED, by=by)
    return operator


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
        allowed_addresses=clean_networks(allowed_addresses),
    )
    operator.set_unusable_password()
    operator.save()
    return operator


def _unused_code(prefix: str, person_code: int | None) -> str:
    """The prefix (type and firm) and three digits for the person: those asked for, or else the lowest free."""
    db.lock(f"keys:{prefix}")
    taken = Operator.objects.filter(code__startswith=prefix).values_list("code", flat=True)
    used = {int(code.removeprefix(prefix)) for code in taken}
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
    operator = lock_for_keeper(by, operator)
    store_settings(operator, by=by, faculties=faculties, email=email, allowed_addresses=allowed_addresses)


def store_settings(
    operator: Operator,
    *,
    by: Actor,
    faculties: Collection[str],
    email: str,
    allowed_addresses: str,
    request: Request | None = None,
) -> None:
    """Change a locked key, and tell its holder. The caller has established the right to."""
    if _type_of(faculties) != key_type(operator):
        raise _mixed_faculties()
    before = copy(operator)
    operator.faculties = sorted(faculties)
    operator.email = email
    operator.allowed_addresses = clean_networks(allowed_addresses)
    operator.save()
    if operator.faculties != before.faculties:
        notices.tell(operator, Notice.Event.FACULTIES, " ".join(operator.faculties), by=by, request=request)
    if operator.email != before.email:
        Mailbox.objects.filter(operator=operator).delete()
        notices.tell(operator, Notice.Event.EMAIL, email, by=by, request=request, also_to=before.email)
    if operator.allowed_addresses != before.allowed_addresses:
        notices.tell(operator, Notice.Event.ADDRESSES, operator.allowed_addresses, by=by, request=request)


@transaction.atomic
def suspend_key(*, by: Actor, operator: Operator, retire: bool = False) -> None:
    """Its open sign-ins end at once. A retired key never comes back, and frees its person to hold another."""
    operator = lock_for_keeper(by, operator, to_stop=True)
    if by.member_id is None:
        operator.stopped_by_exchange = True
    operator.is_active = False
    operator.retired = retire
    operator.generation += 1  # sign-ins and tokens of an earlier generation are void
    operator.save()
    notices.tell(operator, Notice.Event.RETIRED if retire else Notice.Event.SUSPENDED, by=by)


@transaction.atomic
def restore_key(*, by: Actor, operator: Operator) -> None:
    """Lift a key's suspension."""
    reactivate(lock_to_restore(by, operator), by=by)


def lock_to_restore(by: Actor, operator: Operator) -> Operator:
    operator = lock_for_keeper(by, operator, to_stop=operator.stopped_by_exchange)
    if not may_restore(by, operator):
        raise Refusal("no-faculty", _("The exchange suspended this key, and only it can restore it."))
    return operator


def reactivate(operator: Operator, *, by: Actor, request: Request | None = None) -> None:
    operator.is_active = True
    operator.stopped_by_exchange = False
    operator.save()
    notices.tell(operator, Notice.Event.RESTORED, by=by, request=request)


@transaction.atomic
def hand_over(*, by: Actor, operator: Operator) -> str:
    """A new first password, to give to its holder. It also unlocks the key and removes its second factor."""
    return first_password(lock_for_keeper(by, operator), by=by)


def first_password(operator: Operator, *, by: Actor = SYSTEM) -> str:
    """Reset a key to a random temporary password, without its second factor or its API tokens."""
    if operator.password_set_at:
        notices.tell(operator, Notice.Event.RESET, by=by)
    password = codes.new(groups=4)
    second_factor.remove(operator)
    passwords.revoke_tokens(operator)
    passwords.store(operator, password, temporary=True)
    return password


def void_password(operator: Operator) -> None:
    """Leave a locked key without a password, until its holder sets one. Its second factor stays."""
    operator.set_unusable_password()
    end_sign_ins(operator)


def end_sign_ins(operator: Operator) -> None:
    """End a locked key's sign-ins and tokens, and any code that would set its password."""
    passwords.revoke_tokens(operator)
    operator.generation += 1
    operator.save()


def lock_for_keeper(by: Actor, operator: Operator, *, to_stop: bool = False) -> Operator:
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


def clean_networks(text: str) -> str:
    """IP addresses and networks as typed, in their stored form: CIDR, separated by spaces."""
    addresses = text.replace(",", " ").split()
    try:
        networks = " ".join(str(ipaddress.ip_network(address, strict=False)) for address in addresses)
    except ValueError:
        cause = _("Give addresses or networks, such as 192.0.2.7 or 192.0.2.0/24.")
        raise Refusal("bad-address", cause, field="allowed_addresses") from None
    if len(networks) > _LONGEST_NETWORKS:
        raise Refusal("bad-address", _("These are too many: give wider networks."), field="allowed_addresses")
    return networks


def lie_within(networks: str, allowed: str) -> bool:
    """Whether the first stored list admits no address that the second does not. An empty one admits any."""
    if not allowed:
        return True
    outer = [ipaddress.ip_network(text) for text in allowed.split()]
    inner = [ipaddress.ip_network(text) for text in networks.split()]
    return bool(inner) and all(any(part[0] in whole and part[-1] in whole for whole in outer) for part in inner)

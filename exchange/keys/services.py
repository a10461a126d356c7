"""Handing out access keys (CU 3.1.9, 3.1.10)."""

from collections.abc import Collection

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import db
from exchange.core.access import BACK_OFFICE, STAFF, Actor, Faculty
from exchange.core.identifiers import clean_document
from exchange.core.models import Counter
from exchange.core.refusals import Refusal
from exchange.members.models import EXCHANGE_CODE, Member, Operator

GRANTABLE: dict[str, frozenset[Faculty]] = {
    Operator.Type.ADMINISTRATOR: frozenset({Faculty.ADMINISTER}),
    Operator.Type.OPERATOR: BACK_OFFICE | {Faculty.LIMITS},
    Operator.Type.MARKET_DATA: frozenset({Faculty.MARKET_DATA}),
    Operator.Type.SUPERVISOR: frozenset({Faculty.SUPERVISE}),
    Operator.Type.STAFF: STAFF,
}


@transaction.atomic
def issue_key(
    *,
    by: Actor,
    member: Member | None,
    name: str,
    document_type: str,
    document_number: str,
    faculties: Collection[str],
    password: str | None,
    email: str = "",
) -> Operator:
    by.require(Faculty.OPERATIONS)
    kind = next((kind for kind, grantable in GRANTABLE.items() if faculties and set(faculties) <= grantable), None)
    if kind is None or (member is not None) != (kind in (Operator.Type.ADMINISTRATOR, Operator.Type.OPERATOR)):
        raise Refusal(
            "bad-faculties", _("One key cannot hold these faculties."), article="MEC 2.2.1.5", field="faculties"
        )
    number = clean_document(document_type, document_number)
    db.lock(f"person:{document_type}:{number}")
    if Operator.objects.filter(document_type=document_type, document_number=number).exists():
        raise Refusal("has-key", _("This person already holds a key."), article="CU 3.1.10", field="document_number")
    prefix = f"{kind}{member.code if member else EXCHANGE_CODE}"
    operator = Operator(
        code=f"{prefix}{Counter.take(f'key:{prefix}')[0]:03}",
        member=member,
        name=name,
        document_type=document_type,
        document_number=number,
        email=email,
        faculties=sorted(faculties),
    )
    operator.set_password(password)
    operator.save()
    return operator

"""Telling people apart: who holds a key, who may be the same person, and who counts as a second one."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core.access import STAFF, Actor
from exchange.core.identifiers import clean_document, folded
from exchange.core.refusals import Refusal
from exchange.members.models import Operator

ARTICLE = "CU 3.1.10"
PERSON = ("name", "document_type", "document_number")
ENGINE = {"document_type": "P", "document_number": "FIX-ENGINE"}  # the key under which FIX messages file requests
OWN_KEY = gettext_lazy("It is about your own key, so someone else must decide it.")


@dataclass(frozen=True)
class Person:
    name: str
    document_number: str

    @classmethod
    def named_in(cls, data: dict[str, Any]) -> Self:
        return cls(data["name"], clean_document(data["document_type"], data["document_number"]))

    @classmethod
    def holding(cls, operator: Operator) -> Self:
        return cls(operator.name, operator.document_number)

    def could_hold(self, operator: Operator) -> bool:
        return operator.could_be(name=self.name, document_number=self.document_number)


def person_facts(person: dict[str, Any]) -> list[tuple[Any, Any]]:
    return [(_("Name"), person["name"]), (_("Document"), f"{person['document_type']} {person['document_number']}")]


def key_of(actor: Actor) -> Operator:
    return Operator.objects.get(pk=actor.operator_id or 0)


def is_engine(operator: Operator) -> bool:
    return operator.document_number == ENGINE["document_number"]


def able_to_sign_in() -> QuerySet[Operator]:
    keys = Operator.objects.filter(is_active=True).exclude(**ENGINE)
    return keys.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)


def able_staff() -> QuerySet[Operator]:
    return able_to_sign_in().filter(member=None, faculties__overlap=list(STAFF))


def require_not_the_filer(data: dict[str, Any], *, filer: Operator) -> None:
    if Person.named_in(data).could_hold(filer):
        cause = _("This is your own name or document number, and nobody holds two keys.")
        remedy = _("If it is a namesake, give both of their surnames.")
        raise Refusal("has-key", cause, remedy=remedy, article=ARTICLE, field="document_number")


def require_someone_new(data: dict[str, Any], *, filer: Operator, own_key: Operator | None = None) -> None:
    """Refuse a key's name and document if they are the filer's, or a holder's under another type of document."""
    person = Person.named_in(data)
    if person.document_number == ENGINE["document_number"]:
        raise Refusal("bad-document", _("A key cannot be held with this document."), field="document_number")
    if filer != own_key:
        require_not_the_filer(data, filer=filer)
    for key in _other_keys(own_key).filter(document_number=person.document_number):
        if _names_overlap(key.name, person.name):
            remedy = _("It must be retired before another is issued.")
            cause = _("This person already holds a key.")
            raise Refusal("has-key", cause, remedy=remedy, article=ARTICLE, field="document_number")


def lookalikes(data: dict[str, Any], member_id: int | None, own_key: Operator | None = None) -> Iterator[str]:
    """Warnings of the keys that this person may already hold. Another firm's are not named."""
    person = Person.named_in(data)
    is_elsewhere = False
    for key in _other_keys(own_key):
        if key.document_number != person.document_number and not _names_overlap(key.name, person.name):
            continue
        if key.member_id == member_id:
            yield _("{key} has a like name or document number. Make sure that they are two people.").format(key=key)
        else:
            is_elsewhere = True
    if is_elsewhere:
        yield _("A key elsewhere in the market has a like name or document number. Make sure that they are two people.")


def shares_mailbox(email: str, own_key: Operator | None = None) -> bool:
    """Whether another key's mail goes to the same mailbox."""
    _local, _at, domain = email.rpartition("@")
    neighbours = _other_keys(own_key).filter(email__iendswith=f"@{domain}").values_list("email", flat=True)
    return _mailbox(email) in map(_mailbox, neighbours)


def require_own_mailbox(email: str, own_key: Operator | None = None) -> None:
    if email and shares_mailbox(email, own_key):
        cause = _("Another key has this e-mail address, and each holder needs their own.")
        raise Refusal("shared-email", cause, article="CU 3.1.11", field="email")


def _mailbox(email: str) -> str:
    """Most mail servers ignore case, and whatever follows a plus sign."""
    local, _at, domain = email.casefold().rpartition("@")
    name, _plus, _tag = local.partition("+")
    return f"{name}@{domain}"


def _other_keys(own_key: Operator | None) -> QuerySet[Operator]:
    return Operator.objects.filter(retired=False).exclude(pk=own_key.pk if own_key else 0)


def _names_overlap(one: str, other: str) -> bool:
    """Whether one name is the other, with or without a middle name or a second surname, or with initials."""
    words = re.findall(r"\w+", folded(one))
    other_words = re.findall(r"\w+", folded(other))
    return _is_within(words, other_words) or _is_within(other_words, words)


def _is_within(words: list[str], other_words: list[str]) -> bool:
    initials = {word[0] for word in other_words if word.isalpha()}
    return all(word in other_words or word in initials for word in words)

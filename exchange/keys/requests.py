"""The requests about keys that the exchange decides: a firm administrator's key, and a correction to any key."""

from typing import Any

from django.utils.translation import gettext_lazy as _

from exchange.core.access import STAFF, Actor, Faculty
from exchange.keys import changes, notices, people
from exchange.keys.models import Notice
from exchange.keys.people import PERSON, person_facts
from exchange.keys.services import check_person
from exchange.members.models import Member, Operator
from exchange.workflow.figures import Figure, Reading, Subject, figures_of
from exchange.workflow.history import AsOf, AuditedKind
from exchange.workflow.kinds import DutyKind, Item
from exchange.workflow.models import Request

ACCEPTANCE = DutyKind("administrator-acceptance", _("The administrator's designation and acceptance"), "CU 3.1.9")
IDENTITY = DutyKind(
    "key-identity", _("A copy of the identity document"), "CU 3.1.10", doers=STAFF | {Faculty.ADMINISTER}
)


def is_named_in(person: dict[str, Any], actor: Actor) -> bool:
    """Whether the actor has that document's number, under any type."""
    number = people.Person.named_in(person).document_number
    return Operator.objects.filter(pk=actor.operator_id or 0, document_number=number).exists()


def administrators_of(member_id: int | None, as_of: AsOf) -> Reading:
    keys = Operator.objects.filter(member=member_id, code__startswith=Operator.Type.ADMINISTRATOR)
    for key in as_of.each(keys):
        if not key.retired:
            person = f"{key.name} · {key.document_type} {key.document_number}"
            yield Figure(key.code, person, _("Administrator's key"), firm=member_id)


class AdministratorKey(AuditedKind):
    name = "administrator-key"
    title = _("Administrator's key")
    article = "CU 3.1.9"
    askers = STAFF
    deciders = STAFF

    def check(self, request: Request) -> None:
        check_person(**{name: request.data[name] for name in PERSON})

    def checklist(self, request: Request) -> list[Item]:
        return [Item(ACCEPTANCE)]

    def disqualification(self, request: Request, actor: Actor) -> str:
        return str(people.OWN_KEY) if is_named_in(request.data, actor) else ""

    def cautions(self, request: Request) -> list[str]:
        return [*people.lookalikes(request.data, request.member_id), str(changes.YOUR_HALF)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return person_facts(request.data)

    def apply(self, request: Request, by: Actor) -> Operator:
        return changes.issue_approved(
            request, by, member=request.member, faculties=[Faculty.ADMINISTER], **request.data
        )

    def concerns(self, request: Request) -> Member | None:
        return request.member

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        sentence = _("Gives {name} an administrator's key at {member}")
        return Subject(sentence.format(name=request.data["name"], member=request.member))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return administrators_of(request.member_id, as_of)


class KeyCorrection(AuditedKind):
    """Name and document are fixed. Only the exchange corrects them, and the key's history shows it."""

    name = "key-correction"
    title = _("Correction of a key")
    article = "CU 3.1.10"
    askers = STAFF | {Faculty.ADMINISTER}
    deciders = frozenset({Faculty.OPERATIONS})

    def check(self, request: Request) -> None:
        self.corrected(request)

    def corrected(self, request: Request) -> Operator:
        """The operator with the correction applied: locked, and not yet saved."""
        operator = Operator.objects.select_for_update(no_key=True).get(code=request.data["code"], member=request.member)
        person = {name: request.data[name] for name in PERSON}
        operator.document_number = check_person(own_key=operator.pk, **person)
        operator.document_type = person["document_type"]
        operator.name = person["name"]
        return operator

    def checklist(self, request: Request) -> list[Item]:
        return [Item(IDENTITY)]

    def disqualification(self, request: Request, actor: Actor) -> str:
        is_theirs = self.concerns(request).pk == actor.operator_id or is_named_in(request.data, actor)
        return str(people.OWN_KEY) if is_theirs else ""

    def cautions(self, request: Request) -> list[str]:
        return list(people.lookalikes(request.data, request.member_id, self.concerns(request)))

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("Code"), request.data["code"]), (_("It says"), request.data["before"]), *person_facts(request.data)]

    def apply(self, request: Request, by: Actor) -> Operator:
        operator = self.corrected(request)
        operator.save()
        person = f"{operator.name}, {operator.document_type} {operator.document_number}"
        notices.tell(operator, Notice.Event.CORRECTED, person, by=by, request=request)
        return operator

    def concerns(self, request: Request) -> Operator:
        return Operator.objects.get(code=request.data["code"], member=request.member)

    def subject_at(self, request: Request, as_of: AsOf) -> Subject:
        return Subject(_("Corrects the name or document of key {code}").format(code=request.data["code"]))

    def figures_at(self, request: Request, as_of: AsOf) -> Reading:
        return figures_of(as_of.one(self.concerns(request)), *PERSON, firm=request.member_id)

"""The changes to keys that take a second person: issuing, widening, resetting and restoring one.

Whoever keeps the key asks. For a firm's operator, another of its administrators decides, or else the exchange.
For any other key, another member of the exchange's staff does. The key's holder never decides.
"""

from collections.abc import Collection
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _

from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.dry_runs import dry_run
from exchange.core.refusals import Refusal
from exchange.core.screens.display import NOTHING
from exchange.keys import exclusion, handovers, notices, people, second_factor, services
from exchange.keys.models import Notice, faculty_names
from exchange.keys.people import ARTICLE, Person
from exchange.members.models import Member, Operator
from exchange.workflow.figures import Figure, Reading, Subject, figures_of
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

KEEPERS = STAFF | {Faculty.ADMINISTER}
SETTINGS = ("faculties", "email", "allowed_addresses")
YOUR_HALF = _(
    "If you approve, you will hold half of the code that sets its password. "
    "Give it to the holder yourself, and never to whoever asked."
)


def issue_approved(request: Request, by: Actor, **key: Any) -> Operator:
    """Create the key of an approved request, whose two people then hand it over."""
    operator = services.create_key(**key)
    handovers.open_in_halves(operator, request=request, approver=by)
    notices.tell(operator, Notice.Event.ISSUED, by=by, request=request)
    return operator


class AboutAKey(RequestKind):
    """Says who the second person is."""

    article = ARTICLE
    askers = KEEPERS
    deciders = KEEPERS
    on_screen_only = True

    def holder(self, request: Request) -> Person:
        raise NotImplementedError

    def is_the_firms_own(self, request: Request) -> bool:
        """Whether the firm may settle it without the exchange, if it has two administrators."""
        return request.filed_by.member_id is not None and not exclusion.is_excluded(request.member_id)

    def second_people(self, request: Request) -> list[Operator]:
        """Those who could decide it now."""
        if self.is_the_firms_own(request):
            firms_keys = people.able_to_sign_in().filter(member=request.member_id)
            administrators = self._uninvolved(request, firms_keys.filter(faculties__contains=[Faculty.ADMINISTER]))
            if administrators:
                return administrators
        return self._uninvolved(request, people.able_staff())

    def _uninvolved(self, request: Request, keys: models.QuerySet[Operator]) -> list[Operator]:
        involved = (Person.holding(request.filed_by), self.holder(request))
        return [key for key in keys if not any(person.could_hold(key) for person in involved)]

    def require_a_second_person(self, request: Request) -> None:
        if self.second_people(request):
            return
        cause = _("Nobody could approve this: it needs a second person, who is not the key's holder.")
        if people.able_staff().count() < 2:
            remedy = _("Approvals need two people. On the server, “rueda first_key --second” makes the second key.")
        else:
            remedy = _("Issue a key to another member of the exchange's staff first.")
        raise Refusal("no-second-person", cause, remedy=remedy, article=ARTICLE)

    def disqualification(self, request: Request, actor: Actor) -> str:
        deciders = self.second_people(request)
        if actor.operator_id in [key.pk for key in deciders]:
            return ""
        if self.holder(request).could_hold(people.key_of(actor)):
            return str(people.OWN_KEY)
        if any(key.member_id for key in deciders):
            return str(_("Another administrator of the firm decides it."))
        return str(_("Someone else at the exchange decides it."))

    def second_person_fact(self, request: Request) -> list[tuple[Any, Any]]:
        if request.state not in Request.OPEN:
            return []
        at_the_firm = any(key.member_id for key in self.second_people(request))
        return [(_("Second person"), _("Another administrator of the firm") if at_the_firm else _("The exchange"))]


def _require_grantable(member_id: int | None, granted: Collection[str]) -> None:
    if not exclusion.SETTLING.issuperset(granted) and exclusion.is_excluded(member_id):
        cause = _("An excluded firm's keys may only settle.")
        raise Refusal("member-barred", cause, article=exclusion.ARTICLE, field="faculties")


def _settings_facts(settings: dict[str, Any]) -> list[tuple[Any, Any]]:
    return [
        (_("Faculties"), faculty_names(settings["faculties"])),
        (_("E-mail"), settings["email"] or NOTHING),
        (_("Allowed addresses"), settings["allowed_addresses"] or _("Any")),
    ]


def _settings_figures(settings: dict[str, Any]) -> Reading:
    return (Figure(label, value) for label, value in _settings_facts(settings))


def settings_of(operator: Operator) -> dict[str, Any]:
    return {name: getattr(operator, name) for name in SETTINGS}


class KeyIssue(AboutAKey):
    name = "key-issue"
    title = _("New access key")

    def holder(self, request: Request) -> Person:
        return Person.named_in(request.data)

    def _keys_of_the_person(self, request: Request) -> models.QuerySet[Operator]:
        return Operator.objects.filter(document_number=self.holder(request).document_number)

    def _stopped_by_the_exchange(self, request: Request) -> Operator | None:
        """A key that the firm retired while the exchange had it suspended does not come back under a new code."""
        return self._keys_of_the_person(request).filter(member=request.member_id, stopped_by_exchange=True).last()

    def is_the_firms_own(self, request: Request) -> bool:
        return super().is_the_firms_own(request) and not self._stopped_by_the_exchange(request)

    def check(self, request: Request) -> None:
        services.require_grantable(request.filed_by.actor, request.data["faculties"])
        with dry_run():
            self.apply(request, request.filed_by.actor)
        self.require_a_second_person(request)

    def cautions(self, request: Request) -> list[str]:
        warnings = list(people.lookalikes(request.data, request.member_id))
        if stopped := self._stopped_by_the_exchange(request):
            warnings.append(_("The exchange stopped this person's earlier key, {code}.").format(code=stopped.code))
        return [*warnings, str(YOUR_HALF)]

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [*people.person_facts(request.data), *_settings_facts(request.data), *self.second_person_fact(request)]

    def apply(self, request: Request, by: Actor) -> Operator:
        _require_grantable(request.member_id, request.data["faculties"])
        people.require_someone_new(request.data, filer=request.filed_by)
        people.require_own_mailbox(request.data["email"])
        return issue_approved(request, by, member=request.member, **request.data)

    def concerns(self, request: Request) -> Member | None:
        return request.member

    def subject(self, request: Request) -> Subject:
        sentence = _("Gives {name} a key: {faculties}")
        return Subject(sentence.format(name=request.data["name"], faculties=faculty_names(request.data["faculties"])))

    def figures(self, request: Request) -> Reading:
        held = self._keys_of_the_person(request).filter(member=request.member_id, retired=False)
        for key in held.filter(document_type=request.data["document_type"]):
            yield from figures_of(key, "code")
            yield from _settings_figures(settings_of(key))


class OfAKey(AboutAKey):
    """A request about a key that exists. Its data has the key's `code`."""

    def concerns(self, request: Request) -> Operator:
        return Operator.objects.get(code=request.data["code"], member=request.member_id)

    def holder(self, request: Request) -> Person:
        return Person.holding(self.concerns(request))

    def locked(self, request: Request) -> Operator:
        operator = Operator.objects.select_for_update(no_key=True).get(pk=self.concerns(request).pk)
        if operator.retired:
            raise Refusal("retired", _("The key has been retired."), article=ARTICLE)
        if people.is_engine(operator):
            raise Refusal("no-holder", _("This key is the trading engine's, and nobody signs in with it."))
        return operator

    def require_keeper(self, request: Request) -> None:
        services.lock_for_keeper(request.filed_by.actor, self.concerns(request))

    def check(self, request: Request) -> None:
        self.require_keeper(request)
        with dry_run():
            self.apply(request, request.filed_by.actor)
        self.require_a_second_person(request)

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("Operator"), self.concerns(request)), *self.asked(request), *self.second_person_fact(request)]

    def asked(self, request: Request) -> list[tuple[Any, Any]]:
        return []


class KeyChange(OfAKey):
    name = "key-change"
    title = _("Change to a key")
    article = "MEC 2.2.1.5"

    def cautions(self, request: Request) -> list[str]:
        if request.data["after"]["email"] == request.data["before"]["email"]:
            return []
        return [str(_("Ask the holder whether the new e-mail address is theirs."))]

    def asked(self, request: Request) -> list[tuple[Any, Any]]:
        return _settings_facts(request.data["after"])

    def apply(self, request: Request, by: Actor) -> Operator:
        operator = self.locked(request)
        after = request.data["after"]
        if settings_of(operator) != request.data["before"]:
            raise Refusal("stale", _("The key has been changed since this was asked for."), remedy=_("Ask again."))
        _require_grantable(operator.member_id, set(after["faculties"]) - set(operator.faculties))
        if after["email"] != operator.email:
            people.require_own_mailbox(after["email"], operator)
        services.store_settings(operator, by=by, request=request, **after)
        return operator

    def subject(self, request: Request) -> Subject:
        return Subject(
            _("Changes the faculties, e-mail or allowed addresses of key {key}").format(key=self.concerns(request))
        )

    def figures(self, request: Request) -> Reading:
        return _settings_figures(settings_of(self.concerns(request)))


class Lost(models.TextChoices):
    """What a reset replaces. A new password leaves the second factor on, and the other way round."""

    PASSWORD = "password", _("The password, with a code in two halves")
    SECOND_FACTOR = "second-factor", _("The second factor")
    BOTH = "both", _("The password and the second factor")


class KeyReset(OfAKey):
    name = "key-reset"
    title = _("Reset of a key")

    def _resets_password(self, request: Request) -> bool:
        return Lost(request.data["lost"]) != Lost.SECOND_FACTOR

    def cautions(self, request: Request) -> list[str]:
        warnings = [str(_("Ask the holder whether they need this."))]
        if self._resets_password(request):
            warnings.append(str(YOUR_HALF))
        return warnings

    def asked(self, request: Request) -> list[tuple[Any, Any]]:
        return [(_("What is reset"), Lost(request.data["lost"]).label)]

    def apply(self, request: Request, by: Actor) -> Operator:
        operator = self.locked(request)
        if request.data["lost"] != Lost.PASSWORD:
            if not operator.has_second_factor:
                raise Refusal("no-second-factor", _("This key has no second factor."), field="lost")
            second_factor.remove(operator)
            services.end_sign_ins(operator)
            notices.tell(operator, Notice.Event.FACTOR_REMOVED, by=by, request=request)
        if self._resets_password(request):
            services.void_password(operator)
            handovers.open_in_halves(operator, request=request, approver=by)
            notices.tell(operator, Notice.Event.RESET, by=by, request=request)
        return operator

    def subject(self, request: Request) -> Subject:
        sentences = {
            Lost.PASSWORD: _("Voids the password of key {key}, whose holder sets another"),
            Lost.SECOND_FACTOR: _("Removes the second factor of key {key}"),
            Lost.BOTH: _("Voids the password of key {key}, and removes its second factor"),
        }
        return Subject(sentences[Lost(request.data["lost"])].format(key=self.concerns(request)))

    def figures(self, request: Request) -> Reading:
        operator = self.concerns(request)
        yield Figure(_("State"), operator.state)
        yield from figures_of(operator, "has_second_factor")
        yield Figure(_("API tokens"), sum(token.is_live for token in operator.tokens.all()))
        if self._resets_password(request):
            yield Figure(_("Code in two halves"), _("A new one"), instead_of=NOTHING)


class KeyRestore(OfAKey):
    name = "key-restore"
    title = _("Restoring a suspended key")
    article = "MEC 2.2.1.5"

    def require_keeper(self, request: Request) -> None:
        services.lock_to_restore(request.filed_by.actor, self.concerns(request))

    def apply(self, request: Request, by: Actor) -> Operator:
        operator = self.locked(request)
        if operator.is_active:
            raise Refusal("not-suspended", _("The key is not suspended."))
        if operator.generation != request.data["generation"] and operator.stopped_by_exchange:
            raise Refusal("stale", _("The key has been changed since this was asked for."), remedy=_("Ask again."))
        services.reactivate(operator, by=by, request=request)
        return operator

    def subject(self, request: Request) -> Subject:
        return Subject(_("Lifts the suspension of key {key}").format(key=self.concerns(request)))

    def figures(self, request: Request) -> Reading:
        operator = self.concerns(request)
        yield Figure(_("State"), operator.state)
        yield from _settings_figures(settings_of(operator))


def ask_for_key(
    *,
    by: Actor,
    name: str,
    document_type: str,
    document_number: str,
    faculties: Collection[str],
    email: str = "",
    allowed_addresses: str = "",
    person_code: int | None = None,
    key: str = "",
) -> Request:
    """Ask for a key of the asker's own firm, or of the exchange."""
    data = {
        "name": name,
        "document_type": document_type,
        "document_number": document_number,
        "person_code": person_code,
        "faculties": sorted(faculties),
        "email": email,
        "allowed_addresses": services.clean_networks(allowed_addresses),
    }
    return file_request(by=by, kind=KeyIssue, summary=name, data=data, key=key)


@transaction.atomic
def change_or_ask(
    *, by: Actor, operator: Operator, faculties: Collection[str], email: str, allowed_addresses: str, key: str = ""
) -> Request | None:
    """A change that only takes away is made at once. Any other waits, whole, for a second person."""
    operator = services.lock_for_keeper(by, operator)
    networks = services.clean_networks(allowed_addresses)
    only_takes_away = (
        set(faculties) <= set(operator.faculties)
        and email == operator.email
        and services.lie_within(networks, operator.allowed_addresses)
    )
    if only_takes_away:
        services.store_settings(operator, by=by, faculties=faculties, email=email, allowed_addresses=networks)
        return None
    after = {"faculties": sorted(faculties), "email": email, "allowed_addresses": networks}
    return _ask(by, KeyChange, operator, {"before": settings_of(operator), "after": after}, key=key)


def ask_to_reset(*, by: Actor, operator: Operator, lost: str, reason: str = "", key: str = "") -> Request:
    return _ask(by, KeyReset, operator, {"lost": Lost(lost)}, reason=reason, key=key)


def ask_to_restore(*, by: Actor, operator: Operator) -> Request:
    """A second press of the button finds the request of the first."""
    data = {"generation": operator.generation}
    waiting = Request.visible_to(by).filter(kind=KeyRestore.name, state__in=Request.OPEN)
    return waiting.filter(data=data | {"code": operator.code}).first() or _ask(by, KeyRestore, operator, data)


def _ask(
    by: Actor, kind: type[OfAKey], operator: Operator, data: dict[str, Any], *, reason: str = "", key: str = ""
) -> Request:
    return file_request(
        by=by,
        kind=kind,
        summary=str(operator),
        data=data | {"code": operator.code},
        member=operator.member,
        reason=reason,
        key=key,
    )


def open_requests_about(operator: Operator, actor: Actor) -> models.QuerySet[Request]:
    requests = Request.visible_to(actor).filter(state__in=Request.OPEN, kind__startswith="key-")
    return requests.filter(data__code=operator.code)

"""A control: who may do something on screen, when it needs a second person, and what that person is shown."""

from collections.abc import Iterable, Iterator
from datetime import datetime, time
from decimal import Decimal
from typing import Any, ClassVar

from django.db import models
from django.db.models import Sum
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from exchange.controls import dated, storing
from exchange.controls.acts import Act, document_of
from exchange.controls.models import SoleAct
from exchange.core import clock, disclosure, formats
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.files import Loader
from exchange.core.money import PERCENT, ZERO
from exchange.core.refusals import Refusal
from exchange.core.screens.display import shown
from exchange.core.screens.views import Panel
from exchange.rulebook.book import Rulebook
from exchange.rulebook.rules import Rule
from exchange.workflow.figures import Figure, Reader, Reading, Subject, figures_of
from exchange.workflow.kinds import RequestKind, Result
from exchange.workflow.models import Request

OPERATIONS = frozenset({Faculty.OPERATIONS})
LEGAL = frozenset({Faculty.LEGAL})
SHOWN_RECORDS = 15
LONGEST_PREVIEWED = 5_000  # rows. A longer file is not loaded again whenever its request is opened


def pesos(amount: Decimal) -> str:
    return f"${formats.money(amount)}"


class Control(RequestKind):
    """A kind of request that stores a form's input, and at its approval does what the form's screen does.

    A subclass gives `sentence` and `read`. It always takes two people, unless it has a `threshold` and a `stake`, or
    overrides `why_two` and `when`.
    """

    article = dated.ARTICLE
    askers = OPERATIONS
    deciders = STAFF
    notifies = True
    on_screen_only = True
    threshold: ClassVar[Rule[Decimal] | None] = None  # the pesos that one person may reach in a day
    when: ClassVar[StrOrPromise] = gettext_lazy("It always takes a second person.")
    loads: ClassVar[tuple[Loader, ...]] = ()  # the files whose upload it covers
    named_by: ClassVar[tuple[str, ...]] = ()  # the form's fields that say what it is about
    overwrites: ClassVar[bool] = False  # `read` and `basis` need the outcome of a rehearsal
    lapses_tonight: ClassVar[bool] = False  # tomorrow it would mean something else

    def sentence(self, act: Act) -> str:
        """What it does, without the full stop. It is asked before the act."""
        if file := act.data.get("file"):
            return _("{action}, from the file {name}").format(action=self.title, name=file.name)
        heading = act.screen().heading()
        named = " · ".join(str(shown(act.data[name])) for name in self.named_by)
        return f"{heading}: {named}" if named and not act.keys else str(heading)

    def read(self, act: Act) -> Reading:
        """Whatever it could change, as it stands."""
        raise NotImplementedError

    def stake(self, act: Act) -> Decimal | None:
        """The pesos that it moves, if they can be told. It is asked before the act, after a rehearsal."""
        return None

    def basis(self, act: Act) -> object:
        """What the filer relied on. If it differs at the approval, the request is refused."""
        return None

    def why_two(self, act: Act) -> str:
        """Why this act needs a second person. Empty if it does not. It is asked after a rehearsal."""
        if self.threshold is None:
            return str(Control.when)
        amount = self.stake(act)
        if amount is None:
            return _("Its value in pesos is not known, so it takes a second person.")
        most = Rulebook().value(self.threshold, clock.today())
        earlier = done_alone_today(act.by, self.threshold)
        if not amount or earlier + amount <= most:
            return ""
        if earlier:
            cause = _("With the {earlier} done earlier today, {amount} is above the {most} allowed to one person.")
        else:
            cause = _("{amount} is above the {most} allowed to one person in a day.")
        return cause.format(amount=pesos(amount), earlier=pesos(earlier), most=pesos(most))

    def advice(self) -> str:
        """What the form says of the control."""
        if self.threshold is None:
            return str(self.when)
        most = Rulebook().value(self.threshold, clock.today())
        return _("Above {most} in your day, it takes a second person.").format(most=pesos(most))

    def carry_out(self, act: Act) -> str:
        return act.carry_out()

    def expires_at(self, request: Request) -> datetime | None:
        return clock.at(request.filed_on, time.max) if self.lapses_tonight else None

    def facts(self, request: Request) -> list[tuple[Any, Any]]:
        by_language = request.data["facts"]
        facts = [tuple(fact) for fact in by_language.get(translation.get_language()) or by_language["en"]]
        if record := self.concerns(request):
            facts.insert(0, (_("About"), record))
        if document := document_of(request):
            facts += [(_("File"), document), ("SHA-256", document.sha256)]
        return facts

    def panels(self, request: Request) -> Iterable[Panel]:
        for warning in request.data["warnings"]:
            yield Panel("", warning=warning)
        if sheet := request.data["sheet"]:
            if self.names_clients:
                disclosure.note(None)
            yield Panel("", template="controls/sheet.html", data=storing.restored(sheet))

    def concerns(self, request: Request) -> models.Model | None:
        try:
            record: models.Model | None = storing.restored(request.data["record"])
        except Refusal:
            return None
        return record

    def subject(self, request: Request) -> Subject:
        return Subject(self.sentence(_act_of(request)), storing.restored(request.data["amount"]))

    def watch(self, request: Request) -> Reader:
        vars(request).pop("act", None)  # an earlier preview has left its outcome there
        act = _act_of(request)
        if self.overwrites and not _is_long(request):
            act.rehearse()
        return lambda: self.read(act)

    def rehearse(self, request: Request) -> None:
        if not _is_long(request):
            super().rehearse(request)

    def apply(self, request: Request, by: Actor) -> Result:
        act = _act_of(request)
        if self.overwrites and act.outcome is None:
            act.rehearse()
        if storing.digest(self.basis(act)) != request.data["basis"]:
            cause = _("What it would change is no longer as it was when the request was filed.")
            raise Refusal("changed-since", cause, remedy=_("Reject this request, and have it filed again."))
        return Result(self.carry_out(act))


def _act_of(request: Request) -> Act:
    """One for each reading of a request, so that the figures after the change see its outcome."""
    if "act" not in vars(request):
        vars(request)["act"] = Act.of(request)
    act: Act = vars(request)["act"]
    return act


def _is_long(request: Request) -> bool:
    sheet = request.data["sheet"]
    return bool(sheet) and storing.restored(sheet)["count"] > LONGEST_PREVIEWED


def done_alone_today(by: Actor, threshold: Rule[Decimal]) -> Decimal:
    """Every control that shares the threshold counts, in either direction, so a sum cannot be split."""
    acts = SoleAct.objects.filter(operator=by.operator_id or 0, day=clock.today(), rule=threshold.key)
    total: Decimal = acts.aggregate(total=Sum("amount", default=ZERO))["total"]
    return total


def moves_too_far(value: Decimal, anchor: Decimal | None, subject: object) -> str:
    """Why a price or a rate needs a second person. `anchor` is the last one from an earlier day."""
    if anchor is None:
        return _("{subject} has no earlier value to be compared with.").format(subject=subject)
    most = Rulebook().value(dated.PRICE_MOVE, clock.today())
    if abs(value - anchor) <= abs(anchor) * most * PERCENT:
        return ""
    return _("{subject} goes from {anchor} to {value}, which is more than the {most} allowed to one person.").format(
        subject=subject, anchor=formats.number(anchor), value=formats.number(value), most=formats.percent(most)
    )


class FirmControl(Control):
    """A firm's own action. Its administrator may approve, so a firm with one clerk still has a second person."""

    askers = frozenset({Faculty.COMPLEMENT})
    deciders = frozenset({Faculty.COMPLEMENT, Faculty.ADMINISTER})
    notifies = False


class RecordControl(Control):
    """For an action on the record that the URL names. The approver sees the `watched` fields."""

    watched: ClassVar[tuple[str, ...]]

    def read(self, act: Act) -> Reading:
        return figures_of(act.record, *self.watched)


class RegisterControl(Control):
    """For a register's form and its file. The approver sees the `watched` fields of the first records to change."""

    watched: ClassVar[tuple[str, ...]]
    rights: ClassVar[tuple[str, ...]] = ()  # flags that one person may switch off, since a bar cannot wait
    when: ClassVar[StrOrPromise] = gettext_lazy("Any change takes a second person.")
    overwrites = True

    def why_two(self, act: Act) -> str:
        if self.threshold:
            return super().why_two(act)
        assert act.outcome
        if act.outcome.created or not all(map(self.only_bars, act.outcome.changed)):
            return str(self.when)
        return ""

    def only_bars(self, changed: models.Model) -> bool:
        """Whether the rehearsal did nothing to this record but switch rights off."""
        standing = type(changed)._default_manager.get(pk=changed.pk)
        names = [field.attname for field in changed._meta.concrete_fields]
        edited = [name for name in names if getattr(standing, name) != getattr(changed, name)]
        return bool(edited) and all(name in self.rights and not getattr(changed, name) for name in edited)

    def basis(self, act: Act) -> object:
        changed = act.outcome.changed if act.outcome and self.overwrites else []
        return list(_stored_now(changed).values_list()) if any(changed) else []

    def read(self, act: Act) -> Iterator[Figure]:
        touched = [*act.outcome.changed, *act.outcome.created][:SHOWN_RECORDS] if act.outcome else []
        if any(touched):
            for record in _stored_now(touched):
                yield from self.read_record(record)

    def read_record(self, record: Any) -> Iterable[Figure]:
        return figures_of(record, *self.watched, section=str(record))


class Registration(RegisterControl):
    """For new records that are weighed in pesos, by default by their `gross`."""

    threshold = dated.TRADES
    overwrites = False

    def stake(self, act: Act) -> Decimal | None:
        assert act.outcome
        if not all(act.outcome.created):  # a long file's later parts are only counted
            return None
        return self.worth(act.outcome.created)

    def worth(self, created: list[Any]) -> Decimal | None:
        return sum((record.gross for record in created), ZERO)


def _stored_now(records: list[models.Model | None]) -> models.QuerySet[models.Model]:
    """Of a long file, an outcome holds only the first part's records."""
    known = [record for record in records if record]
    return type(known[0])._default_manager.filter(pk__in=[record.pk for record in known]).order_by("pk")

"""Sending an act: at once if one person may do it, and otherwise as a request."""

from collections.abc import Callable
from dataclasses import asdict
from decimal import Decimal

from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from exchange.controls import storing
from exchange.controls.acts import Act
from exchange.controls.kinds import Control, pesos
from exchange.controls.models import SoleAct
from exchange.core import clock, db
from exchange.core.access import OVERSEERS
from exchange.core.refusals import Refusal
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from exchange.workflow.documents import keep_data_file
from exchange.workflow.models import Request
from exchange.workflow.services import file_request

MOST_WARNINGS = 200

Facts = Callable[[], list[tuple[str, str]]]  # what was typed, in the active language


@transaction.atomic
def send_act(
    *, control: Control, act: Act, key: str, note: str, note_field: str, facts: Facts, do_now: Callable[[], str]
) -> SoleAct | Request:
    """`do_now` carries the act out and gives the page of its result. It is not called for a form that is sent again."""
    act.by.require(*control.askers)
    db.lock(f"controls:{act.by.operator_id}")  # two tabs cannot each take what is left of the day
    wanted = _wanted(act)
    key = storing.digest(key, wanted)
    if earlier := _sent_before(control, act, key, wanted):
        return earlier
    act.rehearse()
    if not control.why_two(act):
        return _do_alone(control, act, key, note, do_now)
    if not note.strip():
        remedy = _("Say why, for whoever approves it, and send it again.")
        raise Refusal("no-note", control.why_two(act), remedy=remedy, field=note_field)
    data = act.stored() | _as_previewed(control, act, facts) | {"wanted": wanted}
    summary = act.data["file"].name if act.sheet else control.sentence(act)
    return file_request(by=act.by, kind=type(control), summary=summary, data=data, reason=note, key=key)


def _wanted(act: Act) -> str:
    """The same for the same action, however often its form is opened."""
    typed = {name: value for name, value in act.data.items() if name != "key"}
    return storing.digest(act.route, act.keys, act.day, storing.stored(typed))


def _sent_before(control: Control, act: Act, key: str, wanted: str) -> SoleAct | Request | None:
    """What a second click finds, or the same action that is still waiting, whoever filed it."""
    if done := SoleAct.objects.filter(key=act.by.key(key)).first():
        return done
    requests = Request.objects.filter(kind=control.name, member=act.by.member_id)
    if filed := requests.filter(key=f"{act.by.operator_id}:{control.name}:{key}").first():
        return filed
    waiting = requests.filter(state__in=Request.OPEN, data__wanted=wanted)
    return next((request for request in waiting if not request.has_lapsed(clock.now())), None)


def _do_alone(control: Control, act: Act, key: str, note: str, do_now: Callable[[], str]) -> SoleAct:
    assert act.by.operator_id
    done = SoleAct(
        control=control.name,
        key=act.by.key(key),
        summary=control.sentence(act)[:250],
        operator_id=act.by.operator_id,
        member_id=act.by.member_id,
        day=clock.today(),
        at=clock.now(),
        amount=control.stake(act),
        note=note,
    )
    if control.threshold:
        done.rule = control.threshold.key
        done.threshold = Rulebook().value(control.threshold, done.day)
    done.result_url = do_now()[:200]
    done.save()
    return done


def _as_previewed(control: Control, act: Act, facts: Facts) -> dict[str, storing.Json]:
    """What the filer was shown and relied on, frozen for the approver and for the record."""
    amount = control.stake(act)
    by_language = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            by_language[language] = [*facts(), *_reasons(control, act, amount)]
    return {
        "facts": by_language,
        "amount": storing.stored(amount),
        "basis": storing.digest(control.basis(act)),
        "record": storing.stored(act.record) if act.keys else None,
        "document": _keep_file(control, act),
        "sheet": storing.stored(_sheet(act)),
        "warnings": [] if act.sheet else act.warnings[:MOST_WARNINGS],
    }


def _reasons(control: Control, act: Act, amount: Decimal | None) -> list[tuple[str, str]]:
    cause = control.why_two(act)
    reasons = [(_("Why two people"), cause)]
    if amount is not None and pesos(amount) not in cause:
        reasons.insert(0, (_("Value in pesos"), pesos(amount)))
    return reasons


def _sheet(act: Act) -> dict[str, object] | None:
    if not (act.sheet and act.outcome):
        return None
    warnings = act.outcome.warnings
    return asdict(act.sheet) | {
        "created": len(act.outcome.created),
        "changed": len(act.outcome.changed),
        "unchanged": len(act.outcome.unchanged),
        "warned": len(warnings),
        "warnings": [
            {"row": each.row, "field": each.field, "message": each.message} for each in warnings[:MOST_WARNINGS]
        ],
    }


def _keep_file(control: Control, act: Act) -> int | None:
    file = act.data.get("file")
    if not isinstance(file, File):
        return None
    filer = Operator.objects.get(pk=act.by.operator_id or 0)
    readers = control.askers | control.deciders | OVERSEERS
    document = keep_data_file(
        by=act.by, name=file.name or "", data=storing.content_of(file), subject=filer, readers=readers
    )
    return document.pk


def has_an_approver(request: Request) -> bool:
    colleagues = Operator.objects.filter(is_active=True, member=request.member_id).exclude(pk=request.filed_by_id)
    return colleagues.filter(faculties__overlap=list(request.rules.deciders)).exists()

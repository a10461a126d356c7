"""What a request does: previewed while it is open, stored when it is filed and approved, and rebuilt for old ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TypeVar

from django.conf import settings
from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext as _

from exchange.core import audit, disclosure
from exchange.core.access import Actor
from exchange.core.doubts import Doubt, gathering
from exchange.core.dry_runs import dry_run
from exchange.core.refusals import Problem, Refusal
from exchange.workflow.comparisons import Comparison, Snapshot, compare
from exchange.workflow.figures import Rebuilt, Subject
from exchange.workflow.models import Request, StoredComparison

T = TypeVar("T")
Stage = StoredComparison.Stage


@dataclass(frozen=True)
class Effect:
    """A request's comparison as one person may see it, and where it comes from."""

    comparison: Comparison
    source: str
    problems: tuple[Problem, ...] = ()  # why an open request could not be carried out now
    doubts: tuple[Doubt, ...] = ()  # about an open request's figures


def _in_each(languages: list[str], read: Callable[[], T]) -> dict[str, T]:
    by_language = {}
    for language in languages:
        with translation.override(language):
            by_language[language] = read()
    return by_language


def _active_language() -> str:
    return translation.get_language() or "en"


def _every_language() -> list[str]:
    return [code for code, _name in settings.LANGUAGES]


class _Watch:
    """Reads what a request could change, once before the change and once after it."""

    def __init__(self, request: Request, languages: list[str]) -> None:
        self.languages = languages
        self.read = request.rules.watch(request)
        self.subjects = _in_each(languages, lambda: request.rules.subject(request))
        self.before = self._snapshots()

    def _snapshots(self) -> dict[str, Snapshot]:
        return _in_each(self.languages, lambda: Snapshot(self.read()))

    def comparisons(self, *, is_preview: bool = False) -> dict[str, Comparison]:
        after = self._snapshots()

        def in_active_language() -> Comparison:
            language = _active_language()
            return compare(self.subjects[language], self.before[language], after[language], is_preview=is_preview)

        return _in_each(self.languages, in_active_language)


def _store(request: Request, stage: str, subject: Subject, comparisons: dict[str, Comparison]) -> None:
    StoredComparison.objects.create(
        request=request,
        stage=stage,
        amount=subject.amount,
        security=subject.security,
        cause=subject.cause,
        by_language={language: comparison.stored() for language, comparison in comparisons.items()},
    )


@contextmanager
def storing_effect(request: Request) -> Iterator[None]:
    """Around the carrying out of a request: store what it did."""
    watch = _Watch(request, _every_language())
    yield
    _store(request, Stage.APPROVED, watch.subjects["en"], watch.comparisons())


def store_as_filed(request: Request) -> None:
    """Store what it would do, which is all that is left of it if it is never approved."""
    with dry_run():
        watch = _Watch(request, _every_language())
        try:
            request.rules.rehearse(request)
            comparisons = watch.comparisons(is_preview=True)
        except Refusal:  # it may be possible by the time that it is decided
            comparisons = {language: _without_figures(subject) for language, subject in watch.subjects.items()}
    _store(request, Stage.FILED, watch.subjects["en"], comparisons)


def _without_figures(subject: Subject) -> Comparison:
    return Comparison(subject.sentence, subject.for_counterparty)


def preview(request: Request) -> Comparison:
    """What approving it now would do. It refuses whatever the approval would."""
    language = _active_language()
    with dry_run():
        watch = _Watch(request, [language])
        request.rules.rehearse(request)
        return watch.comparisons(is_preview=True)[language]


def effect_of(request: Request, actor: Actor) -> Effect:
    """A preview while the request is open, and afterwards what was stored."""
    is_open = request.state in Request.OPEN
    effect = _previewed(request, actor) if is_open else stored_effect(request)
    comparison = effect.comparison.seen_by(actor, request.member_id)
    if request.rules.names_clients:
        for firm in {row.firm for row in comparison.rows if row.firm}:
            disclosure.note(firm)
    return replace(effect, comparison=comparison)


def _previewed(request: Request, actor: Actor) -> Effect:
    try:
        with gathering(actor) as doubted:
            comparison = preview(request)
        return Effect(comparison, _("A preview: nothing changes until it is approved."), doubts=tuple(doubted))
    except Refusal as refusal:
        problems = tuple(refusal.problems)
    if not actor.sees_every_firm and request.counterparty_id:  # the cause may be the other firm's business
        problems = (Problem("impossible", _("It cannot be carried out as things stand.")),)
    return replace(stored_effect(request), problems=problems, doubts=tuple(doubted))


def stored_effect(request: Request) -> Effect:
    """With every firm's figures."""
    stored = StoredComparison.latest_of(request).first()
    if stored is None:
        return Effect(Comparison(str(request)), _("No figures were kept."))
    comparison = stored.comparison
    if stored.stage == Stage.APPROVED:
        source = _("Stored when it was approved.")
    elif stored.stage == Stage.REBUILT and comparison.rows:
        source = _("Rebuilt from the superseded rows, since it was decided before comparisons were stored.")
    elif stored.stage == Stage.REBUILT:
        source = _("It was filed before comparisons were stored, and the remaining rows do not give its figures.")
    elif comparison.rows:
        source = _("What it would have changed, as worked out when it was filed.")
    else:
        source = _("No figures were kept.")
    return Effect(comparison, source)


def approval_moment(request: Request) -> datetime | None:
    """The audit's time for the transaction that approved it, which every row written by the approval shares.

    None if it was not approved, or if that transaction also filed it with more to follow, and so did other work too.
    """
    moments = audit.moments_of(request, "state")
    approved_at = moments.get(Request.State.APPROVED)
    earlier_steps = [moment for state, moment in moments.items() if state != Request.State.APPROVED]
    needed_someone_else = request.counterparty_id or request.rules.deciders
    if needed_someone_else and approved_at in earlier_steps:
        return None
    return approved_at


def rebuild_comparisons() -> None:
    """Give a comparison to each request that an earlier release stored without one."""
    for request in Request.objects.filter(comparisons=None).order_by("id").iterator():
        _rebuild(request)


def _rebuild(request: Request) -> None:
    def rebuilt() -> tuple[Subject, Comparison]:
        try:
            with transaction.atomic():
                found = request.rules.rebuild(request, approval_moment(request))
        except (Refusal, ObjectDoesNotExist):  # a gap in one request must not stop an upgrade
            found = Rebuilt(Subject(str(request)))
        return found.subject, compare(found.subject, Snapshot(found.before), Snapshot(found.after))

    by_language = _in_each(_every_language(), rebuilt)
    subject, _comparison = by_language["en"]
    comparisons = {language: comparison for language, (_subject, comparison) in by_language.items()}
    _store(request, Stage.REBUILT, subject, comparisons)

"""From messages to trades. One that cannot be used is held, and stops no other."""

import glob
import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.refusals import Refusal, about, refusing_the_unforeseen
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from settlement.fix import wire
from settlement.fix.amending import amend
from settlement.fix.entries import entry_of
from settlement.fix.models import Bookmark, Report

State = Report.State
AT_ONCE = 2**20
HEAD = 256  # bytes


def follow(log: Path) -> int:
    """Read what a log has gained. Gives how many messages were new."""
    new = 0
    while True:
        with transaction.atomic(), log.open("rb") as file:
            db.lock("fix")
            mark, _created = Bookmark.objects.get_or_create(path=str(log.resolve()))
            head = file.read(HEAD)
            if not head.startswith(bytes(mark.head)) or file.seek(0, os.SEEK_END) < mark.offset:
                new += _finish_rotated(log, mark)
                mark.offset = 0
                mark.head = b""  # what it repeats is taken once anyway
                mark.save()
            file.seek(mark.offset)
            found, used = wire.frames(file.read(AT_ONCE))
            if not used:
                return new
            new += len(receive(found))
            mark.offset = mark.offset + used
            mark.head = head
            mark.save()


def _finish_rotated(log: Path, mark: Bookmark) -> int:
    """What the old log gained between its last reading and its renaming, if it lies beside the new one."""
    new = 0
    for old in (each for each in log.parent.glob(f"{glob.escape(log.name)}?*") if mark.head and each.is_file()):
        with old.open("rb") as file:
            if file.read(HEAD).startswith(bytes(mark.head)):
                file.seek(mark.offset)
                new += len(receive(wire.frames(file.read())[0]))
    return new


@transaction.atomic
def receive(messages: Iterable[bytes]) -> list[Report]:
    db.lock("fix")
    reports: dict[str, Report] = {}
    for raw in messages:
        report = Report(raw=raw[: wire.LONGEST], at=clock.now())
        if (said := _read(report)) or report.state == State.HELD:
            report.digest = hashlib.sha256(repr(said).encode() if said else raw).hexdigest()
            reports.setdefault(report.digest, report)
    known = set(Report.objects.filter(digest__in=reports).values_list("digest", flat=True))
    new = Report.objects.bulk_create(each for digest, each in reports.items() if digest not in known)
    _settle({each.match for each in new} - {""})
    return new


def _read(report: Report) -> wire.Execution | None:
    try:
        if said := wire.execution(wire.decode(report.wire)):
            report.action = said.action
            report.match = said.match
    except Refusal as refusal:
        _hold([report], refusal)
        return None
    return said


def _hold(reports: Iterable[Report], refusal: Refusal) -> None:
    for report in reports:
        report.state = State.HELD
        report.note = refusal.problems[0].message[:500]


def _close(reports: Iterable[Report], state: str, trade: Trade | None = None, note: str = "") -> None:
    for report in reports:
        report.state = state
        report.trade = trade
        report.note = note


def _settle(matches: Collection[str]) -> None:
    """Work out anew what the open messages of these trades come to."""
    reports = list(Report.objects.filter(match__in=matches).exclude(state=State.IGNORED, action="fill").order_by("id"))
    still_open = [each for each in reports if each.state in Report.OPEN]
    groups = defaultdict[str, list[Report]](list)
    for report in reports:
        groups[report.match].append(report)
    ready: list[tuple[TradeEntry, list[Report]]] = []
    for match, group in groups.items():
        fills = [each for each in group if each.action == "fill"]
        waiting = [each for each in fills if each.state in Report.OPEN]
        trade = next((e.trade for e in fills if e.trade_id), None)
        if fills and trade is None and any(each.action == "bust" for each in group):
            _close(
                (e for e in group if e.state in Report.OPEN),
                State.IGNORED,
                note=_("It was busted before it was captured."),
            )
            continue
        try:
            if waiting and (entry := entry_of(f"FIX-{match}", [_read(each) for each in fills])):
                if trade:  # the same trade told again, as by a capture report after its fills
                    _close(waiting, State.CAPTURED, trade)
                else:
                    ready.append((entry, waiting))
            else:
                _close(waiting, State.WAITING)
        except Refusal as refusal:
            _hold(waiting, refusal)
    _register(ready)
    for report in (each for each in still_open if each.action != "fill" and each.state in Report.OPEN):
        try:
            with refusing_the_unforeseen(), transaction.atomic():
                amend(report, _read(report), groups[report.match])
        except Refusal as refusal:
            _hold([report], refusal)
    db.update_all(still_open, "state", "note", "trade", "request")


def _register(ready: list[tuple[TradeEntry, list[Report]]]) -> None:
    """In one batch if it can be; if not, by halves, down to the trades at fault."""
    if not ready:
        return
    try:
        with refusing_the_unforeseen():
            trades = {each.reference: each for each in register_trades(by=SYSTEM, entries=[e for e, _r in ready]).all}
    except Refusal as refusal:
        if len(ready) == 1:
            _hold(ready[0][1], refusal)
        else:
            _register(ready[: len(ready) // 2])
            _register(ready[len(ready) // 2 :])
    else:
        for entry, reports in ready:
            _close(reports, State.CAPTURED, trades[entry.reference])


def _locked(by: Actor, report: Report) -> Report:
    by.require(Faculty.OPERATIONS)
    db.lock("fix")
    if (found := Report.objects.filter(pk=report.pk, state__in=Report.OPEN).first()) is None:
        raise Refusal("already-over", _("This has already ended."))
    return found


@transaction.atomic
def replay_report(*, by: Actor, report: Report, text: str = "") -> None:
    """`text` is the message as mended; its length and checksum are worked out again. The original is kept."""
    report = _locked(by, report)
    before = report.match
    if text:
        with about("text"):
            report.mended = wire.encode(wire.split(re.sub(r"[\r\n\x00]", "", text))).decode("latin-1")
    report.action = ""
    report.match = ""
    report.state = State.WAITING
    if not _read(report) and report.state != State.HELD:
        _close([report], State.IGNORED, note=_("It reports no trade."))
    report.save()
    _settle({before, report.match} - {""})


@transaction.atomic
def ignore_report(*, by: Actor, report: Report, reason: str) -> None:
    report = _locked(by, report)
    _close([report], State.IGNORED, note=reason)
    report.action = "fill"  # so that an ignored bust no longer voids its trade
    report.save()
    _settle({report.match} - {""})

"""From messages to trades. One that cannot be used is held, and stops no other."""

import glob
import hashlib
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.doubts import gathering, raise_doubts
from exchange.core.refusals import Refusal, about, refusing_the_unforeseen
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from settlement.fix import wire
from settlement.fix.amending import amend
from settlement.fix.entries import entry_of
from settlement.fix.models import Bookmark, Report

State = Report.State
AT_ONCE = 2**20  # bytes of a log that one transaction takes
HEAD = 256  # bytes by which a log is recognised


class _Paired(NamedTuple):
    """A trade whose two sides have come, and the open messages that tell of it."""

    entry: TradeEntry
    reports: list[Report]


def follow(log: Path) -> int:
    """Read what a log has gained. Gives how many messages were new."""
    new = 0
    while True:
        with transaction.atomic(), log.open("rb") as file:
            db.lock("fix")
            bookmark, _created = Bookmark.objects.get_or_create(path=str(log.resolve()))
            head = file.read(HEAD)
            size = file.seek(0, os.SEEK_END)
            was_rotated = not head.startswith(bytes(bookmark.head)) or size < bookmark.offset
            if was_rotated:
                new += _finish_rotated(log, bookmark)
                bookmark.offset = 0  # what the new log repeats is taken once anyway
                bookmark.head = b""
                bookmark.save()
            file.seek(bookmark.offset)
            messages, used = wire.frames(file.read(AT_ONCE))
            if not used:
                return new
            new += len(receive(messages))
            bookmark.offset += used
            bookmark.head = head
            bookmark.save()


def _finish_rotated(log: Path, bookmark: Bookmark) -> int:
    """Read what the old log gained between its last reading and its renaming, if it lies beside the new one."""
    if not bookmark.head:
        return 0
    new = 0
    for renamed in log.parent.glob(f"{glob.escape(log.name)}?*"):
        if not renamed.is_file():
            continue
        with renamed.open("rb") as file:
            if file.read(HEAD).startswith(bytes(bookmark.head)):
                file.seek(bookmark.offset)
                messages, _used = wire.frames(file.read())
                new += len(receive(messages))
    return new


@transaction.atomic
def receive(messages: Iterable[bytes]) -> list[Report]:
    """Store the messages that are new, and capture the trades that they complete. Gives those messages."""
    db.lock("fix")
    by_digest: dict[str, Report] = {}
    for raw in messages:
        report = Report(raw=raw[: wire.LONGEST], at=clock.now())
        execution = _read(report)
        if execution is None and report.state != State.HELD:
            continue  # it reports no trade
        content = repr(execution).encode() if execution else raw
        report.digest = hashlib.sha256(content).hexdigest()
        by_digest.setdefault(report.digest, report)
    known = set(Report.objects.filter(digest__in=by_digest).values_list("digest", flat=True))
    new = Report.objects.bulk_create(report for digest, report in by_digest.items() if digest not in known)
    _resolve({report.match for report in new if report.match})
    return new


def _read(report: Report) -> wire.Execution | None:
    """Note on the report what it says. One that cannot be read is held."""
    try:
        execution = wire.execution(wire.decode(report.wire))
    except Refusal as refusal:
        _hold([report], refusal)
        return None
    if execution:
        report.action = execution.action
        report.match = execution.match
    return execution


def _hold(reports: Iterable[Report], refusal: Refusal) -> None:
    for report in reports:
        report.state = State.HELD
        report.note = refusal.problems[0].message[:500]


def _set_state(reports: Iterable[Report], state: str, trade: Trade | None = None, note: str = "") -> None:
    for report in reports:
        report.state = state
        report.trade = trade
        report.note = note


def _resolve(matches: Collection[str]) -> None:
    """Work out anew what the open messages of these trades come to: fills first, then busts and corrections."""
    reports = list(Report.objects.filter(match__in=matches).exclude(state=State.IGNORED, action="fill").order_by("id"))
    were_open = _open(reports)
    by_match = defaultdict[str, list[Report]](list)
    for report in reports:
        by_match[report.match].append(report)
    ready = []
    for match, group in by_match.items():
        if paired := _pair_fills(match, group):
            ready.append(paired)
    _register(ready)
    for report in _open(were_open):
        if report.action != "fill":
            _amend_or_hold(report, by_match[report.match])
    db.update_all(were_open, "state", "note", "trade", "request")


def _open(reports: Iterable[Report]) -> list[Report]:
    return [report for report in reports if report.state in Report.OPEN]


def _pair_fills(match: str, group: list[Report]) -> _Paired | None:
    """The trade to register, if its messages make a new one. Otherwise its open fills are given their state."""
    fills = [report for report in group if report.action == "fill"]
    trade = next((report.trade for report in fills if report.trade_id), None)
    is_busted = any(report.action == "bust" for report in group)
    if fills and trade is None and is_busted:
        _set_state(_open(group), State.IGNORED, note=_("It was busted before it was captured."))
        return None
    waiting = _open(fills)
    if not waiting:
        return None
    try:
        entry = entry_of(f"FIX-{match}", [_read(report) for report in fills])
    except Refusal as refusal:
        _hold(waiting, refusal)
        return None
    if entry is None:
        _set_state(waiting, State.WAITING)
        return None
    if trade:  # the same trade told again, as by a capture report after its fills
        _set_state(waiting, State.CAPTURED, trade)
        return None
    return _Paired(entry, waiting)


def _amend_or_hold(report: Report, group: list[Report]) -> None:
    try:
        with refusing_the_unforeseen(), transaction.atomic():
            amend(report, _read(report), group)
    except Refusal as refusal:
        _hold([report], refusal)


def _register(ready: list[_Paired]) -> None:
    """In one batch if it can be; if not, by halves, down to the trades at fault."""
    if not ready:
        return
    entries = [replace(paired.entry, row=row) for row, paired in enumerate(ready, start=1)]
    try:
        with refusing_the_unforeseen(), gathering(SYSTEM) as doubts:
            trades = register_trades(by=SYSTEM, entries=entries).all
    except Refusal as refusal:
        if len(ready) == 1:
            _hold(ready[0].reports, refusal)
        else:
            half = len(ready) // 2
            _register(ready[:half])
            _register(ready[half:])
        return
    by_reference = {trade.reference: trade for trade in trades}
    for entry, reports in ready:
        _set_state(reports, State.CAPTURED, by_reference[entry.reference])
    named = []
    for doubt in doubts:  # nobody watches the worker, so the messages keep it
        entry, reports = ready[(doubt.row or 1) - 1]
        _set_state(reports, State.CAPTURED, by_reference[entry.reference], note=doubt.cause[:500])
        named.append(replace(doubt, cause=f"{entry.reference}: {doubt.cause}", field="", row=None))
    raise_doubts(named)


def _locked(by: Actor, report: Report) -> Report:
    by.require(Faculty.OPERATIONS)
    db.lock("fix")
    still_open = Report.objects.filter(pk=report.pk, state__in=Report.OPEN).first()
    if still_open is None:
        raise Refusal("already-over", _("This has already ended."))
    return still_open


@transaction.atomic
def replay_report(*, by: Actor, report: Report, text: str = "") -> None:
    """Try a message again, or its corrected `text`, with a new length and checksum. The original is kept."""
    report = _locked(by, report)
    former_match = report.match
    if text:
        one_line = re.sub(r"[\r\n\x00]", "", text)
        with about("text"):
            report.mended = wire.encode(wire.split(one_line)).decode("latin-1")
    report.action = ""
    report.match = ""
    report.state = State.WAITING
    if not _read(report) and report.state != State.HELD:
        _set_state([report], State.IGNORED, note=_("It reports no trade."))
    report.save()
    _resolve({former_match, report.match} - {""})


@transaction.atomic
def ignore_report(*, by: Actor, report: Report, reason: str) -> None:
    report = _locked(by, report)
    _set_state([report], State.IGNORED, note=reason)
    report.action = "fill"  # so that an ignored bust no longer voids its trade
    report.save()
    _resolve({report.match} - {""})

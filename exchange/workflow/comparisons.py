"""A request's before and after, as text in one language. It is stored as it was read, so nothing can alter it."""

from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal
from typing import Any, Self

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.access import Actor, may_open
from exchange.core.money import ZERO
from exchange.core.screens.display import NOTHING, shown
from exchange.workflow.figures import Figure, Reading, Subject, Total


@dataclass(frozen=True)
class Row:
    """One figure, before and after."""

    section: str
    label: str
    before: str
    after: str
    difference: str  # of numbers only
    changes: bool
    firm: int | None
    before_url: str = ""
    after_url: str = ""


@dataclass(frozen=True)
class Cost:
    """What a request does to one side's total."""

    firm: int
    gain: Decimal  # positive if the side pays less, or receives more. A notional moves no cash, and gains nothing
    text: str  # empty if nothing changes for it


@dataclass(frozen=True)
class Comparison:
    sentence: str
    for_counterparty: str = ""
    rows: list[Row] = field(default_factory=list)
    costs: list[Cost] = field(default_factory=list)  # one for each side, even where it costs nothing

    @property
    def headline(self) -> str:
        """One sentence: what changes, and what it costs whom."""
        if effects := [cost.text for cost in self.costs if cost.text]:
            return f"{self.sentence}: {'; '.join(effects)}."
        if len(self.costs) > 1:
            return _("{change}: neither side's total changes.").format(change=self.sentence)
        if self.costs:
            return _("{change}: your side's total does not change.").format(change=self.sentence)
        return f"{self.sentence.removesuffix('.')}."  # it may end in "S.A."

    @property
    def gain(self) -> Decimal:
        return sum((cost.gain for cost in self.costs), ZERO)

    @property
    def changed(self) -> list[Row]:
        return [row for row in self.rows if row.changes]

    @property
    def unchanged(self) -> list[Row]:
        return [row for row in self.rows if not row.changes]

    def seen_by(self, actor: Actor, asker_id: int | None) -> Self:
        """A firm's own part, with the links that the actor may follow. `asker_id` is the firm that asked."""
        rows = [_with_open_links(row, actor) for row in self.rows]
        if actor.sees_every_firm:
            return replace(self, rows=rows)
        sentence = self.sentence
        if actor.member_id != asker_id:
            sentence = self.for_counterparty or sentence
        return replace(
            self,
            sentence=sentence,
            rows=[row for row in rows if row.firm is None or row.firm == actor.member_id],
            costs=[cost for cost in self.costs if cost.firm == actor.member_id],
        )

    def stored(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> Self:
        return cls(
            sentence=stored["sentence"],
            for_counterparty=stored["for_counterparty"],
            rows=[Row(**row) for row in stored["rows"]],
            costs=[Cost(cost["firm"], Decimal(cost["gain"]), cost["text"]) for cost in stored["costs"]],
        )


def _with_open_links(row: Row, actor: Actor) -> Row:
    before_url = row.before_url if row.before_url and may_open(actor, row.before_url) else ""
    after_url = row.after_url if row.after_url and may_open(actor, row.after_url) else ""
    return replace(row, before_url=before_url, after_url=after_url)


class Snapshot:
    """A reading, put into words at once: the records behind it are about to change, or to be rolled back."""

    def __init__(self, reading: Reading) -> None:
        self.figures: dict[tuple[str, str], Figure] = {}  # by section and label
        self.totals: dict[tuple[int, bool], Total] = {}  # by firm, and whether it pays
        for item in reading:
            if isinstance(item, Total):
                self.totals[item.member.pk, item.pays] = item
                continue
            value = item.value if _is_number(item.value) else str(shown(item.value))
            self.figures[str(item.section), str(item.label)] = replace(item, value=value)


def _is_number(value: object) -> bool:
    return isinstance(value, Decimal | int) and not isinstance(value, bool)


def compare(subject: Subject, before: Snapshot, after: Snapshot, *, is_preview: bool = False) -> Comparison:
    """A preview's "after" links to nothing, since what it made is rolled back."""
    rows = []
    for section, label in before.figures | after.figures:
        row = _row(section, label, before.figures.get((section, label)), after.figures.get((section, label)))
        rows.append(replace(row, after_url="") if is_preview else row)
    sections = list(dict.fromkeys(row.section for row in rows))
    rows.sort(key=lambda row: sections.index(row.section))
    sides = before.totals | after.totals
    costs = [_cost(total, before.totals.get(side), after.totals.get(side)) for side, total in sides.items()]
    return Comparison(subject.sentence, subject.for_counterparty, rows, costs)


def _row(section: str, label: str, before: Figure | None, after: Figure | None) -> Row:
    if after and after.moved_by is not None and isinstance(after.value, Decimal):
        before = replace(after, value=after.value - after.moved_by)
    if after and after.instead_of is not None:
        before = replace(after, value=after.instead_of)
    (either, *_other) = [figure for figure in (after, before) if figure]
    was = _text(before)
    now = _text(after)
    changes = was != now
    difference = ""
    old_number = _number(before)
    new_number = _number(after)
    if old_number is not None and new_number is not None:
        changes = old_number != new_number
        difference = signed(new_number - old_number, either.places) if changes else ""
    return Row(
        section=section,
        label=label,
        before=was,
        after=now,
        difference=difference,
        changes=changes,
        firm=either.firm,
        before_url=before.url if before else "",
        after_url=after.url if after else "",
    )


def _number(figure: Figure | None) -> Decimal | None:
    """A figure that is not there counts as zero."""
    if figure is None:
        return ZERO
    return Decimal(figure.value) if isinstance(figure.value, Decimal | int) else None


def _text(figure: Figure | None) -> str:
    if figure is None:
        return NOTHING
    if isinstance(figure.value, Decimal | int):
        return formats.number(figure.value, figure.places)
    return str(figure.value)


def signed(difference: Decimal, places: int = 2) -> str:
    text = formats.number(difference, places)
    return f"+{text}" if difference > 0 else text


def _cost(side: Total, before: Total | None, after: Total | None) -> Cost:
    was = before.amount if before else ZERO
    now = after.amount if after else ZERO
    if was == now:
        return Cost(side.member.pk, ZERO, "")
    wording = _as_a_buyer(was, now) if side.pays else _as_a_seller(was, now)
    if side.is_notional and not now:
        wording = _as_a_holder(side)
    text = wording.format(firm=side.member, amount=f"${formats.money(abs(now - was))}")
    gain = was - now if side.pays else now - was
    return Cost(side.member.pk, ZERO if side.is_notional else gain, text)


def _as_a_holder(side: Total) -> str:
    if side.pays:
        return _("the buyer at {firm} loses a position of {amount}")
    return _("the seller at {firm} loses a position of {amount}")


def _as_a_buyer(was: Decimal, now: Decimal) -> str:
    if not now:
        return _("the buyer at {firm} no longer pays {amount}")
    if not was:
        return _("the buyer at {firm} pays {amount}")
    if now > was:
        return _("the buyer at {firm} pays {amount} more")
    return _("the buyer at {firm} pays {amount} less")


def _as_a_seller(was: Decimal, now: Decimal) -> str:
    if not now:
        return _("the seller at {firm} no longer receives {amount}")
    if not was:
        return _("the seller at {firm} receives {amount}")
    if now > was:
        return _("the seller at {firm} receives {amount} more")
    return _("the seller at {firm} receives {amount} less")

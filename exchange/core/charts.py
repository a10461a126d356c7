"""Charts as SVG, drawn on the server. Floats are for pixels only; every label comes from the exact value."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import NamedTuple

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from exchange.core import formats

WIDTH = 900
HEIGHT = 220
LEFT = 96
RIGHT = 40
TOP = 10
BOTTOM = 24
MOST_POINTS = 900
_MOST_LABELS = 8  # along the horizontal axis
# The two series' colours. They go in attributes, since a PDF's stylesheet does not reach inside an SVG.
FIRST = "#0d6271"
SECOND = "#d9a441"


class _Segment(NamedTuple):
    """One coloured part of a bar."""

    colour: str
    x: float
    y: float
    width: float
    height: float
    label: object
    amount: str


class _Scale:
    """The vertical axis, stretched to round numbers."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        low = min(values)
        high = max(values)
        spread = high - low
        if not spread:  # a flat series still needs an axis
            spread = abs(high) or Decimal(1)
        least_step = spread / 4
        power_of_ten = Decimal(1).scaleb(least_step.adjusted())
        round_steps = [power_of_ten * factor for factor in (1, 2, 5, 10)]
        step = min(candidate for candidate in round_steps if candidate >= least_step)
        first = int((low / step).to_integral_value(ROUND_FLOOR))
        last = max(first + 1, int((high / step).to_integral_value(ROUND_CEILING)))
        self.ticks = [step * index for index in range(first, last + 1)]

    def y(self, value: Decimal) -> float:
        lowest = self.ticks[0]
        highest = self.ticks[-1]
        share = float((value - lowest) / (highest - lowest))
        return round(HEIGHT - BOTTOM - share * (HEIGHT - TOP - BOTTOM), 1)

    def draw(self, title: object, plot: SafeString, labels: Sequence[tuple[float, object]]) -> SafeString:
        """The whole chart: the grid, the plot, and the labels below it, each at its x."""
        grid = format_html_join(
            "",
            '<path stroke="#e9edef" d="M{0} {1}H{2}"/><text x="{3}" y="{1}" dy="4" text-anchor="end">{4}</text>',
            ((LEFT, self.y(tick), WIDTH - RIGHT, LEFT - 8, formats.number(tick)) for tick in self.ticks),
        )
        stride = math.ceil(len(labels) / _MOST_LABELS)
        shown = labels[::stride]
        below = format_html_join(
            "", '<text x="{}" y="{}" text-anchor="middle">{}</text>', ((x, HEIGHT - 6, label) for x, label in shown)
        )
        frame = (
            '<svg class="chart card" viewBox="0 0 {} {}" role="img" aria-label="{}" '
            'fill="#55656d" font-size="11.5">{}{}{}</svg>'
        )
        return format_html(frame, WIDTH, HEIGHT, title, grid, plot, below)


def line_chart(title: object, points: Sequence[tuple[date, Decimal]]) -> SafeString:
    """A value over time. The points come in order of date."""
    if not points:
        return SafeString()
    first_day, _first_value = points[0]
    last_day, last_value = points[-1]
    span = (last_day - first_day).days
    scale = _Scale([value for _day, value in points])

    def x(day: date) -> float:
        share = (day - first_day).days / span if span else 0.5
        return round(LEFT + (WIDTH - LEFT - RIGHT) * share, 1)

    # A long series is thinned, but always keeps its last point.
    *earlier, last = points
    stride = len(points) // MOST_POINTS + 1
    drawn = [*earlier[::stride], last]
    plot = format_html(
        '<polyline fill="none" stroke="{colour}" stroke-width="1.6" stroke-linejoin="round" points="{points}"/>'
        '<circle fill="{colour}" cx="{last_x}" cy="{last_y}" r="3.5"><title>{tooltip}</title></circle>',
        colour=FIRST,
        points=" ".join(f"{x(day)},{scale.y(value)}" for day, value in drawn),
        last_x=x(last_day),
        last_y=scale.y(last_value),
        tooltip=f"{formats.day(last_day)}: {formats.number(last_value)}",
    )
    labelled_days = sorted({date.fromordinal(first_day.toordinal() + span * fifth // 5) for fifth in range(6)})
    return scale.draw(title, plot, [(x(day), formats.day(day)) for day in labelled_days])


def bar_chart(title: object, bars: Sequence[tuple[object, Decimal, Decimal]]) -> SafeString:
    """Each bar has a label and two parts, the second stacked on the first."""
    if not bars:
        return SafeString()
    totals = [first + second for _label, first, second in bars]
    scale = _Scale([Decimal(0), *totals])
    slot = (WIDTH - LEFT - RIGHT) / len(bars)
    width = round(min(slot * 0.7, 44), 1)

    def segment(colour: str, centre: float, label: object, base: Decimal, top: Decimal) -> _Segment:
        height = round(scale.y(base) - scale.y(top), 1)
        return _Segment(colour, centre - width / 2, scale.y(top), width, height, label, formats.money(top - base))

    segments = []
    labels = []
    for index, (label, first, second) in enumerate(bars):
        centre = round(LEFT + slot * (index + 0.5), 1)
        labels.append((centre, label))
        total = first + second
        if first > 0:
            segments.append(segment(FIRST, centre, label, base=Decimal(0), top=first))
        if total > first:
            segments.append(segment(SECOND, centre, label, base=first, top=total))
    rectangle = '<rect fill="{}" x="{}" y="{}" width="{}" height="{}"><title>{}: {}</title></rect>'
    return scale.draw(title, format_html_join("", rectangle, segments), labels)

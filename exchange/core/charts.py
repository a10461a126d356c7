"""Charts as SVG, drawn on the server. Floats are for pixels only; every label comes from the exact value."""

from collections.abc import Sequence
from datetime import date
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from exchange.core import formats

WIDTH, HEIGHT = 900, 220
LEFT, RIGHT, TOP, BOTTOM = 96, 40, 10, 24
MOST_POINTS = 900
FIRST, SECOND = "#0d6271", "#d9a441"  # as attributes, since a PDF's stylesheet does not reach inside an SVG


class _Scale:
    """The vertical axis, stretched to round numbers."""

    def __init__(self, values: Sequence[Decimal]) -> None:
        low, high = min(values), max(values)
        rough = (high - low or abs(high) or Decimal(1)) / 4
        unit = Decimal(1).scaleb(rough.adjusted())
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough)
        first = int((low / step).to_integral_value(ROUND_FLOOR))
        last = max(first + 1, int((high / step).to_integral_value(ROUND_CEILING)))
        self.ticks = [step * index for index in range(first, last + 1)]

    def y(self, value: Decimal) -> float:
        share = float((value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]))
        return round(HEIGHT - BOTTOM - share * (HEIGHT - TOP - BOTTOM), 1)

    def draw(self, title: object, marks: SafeString, labels: Sequence[tuple[float, object]]) -> SafeString:
        grid = format_html_join(
            "",
            '<path stroke="#e9edef" d="M{0} {1}H{2}"/><text x="{3}" y="{1}" dy="4" text-anchor="end">{4}</text>',
            ((LEFT, self.y(tick), WIDTH - RIGHT, LEFT - 8, formats.number(tick)) for tick in self.ticks),
        )
        shown = labels[:: -(-len(labels) // 8)]
        below = format_html_join(
            "", '<text x="{}" y="{}" text-anchor="middle">{}</text>', ((x, HEIGHT - 6, label) for x, label in shown)
        )
        frame = (
            '<svg class="chart card" viewBox="0 0 {} {}" role="img" aria-label="{}" '
            'fill="#55656d" font-size="11.5">{}{}{}</svg>'
        )
        return format_html(frame, WIDTH, HEIGHT, title, grid, marks, below)


def line_chart(title: object, points: Sequence[tuple[date, Decimal]]) -> SafeString:
    """A value over time. The points come in order of date."""
    if not points:
        return SafeString()
    first, span = points[0][0], (points[-1][0] - points[0][0]).days
    scale = _Scale([value for _day, value in points])

    def x(day: date) -> float:
        return round(LEFT + (WIDTH - LEFT - RIGHT) * ((day - first).days / span if span else 0.5), 1)

    kept = [*points[: -1 : len(points) // MOST_POINTS + 1], points[-1]]
    day, value = points[-1]
    marks = format_html(
        f'<polyline fill="none" stroke="{FIRST}" stroke-width="1.6" stroke-linejoin="round" '
        'points="{}"/>'
        f'<circle fill="{FIRST}" '
        'cx="{}" cy="{}" r="3.5"><title>{}</title></circle>',
        " ".join(f"{x(day)},{scale.y(value)}" for day, value in kept),
        x(day),
        scale.y(value),
        f"{formats.day(day)}: {formats.number(value)}",
    )
    days = sorted({date.fromordinal(first.toordinal() + span * step // 5) for step in range(6)})
    return scale.draw(title, marks, [(x(each), formats.day(each)) for each in days])


def bar_chart(title: object, bars: Sequence[tuple[object, Decimal, Decimal]]) -> SafeString:
    """Each bar has a label and two parts, the second stacked on the first."""
    if not bars:
        return SafeString()
    scale = _Scale([Decimal(0), *(first + second for _label, first, second in bars)])
    slot = (WIDTH - LEFT - RIGHT) / len(bars)
    width = round(min(slot * 0.7, 44), 1)
    centres = [round(LEFT + slot * (index + 0.5), 1) for index in range(len(bars))]
    parts = [
        (name, centre - width / 2, scale.y(top), width, round(scale.y(base) - scale.y(top), 1), label, top - base)
        for centre, (label, first, second) in zip(centres, bars, strict=True)
        for name, base, top in ((FIRST, Decimal(0), first), (SECOND, first, first + second))
        if top > base
    ]
    marks = format_html_join(
        "",
        '<rect fill="{}" x="{}" y="{}" width="{}" height="{}"><title>{}: {}</title></rect>',
        ((*part[:-1], formats.money(part[-1])) for part in parts),
    )
    return scale.draw(title, marks, [(centre, bar[0]) for centre, bar in zip(centres, bars, strict=True)])

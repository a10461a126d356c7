"""A message that staff bring in or rewrite is taken as the engine's own, so it takes two people."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RegisterControl
from exchange.workflow.figures import Figure, figures_of
from settlement.fix.models import Report


def _captured(report: Report, section: str = "") -> Iterator[Figure]:
    yield from figures_of(report, "state", "note", section=section)
    if report.trade:
        yield from figures_of(
            report.trade, "security", "buyer", "seller", "quantity", "price", "gross", section=section
        )


class LogLoad(RegisterControl):
    name = "fix-log"
    title = gettext_lazy("Load of a FIX log")
    overwrites = False

    def read_record(self, record: Report) -> Iterator[Figure]:
        return _captured(record, str(record))


class Mending(Control):
    name = "fix-mending"
    title = gettext_lazy("Correction of a FIX message")

    def basis(self, act: Act) -> object:
        return act.record.readable

    def read(self, act: Act) -> Iterator[Figure]:
        report = act.record
        yield Figure(_("Message"), report.readable)
        yield from _captured(report)

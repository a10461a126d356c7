"""A halt and a tighter limit take effect at once. Undoing either takes two people."""

from collections.abc import Iterable
from typing import ClassVar

from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import FirmControl, RecordControl
from exchange.core.access import Faculty
from exchange.trading.models import CounterpartyLimit, OperatorLimit, Suspension
from exchange.workflow.figures import Figure, figures_of


class Resumption(RecordControl):
    name = "resumption"
    title = gettext_lazy("Resumption of trading")
    when = gettext_lazy("Lifting a halt takes a second person. Reporting an offer's error does not.")
    watched = ("ends_at", "lifted_because")

    def why_two(self, act: Act) -> str:
        """An error has only minutes to be reported, and the suspension still runs a while after it."""
        return str(self.when) if act.record.kind == Suspension.Kind.CONTINGENCY else ""


class Limiting(FirmControl):
    askers = frozenset({Faculty.LIMITS})
    deciders = frozenset({Faculty.LIMITS, Faculty.ADMINISTER})
    when = gettext_lazy("Raising or removing a limit takes a second person.")
    limits: ClassVar[tuple[str, ...]]

    def standing(self, act: Act) -> CounterpartyLimit | OperatorLimit | None:
        raise NotImplementedError

    def why_two(self, act: Act) -> str:
        standing = self.standing(act)
        for name in self.limits:
            was = getattr(standing, name, None)
            wanted = act.data[name]
            if was is not None and (wanted is None or wanted > was):
                return str(self.when)
        return ""

    def basis(self, act: Act) -> object:
        standing = self.standing(act)
        return standing and standing.pk

    def read(self, act: Act) -> Iterable[Figure]:
        standing = self.standing(act)
        return figures_of(standing, *self.limits) if standing else ()


class CounterpartyLimiting(Limiting):
    name = "counterparty-limit"
    title = gettext_lazy("Higher limit on a counterparty")
    named_by = ("counterparty",)
    limits = ("spot", "term", "longest")

    def standing(self, act: Act) -> CounterpartyLimit | None:
        limits = CounterpartyLimit.objects.filter(member=act.by.member_id or 0)
        return limits.filter(counterparty__code=act.data["counterparty"]).order_by("-id").first()


class OperatorLimiting(Limiting):
    name = "operator-limit"
    title = gettext_lazy("Higher limit on an operator")
    named_by = ("operator",)
    limits = ("daily",)

    def standing(self, act: Act) -> OperatorLimit | None:
        return OperatorLimit.objects.filter(operator__code=act.data["operator"]).order_by("-id").first()

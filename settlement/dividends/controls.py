"""A dividend raises claims between firms, so declaring or withdrawing one takes two people."""

from collections.abc import Iterable

from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import Control, RecordControl
from exchange.workflow.figures import Figure, figures_of
from settlement.dividends.models import Dividend


class DividendDeclaration(Control):
    name = "dividend"
    title = gettext_lazy("Declaration of a dividend")
    named_by = ("security", "per_share")

    def read(self, act: Act) -> Iterable[Figure]:
        declared = Dividend.objects.filter(security=act.data["security"], paid_on=act.data["paid_on"], withdrawn=False)
        for dividend in declared:
            yield from figures_of(dividend, "per_share", "ex_from", "paid_on")


class DividendWithdrawal(RecordControl):
    name = "dividend-withdrawal"
    title = gettext_lazy("Withdrawal of a dividend")
    watched = ("withdrawn", "per_share", "ex_from", "paid_on")

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from exchange.core.access import Faculty
from exchange.workflow.kinds import DutyKind
from settlement.payments.bar import ARTICLE

COLLECT_DEBT = DutyKind(
    "collect-debt",
    _("Collect a defaulter's debt"),
    ARTICLE,
    frozenset({Faculty.OPERATIONS}),
    needs_document=False,
    work_url="default",
)
LIFT_BAR = replace(COLLECT_DEBT, name="lift-bar", title=_("Decide on lifting a defaulter's bar"))
PAY_DEBT = replace(
    COLLECT_DEBT, name="pay-debt", title=_("Pay the debt from a default"), doers=frozenset({Faculty.COMPLEMENT})
)

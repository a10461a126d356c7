from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA, OVERSEERS, Access
from exchange.core.files import listing
from settlement.defaults.models import Claim, Step, Stress

DEFAULTS = listing(
    "defaults",
    _("Defaults, step by step"),
    FIRM_DATA,
    lambda query: query.narrow(Step.visible_to(query.by), day="day", member=Step.firm_paths),
    "member=default__member__code default_date=default__day date=day step=kind amount",
)
CLAIMS = listing(
    "claims",
    _("Claims on defaulters"),
    FIRM_DATA,
    lambda query: query.narrow(Claim.visible_to(query.by), day="day", member=["member"]),
    "date=day defaulter=default__member__code kind member=member__code funder=advance__funder amount principal "
    "interest paid_on",
)
STRESS = listing(
    "stress",
    _("Stress test of defaults"),
    Access(OVERSEERS),
    lambda query: query.narrow(Stress.visible_to(query.by).filter(current=True), day="day", member=["first", "second"]),
    "date=day first=first__code second=second__code unpaid cash collateral uncovered",
)

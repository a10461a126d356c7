from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from exchange.core.access import OVERSEERS, Access
from exchange.core.files import listing
from settlement.iso20022.models import Break
from settlement.iso20022.statements import reconcile_rows
from settlement.ledger.files import HOLDINGS_FILE

STATEMENT = replace(
    HOLDINGS_FILE, kind="statement", title=_("A depository's statement"), use_case=reconcile_rows, list_url="breaks"
)
BREAKS = listing(
    "breaks",
    _("Reconciliation"),
    Access(OVERSEERS),
    lambda query: query.narrow(Break.visible_to(query.by), day="reconciliation__day"),
    "date=reconciliation__day source=reconciliation__source holder asset ours theirs explanation",
)

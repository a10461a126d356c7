"""Doubtful commissions, such as 25 typed for 0.25, and the limit that each firm may set for them."""

from decimal import Decimal
from functools import cached_property

from django.utils.translation import gettext as _

from brokers.complementation import dated
from brokers.complementation.models import CommissionLimit
from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import Doubt, Stated, unusual
from exchange.core.money import percent_of
from exchange.market.usual import Usual
from exchange.rulebook.book import Rulebook

HIGHEST_COMMISSION = 50  # percent; beyond it, a misplaced decimal mark is far likelier
SETTERS = (Faculty.ADMINISTER, Faculty.COMPLIANCE)  # not the clerks and traders whose slips it catches


def set_commission_limit(*, by: Actor, percent: Decimal | None) -> CommissionLimit:
    """From now on, the firm's commissions above this are doubted. With none, the exchange's rule holds again."""
    by.require(*SETTERS)
    if percent is not None:
        check_figure(percent, field="percent", places=6, least=0, most=HIGHEST_COMMISSION)
    latest = CommissionLimit.visible_to(by).first()
    if latest and latest.percent == percent:
        return latest
    return CommissionLimit.objects.create(
        member_id=by.member_id or 0, percent=percent, set_at=clock.now(), set_by_id=by.operator_id or 0
    )


class Commissions:
    """Every firm's limit, read once for a batch."""

    def __init__(self, rulebook: Rulebook | None = None) -> None:
        self.rulebook = rulebook or Rulebook()

    @cached_property
    def _own_limits(self) -> dict[int, Decimal | None]:
        latest = CommissionLimit.objects.order_by("member_id", "-id").distinct("member_id")
        return dict(latest.values_list("member_id", "percent"))

    @cached_property
    def _common_limit(self) -> Decimal:
        return self.rulebook.value(dated.HIGHEST_USUAL_COMMISSION, clock.today())

    def limit(self, member_id: int) -> Usual:
        own = self._own_limits.get(member_id)
        if own is None:
            return Usual(self._common_limit, _("the highest that is usual"))
        return Usual(own, _("the limit that the firm has set"))

    def is_doubtful(self, member_id: int, percent: Decimal) -> bool:
        own = self._own_limits.get(member_id)
        return percent > (self._common_limit if own is None else own)

    def doubt(
        self,
        member_id: int,
        subject: str,
        percent: Decimal,
        *,
        gross: Decimal | None,
        amount: Decimal | None = None,
        field: str,
        row: int | None = None,
    ) -> Doubt:
        """About a commission that `is_doubtful`. Give its `amount` if that is what was agreed, and not the percent."""
        limit = self.limit(member_id)
        usual_amount = None
        if gross is not None:
            amount = amount or percent_of(gross, percent)
            usual_amount = percent_of(gross, limit.value)
        return unusual(
            "doubtful-commission",
            subject,
            Stated(formats.percent(percent), amount),
            Stated(formats.percent(limit.value), usual_amount),
            limit.source,
            field=field,
            row=row,
            firm=member_id,
        )

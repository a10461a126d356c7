"""The minutes of an offer that has ended."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse

from exchange.core import pdf
from exchange.core.access import OVERSEERS, Access
from exchange.core.money import rounded
from exchange.core.screens.views import ModelScreen, download
from settlement.offerings import services
from settlement.offerings.models import Offering, Tender


def minutes_of(offering: Offering) -> bytes:
    """The minutes of an offer that has ended, as a PDF. They name firms, and no client (RES 3.2.3.13)."""
    shares, value = services.result_of(offering)
    context = {
        "offering": offering,
        "tenders": Tender.recorded.filter(offering=offering).select_related("member"),
        "awards": offering.awards.select_related("trade__buyer", "trade__seller"),
        "shares": shares,
        "value": value,
        "average": rounded(value / shares) if shares else None,
    }
    return pdf.render("offerings/minutes.html", context)


class Minutes(ModelScreen[Offering]):
    access = Access(OVERSEERS)
    model = Offering

    def records(self) -> QuerySet[Offering]:
        return Offering.objects.exclude(minutes=None)

    def get(self, *_args: Any, **_kwargs: Any) -> HttpResponse:
        return download(minutes_of(self.record), f"acta-{self.record.minutes}.pdf", "application/pdf", inline=True)

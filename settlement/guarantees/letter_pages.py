"""The contract and the letters, filled in and ready to sign."""

from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.urls import path

from brokers.clients.models import Client, Party
from brokers.complementation.models import Fraction, Side
from exchange.core import pdf
from exchange.core.access import OVERSEERS, STAFF, Access, Faculty
from exchange.core.money import rounded, share_out
from exchange.core.screens.views import Command, ModelScreen, download
from exchange.trades.models import Direction, Trade
from exchange.workflow.models import Duty
from settlement.guarantees import letters
from settlement.guarantees.models import Leg, Pledge


def _signer(label: str) -> dict[str, str]:
    document, _dot, name = label.partition(" · ")
    return {"name": name, "document": document}


def _particulars(letter: Duty) -> dict[str, Any]:
    """What fills the annex in, which depends on what the letter is about."""
    subject = letter.subject
    match subject:
        case Client():
            orderers = Party.in_force().filter(form__client=subject, role__in=Party.MAY_ORDER)
            return {"signer": _signer(subject.label), "client": subject, "orderers": orderers}
        case Leg():
            direction = letter.period.removeprefix("#")
            signer = subject.buyer if direction == Direction.BUY else subject.seller
            own = {"direction": direction, "day": subject.day, "gross": subject.gross, "leg": subject}
            return _terms(subject.side, signer) | own
        case Pledge(side=Side() as side):
            holders = [fraction.name for fraction in side.fractions.filter(current=True)] or [side.member.name]
            signer = subject.owner.label if subject.owner else f"NIT {side.member.nit} · {side.member.name}"
            return _terms(side, signer) | {"pledge": subject, "holders": holders}
        case Fraction(client=Client() as client):
            terms = _terms(subject.side, client.label)
            gross = _share_of(subject, terms["gross"], terms["quantity"])
            return terms | {"quantity": subject.quantity, "gross": gross}
    raise Http404


def _share_of(fraction: Fraction, gross: Decimal, quantity: Decimal) -> Decimal:
    """A fraction's part of its trade's gross. One that was replaced no longer adds up with the others."""
    if not fraction.current:
        return rounded(gross * fraction.quantity / quantity)
    fractions = list(fraction.side.fractions.filter(current=True))
    shares = share_out(gross, [part.quantity for part in fractions])
    return shares[fractions.index(fraction)]


def _terms(side: Side, signer: str) -> dict[str, Any]:
    """What is promised: the trade itself, or a repo's repurchase."""
    trade = side.trade
    due = trade.repurchase if trade.kind == Trade.Kind.REPO else trade
    promised = {"day": due.settlement_date, "price": due.price, "gross": due.gross, "quantity": trade.quantity}
    return {"signer": _signer(signer), "trade": trade, "direction": side.direction, **promised}


class Letter(ModelScreen[Duty]):
    access = Access(OVERSEERS | {Faculty.COMPLEMENT})
    model = Duty

    def records(self) -> QuerySet[Duty]:
        return super().records().filter(kind__in=letters.ANNEXES)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        annex = letters.ANNEXES[self.record.kind]
        context = _particulars(self.record) | {"annex": annex, "member": self.record.member, "today": self.record.opens}
        template = "repo" if 12 <= annex <= 15 else annex  # the four letters of a repo share one
        document = pdf.render(f"annexes/{template}.html", context)
        return download(document, f"anexo-{annex}-{self.record.pk}.pdf", "application/pdf")


class PrepareContract(Command, ModelScreen[Client]):
    access = Access.only(Faculty.COMPLEMENT)
    model = Client

    def perform(self) -> str:
        return letters.prepare_contract(by=self.actor, client=self.record).get_absolute_url()


class DemandLetters(Command, ModelScreen[Side]):
    access = Access.only(*STAFF)
    model = Side

    def perform(self) -> None:
        letters.demand_letters(by=self.actor, side=self.record)


urlpatterns = [
    path("letters/<int:key>/", Letter.as_view(), name="letter"),
    path("clients/<int:key>/contract/", PrepareContract.as_view(), name="client-contract"),
    path("guarantees/<int:key>/letters/", DemandLetters.as_view(), name="letters-demand"),
]

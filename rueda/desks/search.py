"""One search box."""

from collections.abc import Iterator
from typing import Any, TypedDict

from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.views import SEARCHED
from exchange.core.access import EVERYONE, Access, may_open
from exchange.core.screens.filters import matching
from exchange.core.screens.views import Screen
from exchange.listings.models import Issuer, Security
from exchange.members.models import Member
from exchange.trades.models import Trade
from rueda.desks.audit_pages import AuditForm, AuditLog  # noqa: F401 (their released place)
from settlement.receipts.models import Receipt

MOST_OF_A_KIND = 10
LONGEST_CONTROL_NUMBER = 18  # digits that surely fit in a bigint


class _Hit(TypedDict):
    kind: object
    name: models.Model
    detail: object
    url: str


def _hit(record: Trade | Client | Security | Issuer | Member, detail: object) -> _Hit:
    return {"kind": record._meta.verbose_name, "name": record, "detail": detail, "url": record.get_absolute_url()}


class Search(Screen):
    access = Access(EVERYONE)
    title = _("Search")
    template_name = "desks/search.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        text = request.GET.get("q", "").strip()[:100]
        hits = [hit for hit in self.hits(text) if may_open(self.actor, hit["url"])] if text else []
        if len(hits) == 1:
            return redirect(hits[0]["url"])
        return self.render_to_response(self.get_context_data(hits=hits))

    def hits(self, text: str) -> Iterator[_Hit]:
        trades = Trade.visible_to(self.actor).filter(models.Q(number=text) | models.Q(reference=text))
        for trade in trades[:MOST_OF_A_KIND]:
            yield _hit(trade, trade.security)
        for client in matching(Client.visible_to(self.actor), SEARCHED, text)[:MOST_OF_A_KIND]:
            yield _hit(client, client.document)
        for security in matching(Security.objects.all(), ("mnemonic", "isin"), text)[:MOST_OF_A_KIND]:
            yield _hit(security, security.get_kind_display())
        for issuer in matching(Issuer.objects.all(), ("name", "nit"), text)[:MOST_OF_A_KIND]:
            yield _hit(issuer, issuer.nit)
        members = Member.objects.all()
        if not self.actor.sees_every_firm:
            members = members.filter(pk=self.actor.member_id or 0)
        for member in matching(members, ("code", "name", "nit"), text)[:MOST_OF_A_KIND]:
            yield _hit(member, member.nit)
        if text.isascii() and text.isdigit() and len(text) <= LONGEST_CONTROL_NUMBER:
            for receipt in Receipt.visible_to(self.actor).filter(pk=int(text)):
                trade = receipt.liquidation.trade
                yield {"kind": _("Control number"), "name": receipt, "detail": trade, "url": trade.get_absolute_url()}


urlpatterns = [path("search/", Search.as_view(), name="search")]

"""One search box, and the audit log."""

from collections.abc import Iterator
from operator import itemgetter
from typing import Any, TypedDict

from django import forms
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import path
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.views import SEARCHED
from exchange.core import audit
from exchange.core.access import EVERYONE, OVERSEERS, Access, may_open
from exchange.core.screens.filters import matching
from exchange.core.screens.forms import DateField, Form, LineField
from exchange.core.screens.views import Screen
from exchange.listings.models import Issuer, Security
from exchange.members.models import Member
from exchange.trades.models import Trade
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


class AuditForm(Form):
    record = forms.ChoiceField(label=_("Record"), required=False)
    who = LineField(label=_("Who"), required=False, max_length=60)
    where = LineField(label=_("From where"), required=False, max_length=100)
    start = DateField(label=_("From"), required=False)
    end = DateField(label=_("To"), required=False)


class AuditLog(Screen):
    access = Access(OVERSEERS)
    title = _("Audit log")
    template_name = "desks/audit.html"
    lead = _("The latest hundred changes that match, by the machine's clock.")

    def context(self) -> dict[str, Any]:
        tracked = {model._meta.label_lower: model for model in audit.open_to(self.actor)}
        form = AuditForm(self.request.GET, actor=self.actor)
        titles = {label: str(capfirst(model._meta.verbose_name)) for label, model in tracked.items()}
        form.offer("record", sorted(titles.items(), key=itemgetter(1)))
        if not form.is_valid():
            return {"filters": form}
        chosen = form.cleaned_data.pop("record")
        searched = [tracked[chosen]] if chosen else list(tracked.values())
        changes = audit.search(self.actor, searched, **form.cleaned_data)
        return {"filters": form, "changes": changes}


urlpatterns = [path("search/", Search.as_view(), name="search"), path("audit/", AuditLog.as_view(), name="audit")]

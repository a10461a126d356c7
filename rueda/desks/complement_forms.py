"""The forms that allocate a side to its clients. The complementation screens and a correction share them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django import forms
from django.utils.translation import gettext_lazy as _

from brokers.clients.forms import ClientField
from brokers.clients.models import split_label
from brokers.clients.services import Clients
from brokers.complementation.models import Account, Certificate, Fraction, Side
from brokers.complementation.services import (
    CERTIFICATE_FIELDS,
    MOST_FRACTIONS,
    FractionEntry,
)
from brokers.complementation.sides import fractions_of
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.core.screens.forms import Form, LineField, NumberField
from exchange.trades.models import Direction, TaxRegime, Trade
from settlement.delivery.models import Route


class _SellersCertificate(NamedTuple):
    kind: Certificate
    fields: tuple[str, ...] = ()  # what is asked of it besides its date


# The certificate that a seller may present under each regime (CU 3.3.3).
CERTIFICATES: dict[str, _SellersCertificate] = {
    TaxRegime.DISCOUNT: _SellersCertificate(Certificate.WITHHOLDING, ("certificate_base", "certificate_rate")),
    TaxRegime.ARREARS: _SellersCertificate(Certificate.DISPOSAL, ("certificate_price",)),
    TaxRegime.COUPON: _SellersCertificate(Certificate.DISPOSAL),
}


def all_valid(shown: Sequence[Form]) -> bool:
    """Validates every form, even after one has failed, so that each can show its errors."""
    invalid = [form for form in shown if not form.is_valid()]
    return not invalid


class HolderForm(Form):
    """Who is behind a side, or a fraction of one."""

    client = ClientField(required=False)
    own = forms.BooleanField(label=_("Own account"), required=False)
    commission_percent = NumberField(label=_("Commission %"), required=False)
    net_yield = NumberField(label=_("Or net yield %"), required=False)
    net_price = NumberField(label=_("Or net price %"), required=False)
    depository_account = LineField(label=_("Depository account"), required=False, max_length=30)
    package = LineField(label=_("Package reference"), required=False, max_length=3)

    def __init__(self, *args: Any, trades: Sequence[Trade], **options: Any) -> None:
        super().__init__(*args, **options)
        if not any(trade.delivery.route == Route.CLEARED for trade in trades):
            del self.fields["package"]
        # A commission can be agreed as a net figure only where all the trades are fixed income, quoted the same way.
        has_shares = any(trade.security.is_share for trade in trades)
        quoted_by_yield = {trade.by_yield for trade in trades}
        if has_shares or quoted_by_yield != {True}:
            del self.fields["net_yield"]
        if has_shares or quoted_by_yield != {False}:
            del self.fields["net_price"]

    def clean(self) -> None:
        data = self.cleaned_data
        is_for_client = data.get("client") and not data["own"]
        has_commission = any(data.get(name) is not None for name in ("commission_percent", "net_yield", "net_price"))
        if is_for_client and not has_commission and not self.errors:
            self.add_error("commission_percent", _("State the commission, even if it is zero."))

    def entry_fields(self) -> dict[str, Any]:
        data = dict(self.cleaned_data)
        document_type, number = split_label(data.pop("client"))
        account = Account.OWN if data.pop("own") else Account.CLIENT
        return data | {"account": account, "document_type": document_type, "document_number": number}


class FractionForm(HolderForm):
    borrowed = ("client", "own", "quantity")
    quantity = NumberField(label=_("Quantity"))

    def has_changed(self) -> bool:
        """A row counts if anything is typed in it."""
        return any(self[name].data for name in self.fields)


def as_typed(fraction: Fraction) -> dict[str, Any]:
    """The account on the client's file is left blank, so that a change of client brings the new client's account."""
    typed = {name: getattr(fraction, name, None) for name in FractionForm.base_fields}
    if fraction.net_price is not None or not fraction.client:
        typed["commission_percent"] = None
    if fraction.client and fraction.depository_account == fraction.client.account_at(fraction.side.trade.depository):
        typed["depository_account"] = ""
    return typed | {"client": fraction.client.label if fraction.client else "", "own": not fraction.client}


def initial_fractions(side: Side) -> list[dict[str, Any]]:
    """The rows that a form opens with: the side's stored fractions, or one row for its whole quantity."""
    stored = fractions_of([side])[side.pk]
    if not stored:
        return [{"quantity": side.trade.quantity}]
    return [as_typed(fraction) for fraction in stored]


def refuse_inherited_accounts(actor: Actor, side: Side, entries: Sequence[FractionEntry]) -> None:
    """An account that was stated by hand is prefilled, and must not pass unnoticed to another holder."""
    stored = fractions_of([side])[side.pk]
    for entry in entries:
        account = entry.depository_account
        previous_holders = [fraction.client for fraction in stored if fraction.depository_account == account]
        if not account or not previous_holders:
            continue
        client = None
        if entry.account == Account.CLIENT and entry.document_number:
            document = (entry.document_type, entry.document_number)
            client = Clients(actor, [document]).get(side.member_id, *document)
        is_on_file = client is not None and account == client.account_at(side.trade.depository)
        if client not in previous_holders and not is_on_file:
            cause = _("Account {account} was stated for the previous holder. Clear it, or state the new holder's.")
            raise Refusal("other-account", cause.format(account=account), field="depository_account")


FractionForms = forms.formset_factory(FractionForm, extra=0, max_num=MOST_FRACTIONS, absolute_max=MOST_FRACTIONS)


class TermsForm(Form):
    """What holds for the whole side."""

    officer = LineField(label=_("Responsible officer"), max_length=20, widget=forms.TextInput({"list": "officers"}))
    pass_fee = forms.BooleanField(label=_("Pass the exchange's fee on to the client"), required=False)
    release = forms.BooleanField(label=_("Mark for the depository"), required=False)
    model = Side
    borrowed = ("officer", "pass_fee", "release", *CERTIFICATE_FIELDS)

    def __init__(self, *args: Any, sides: Sequence[Side], **options: Any) -> None:
        super().__init__(*args, **options)
        asked = {"officer"}
        if any(side.trade.security.is_share for side in sides):
            asked.add("pass_fee")
        if any(side.direction == Direction.BUY for side in sides):
            asked.add("release")
        if len(sides) == 1 and sides[0].direction == Direction.SELL:
            certificate = CERTIFICATES.get(sides[0].trade.tax_regime)
            if certificate:
                asked.update(("certificate", "certificate_date", *certificate.fields))
                self.offer("certificate", [(certificate.kind, certificate.kind.label)])
        self.fields = {name: field for name, field in self.fields.items() if name in asked}

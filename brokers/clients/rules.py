"""What an opening form asks, and when it is fit to be signed."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients.models.clients import ESSENTIAL, Particulars
from brokers.clients.models.opening import BankAccount, Line, OpeningForm, Party
from brokers.clients.sectors import Sector
from exchange.core.batches import check_figure
from exchange.core.identifiers import DocumentType, clean_email
from exchange.core.money import LARGEST_AMOUNT, ZERO
from exchange.core.refusals import Problem, Refusal

AGE_OF_MAJORITY = 18
MAY_BE_NEGATIVE = ("equity", "monthly_profit")
AMOUNTS = ("monthly_income", "authorised_capital", "paid_capital", "assets", *MAY_BE_NEGATIVE)


@dataclass(frozen=True)
class Step:
    """A page of the form: fields for each kind of person, or a list."""

    title: StrOrPromise
    natural: str = ""
    legal: str = ""
    lines: type[Line] | None = None

    def fields(self, form: OpeningForm) -> tuple[str, ...]:
        return tuple((self.natural if form.is_natural else self.legal).split())


_IDENTITY = "name document_type document_number country residency nationality"
_CONTACT = "address neighbourhood city phone email office_address office_phone fax post_box mail_to"
_TERMS = "tax_status depository_account dcv_account authorised_investor operations other_operations each_authorised"
STEPS = {
    "identity": Step(
        _("Identity"),
        f"{_IDENTITY} birth_date birth_place sex marital_status files_tax_return politically_exposed public_office",
        f"{_IDENTITY} deed last_reform registration certificate_date large_taxpayer classification politically_exposed",
    ),
    "contact": Step(_("Address"), _CONTACT, _CONTACT),
    "finances": Step(
        _("Activity and finances"),
        "activity profession degree employer monthly_income equity origin_of_funds depends_on",
        "sector activity purpose authorised_capital paid_capital assets equity monthly_income monthly_profit "
        "origin_of_funds",
    ),
    "people": Step(_("People"), lines=Party),
    "banks": Step(_("Bank accounts"), lines=BankAccount),
    "terms": Step(_("Accounts and operations"), f"{_TERMS} branch signatory", f"{_TERMS} branch signatory"),
}
LINE_FIELDS: dict[type[Line], tuple[str, ...]] = {
    model: tuple(field.name for field in model._meta.fields if field.name not in ("id", "form", "struck"))
    for model in (Party, BankAccount)
}

_REQUIRED = (*ESSENTIAL, "nationality", "activity", "operations", "signatory")
_OF_NATURAL = ("birth_date", "birth_place", "marital_status")
_OF_LEGAL = ("purpose", "registration", "assets")


def check_particulars(record: Particulars) -> None:
    """What is wrong even in a draft."""
    needs_country = record.country or record.document_type == DocumentType.FOREIGN
    if needs_country and not re.fullmatch("[A-Z]{2}", record.country):
        cause = gettext("A non-resident's document needs its country, in two letters.")
        raise Refusal("no-country", cause, article="CU 3.5.1", field="country")
    if record.email:
        clean_email(record.email)
    for name in AMOUNTS:
        amount = getattr(record, name, None)  # a client's record has only some of them
        if amount is not None:
            check_figure(amount, field=name, places=2, least=-LARGEST_AMOUNT if name in MAY_BE_NEGATIVE else 0)


def is_minor(form: OpeningForm, today: date) -> bool:
    return form.birth_date is not None and today < form.birth_date + relativedelta(years=AGE_OF_MAJORITY)


def allowed_documents(form: OpeningForm, today: date) -> tuple[DocumentType, ...]:
    """The types of identity document that this person may use, by kind, residency and age (CU 3.5.1.1)."""
    colombian = form.residency == form.Residency.COLOMBIAN
    if form.Classification.FOREIGN_FUND in form.classification:
        return (DocumentType.NIT,)
    if form.residency == form.Residency.NON_RESIDENT:
        if form.is_natural:
            return (DocumentType.FOREIGN, DocumentType.NIT, DocumentType.PASSPORT, DocumentType.CC, DocumentType.CE)
        return (DocumentType.FOREIGN, DocumentType.NIT)
    if not form.is_natural:
        return (DocumentType.NIT,)
    if not is_minor(form, today):
        return (DocumentType.CC,) if colombian else (DocumentType.CE,)
    if form.files_tax_return or not colombian:
        return (DocumentType.NIT,)
    return (DocumentType.TI, DocumentType.NIP, DocumentType.NUIP, DocumentType.NIT)


def faults(form: OpeningForm, parties: Sequence[Party], today: date) -> Iterator[Problem]:
    """Why the form cannot be signed yet. Each problem's field is the step at which to correct it."""
    required = _required_fields(form)
    for name, step in STEPS.items():
        required_here = required.intersection(step.fields(form))
        if blank := form.blank(*required_here):
            yield Problem("incomplete", gettext("Still empty: {fields}.").format(fields=", ".join(blank)), field=name)
    allowed = allowed_documents(form, today)
    if form.document_type not in allowed:
        cause = gettext("This person is identified by: {documents}.").format(documents=", ".join(allowed))
        yield Problem("wrong-document", cause, "CU 3.5.1.1", field="identity")
    if not form.is_natural and form.sector == Sector.NATURAL:
        yield Problem("wrong-sector", gettext("A legal person needs its own sector."), "CU 2.2.5", field="finances")
    for cause in _faults_of_people(form, parties, today):
        yield Problem("people", cause, "CU 2.2.4", field="people")


def _required_fields(form: OpeningForm) -> set[str]:
    required = set(_REQUIRED)
    required.update(_OF_NATURAL if form.is_natural else _OF_LEGAL)
    if form.politically_exposed:
        required.add("public_office")
    if form.residency == form.Residency.NON_RESIDENT:
        required.add("country")
    return required


def _faults_of_people(form: OpeningForm, parties: Sequence[Party], today: date) -> Iterator[str]:
    roles = {party.role for party in parties}
    if (not form.is_natural or is_minor(form, today)) and Party.Role.REPRESENTATIVE not in roles:
        yield gettext("A legal person or a minor needs a legal representative.")
    if not (form.is_natural or form.classification) and Party.Role.BENEFICIARY not in roles:
        yield gettext("Name the company's real beneficiaries.")
    for party in parties:
        acts_for_client = party.role in (Party.Role.REPRESENTATIVE, Party.Role.ATTORNEY)
        if acts_for_client and not party.address:
            yield gettext("State where {name} lives.").format(name=party.name)
        if acts_for_client and form.is_natural and not party.marital_status:
            yield gettext("State the marital status of {name}.").format(name=party.name)
    if any(_total_share(parties, role) > 100 for role in Party.OWNERS):
        yield gettext("The shares add up to more than 100%.")


def _total_share(parties: Sequence[Party], role: str) -> Decimal:
    return sum((party.share or ZERO for party in parties if party.role == role), ZERO)

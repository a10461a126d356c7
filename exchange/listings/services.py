"""Keeping the registers of issuers and securities."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register, look_up, one_owner
from exchange.core.identifiers import clean_email, clean_isin, clean_nit
from exchange.core.refusals import Refusal
from exchange.listings.models import Classification, Depository, Issuer, Security
from exchange.listings.terms import TERM_FIELDS, TermsEntry, check_terms
from exchange.pricing.mnemonics import parse_tes
from exchange.rulebook.rules import BEGINNING

NOT_LISTED = gettext_lazy("No security {key} is listed.")
# What a trade's value and taxes rest on.
FINAL_ONCE_TRADED = {"kind", "unit", "strip", "tax_exempt", *TERM_FIELDS}


@dataclass(frozen=True, kw_only=True)
class IssuerEntry(Entry):
    nit: str
    name: str
    kind: str | None = None
    pension_money: bool | None = None
    in_arrears: bool | None = None
    city: str | None = None
    address: str | None = None
    phone: str | None = None
    email: str | None = None
    representative: str | None = None
    representative_document: str | None = None
    incorporation: str | None = None
    activity: str | None = None
    assets: Decimal | None = None
    liabilities: Decimal | None = None
    monthly_income: Decimal | None = None
    origin_of_funds: str | None = None


@transaction.atomic
def save_issuers(*, by: Actor, entries: Sequence[IssuerEntry], only_new: bool = False) -> Outcome[Issuer]:
    """Add or update issuers, by NIT."""
    by.require(Faculty.OPERATIONS)

    def values(entry: IssuerEntry) -> dict[str, Any]:
        for name in ("assets", "liabilities", "monthly_income"):
            check_figure(getattr(entry, name) or Decimal(0), field=name, places=2, least=0)
        fields = entry.stated()
        fields["nit"] = clean_nit(entry.nit)
        if entry.email:
            fields["email"] = clean_email(entry.email)
        return given(**fields)

    return keep_register(Issuer.objects.all(), entries, key=("nit",), values=values, only_new=only_new)


@dataclass(frozen=True, kw_only=True)
class SecurityEntry(TermsEntry):
    mnemonic: str
    issuer_nit: str
    kind: str
    isin: str | None = None
    depository: str | None = None
    unit: str | None = None
    liquidity: str | None = None
    shares_outstanding: Decimal | None = None
    minimum: Decimal | None = None
    multiple: Decimal | None = None
    strip: str | None = None
    by_price: bool | None = None
    detachable: bool | None = None
    tax_exempt: bool | None = None
    second_market: bool | None = None
    primary_market: bool | None = None


@transaction.atomic
def save_securities(*, by: Actor, entries: Sequence[SecurityEntry], only_new: bool = False) -> Outcome[Security]:
    """Add or update securities, by mnemonic. A change of liquidity class also enters the security's history."""
    by.require(Faculty.OPERATIONS)
    issuers = Issuer.objects.in_bulk(field_name="nit")
    today = clock.today()
    mnemonic_by_isin: dict[str, str] = {}
    reclassified: list[tuple[Security, date]] = []

    def values(entry: SecurityEntry) -> dict[str, Any]:
        return _security_fields(entry, issuers)

    def check(security: Security, before: dict[str, Any]) -> None:
        if not mnemonic_by_isin:  # read here, under the register's lock
            mnemonic_by_isin.update(Security.objects.values_list("isin", "mnemonic"))
        one_owner(mnemonic_by_isin, security.isin, security.mnemonic, field="isin")
        _check_final_terms(security, changed_fields=set(before))
        if security.is_share:
            _check_share(security)
        else:
            _check_paper(security)
        security.listed_on = security.listed_on or today
        if security.liquidity and "liquidity" in before:
            # The class that a security arrives with counts as long-standing.
            since = today if before["liquidity"] else BEGINNING
            reclassified.append((security, since))

    outcome = keep_register(
        Security.objects.all(), entries, key=("mnemonic",), values=values, check=check, only_new=only_new
    )
    classifications = [
        Classification(security=security, since=since, liquidity=security.liquidity) for security, since in reclassified
    ]
    db.copy_in(classifications)
    return outcome


def _security_fields(entry: SecurityEntry, issuers: dict[str, Issuer]) -> dict[str, Any]:
    """The values that an entry states, with its identifiers cleaned."""
    fields = entry.stated()
    nit = clean_nit(fields.pop("issuer_nit"), "issuer_nit")
    issuer = look_up(issuers, nit, _("No issuer has the NIT {key}."), field="issuer_nit")
    mnemonic = entry.mnemonic.upper()
    if not re.fullmatch(r"[A-Z0-9][A-Z0-9._-]{1,19}", mnemonic):
        raise Refusal("bad-mnemonic", _("A mnemonic is two to twenty letters and digits."), field="mnemonic")
    fields["mnemonic"] = mnemonic
    fields["issuer_id"] = issuer.pk
    tes = parse_tes(mnemonic)
    if tes and not entry.strip:
        fields["strip"] = tes.strip
    if entry.isin:
        fields["isin"] = clean_isin(entry.isin)
    return given(**fields)


def _check_final_terms(security: Security, changed_fields: set[str]) -> None:
    changed_terms = FINAL_ONCE_TRADED & changed_fields
    if security.pk and changed_terms and security.trades.exists():
        cause = _("{security} has been traded, so its financial terms cannot change.").format(security=security)
        raise Refusal("terms-are-final", cause, field=min(changed_terms))


def _check_share(security: Security) -> None:
    if security.depository != Depository.DECEVAL:
        raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1", field="depository")
    if security.unit != Security.Unit.COP:
        raise Refusal("bad-terms", _("Shares are quoted in pesos."), field="unit")
    for field in ("maturity_date", "coupon_rate", "index", "strip"):
        if getattr(security, field):
            raise Refusal("bad-terms", _("A share has no maturity and no coupon."), field=field)
    _check_common(security)


def _check_paper(security: Security) -> None:
    check_terms(security)
    if security.terms is None and not security.by_price:
        if security.kind not in (Security.Kind.PARTICIPATION, Security.Kind.CERT, Security.Kind.TIDIS):
            cause = _("Paper without dates must be marked as quoted only by price.")
            raise Refusal("bad-terms", cause, article="CU 3.4.1", field="maturity_date")
        security.by_price = True
    if security.strip and (security.pays_coupons or security.terms is None):
        raise Refusal("bad-terms", _("A strip is a single flow at maturity."), article="CU 3.4.1", field="strip")
    _check_tes_mnemonic(security)
    _check_common(security)


def _check_common(security: Security) -> None:
    for field, places in (("shares_outstanding", 0), ("minimum", 2), ("multiple", 2)):
        value = getattr(security, field)
        if value is not None:
            check_figure(value, field=field, places=places)
    if security.second_market and not security.mnemonic.startswith("S"):
        cause = _("A second-market mnemonic begins with S.")
        raise Refusal("bad-mnemonic", cause, article="CU 3.3.5", field="mnemonic")


def _check_tes_mnemonic(security: Security) -> None:
    """A government bond's mnemonic encodes its maturity, strip and unit, and its terms must agree (CU 3.9.3)."""
    tes = parse_tes(security.mnemonic)
    if tes is None:
        return
    if not (security.maturity_date and tes.matures_on(security.maturity_date)):
        field = "maturity_date"
        said = _("maturity on {day}").format(day=f"{tes.day:02}/{tes.month:02}/{tes.year:02}")
    elif tes.strip != security.strip or (tes.strip and security.pays_coupons):
        field = "strip"
        said = str(Security.Strip(tes.strip).label) if tes.strip else _("a whole security")
    elif tes.instrument == "TUV" and security.unit != Security.Unit.UVR:
        field = "unit"
        said = "UVR"
    else:
        return
    cause = _("The mnemonic {mnemonic} means {said}, and the terms say otherwise.")
    raise Refusal("bad-mnemonic", cause.format(mnemonic=security, said=said), article="CU 3.9.3", field=field)


def describe_tes(security: Security) -> str:
    """What a TES mnemonic encodes, in words. Empty for any other security."""
    tes = parse_tes(security.mnemonic)
    if not tes or not security.maturity_date:
        return ""
    years, months = divmod(tes.term_months, 12)
    term = _("{count} years").format(count=years) if years else _("{count} months").format(count=months)
    part = Security.Strip(tes.strip).label if tes.strip else _("a whole security")
    return f"{tes.instrument} · {part} · {term} · {formats.day(security.maturity_date)}"


class Securities:
    """The securities that a batch names."""

    def __init__(self, mnemonics: set[str]) -> None:
        upper_case = {mnemonic.upper() for mnemonic in mnemonics}
        named = Security.objects.filter(mnemonic__in=upper_case).prefetch_related("issuer", "halts")
        self.by_mnemonic = {security.mnemonic: security for security in named}

    def get(self, mnemonic: str) -> Security:
        return look_up(self.by_mnemonic, mnemonic.upper(), NOT_LISTED, field="mnemonic")

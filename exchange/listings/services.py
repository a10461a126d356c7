import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome, check_figure, given, keep_register, look_up, one_owner
from exchange.core.identifiers import clean_isin, clean_nit
from exchange.core.refusals import Refusal
from exchange.listings.models import Depository, Issuer, Security


@dataclass(frozen=True, kw_only=True)
class IssuerEntry(Entry):
    nit: str
    name: str


@transaction.atomic
def save_issuers(*, by: Actor, entries: Sequence[IssuerEntry], only_new: bool = False) -> Outcome[Issuer]:
    by.require(Faculty.OPERATIONS)

    def values(entry: IssuerEntry) -> dict[str, Any]:
        return given(**entry.stated() | {"nit": clean_nit(entry.nit)})

    return keep_register(Issuer.objects.all(), entries, key=("nit",), values=values, only_new=only_new)


@dataclass(frozen=True, kw_only=True)
class SecurityEntry(Entry):
    mnemonic: str
    issuer_nit: str
    kind: str
    isin: str | None = None
    depository: str | None = None
    unit: str | None = None
    liquidity: str | None = None
    shares_outstanding: Decimal | None = None


@transaction.atomic
def save_securities(*, by: Actor, entries: Sequence[SecurityEntry], only_new: bool = False) -> Outcome[Security]:
    by.require(Faculty.OPERATIONS)
    issuers = Issuer.objects.in_bulk(field_name="nit")
    owners: dict[str, str] = {}

    def values(entry: SecurityEntry) -> dict[str, Any]:
        fields = entry.stated()
        nit = clean_nit(fields.pop("issuer_nit"), "issuer_nit")
        issuer = look_up(issuers, nit, _("No issuer has the NIT {key}."), field="issuer_nit")
        if not re.fullmatch(r"[A-Z0-9][A-Z0-9._-]{1,19}", mnemonic := entry.mnemonic.upper()):
            raise Refusal("bad-mnemonic", _("A mnemonic is two to twenty letters and digits."), field="mnemonic")
        isin = entry.isin and clean_isin(entry.isin)
        return given(**fields | {"mnemonic": mnemonic, "issuer_id": issuer.pk, "isin": isin})

    def check(security: Security, changed: set[str]) -> None:
        if not owners:  # read here, under the register's lock
            owners.update(Security.objects.values_list("isin", "mnemonic"))
        one_owner(owners, security.isin, security.mnemonic, field="isin")
        _check_share(security)

    stored = Security.objects.all()
    return keep_register(stored, entries, key=("mnemonic",), values=values, check=check, only_new=only_new)


def _check_share(security: Security) -> None:
    if security.depository != Depository.DECEVAL:
        raise Refusal("bad-terms", _("Shares are always held at Deceval."), article="CU 3.3.1", field="depository")
    if security.unit != Security.Unit.COP:
        raise Refusal("bad-terms", _("Shares are quoted in pesos."), field="unit")
    if security.shares_outstanding is not None:
        check_figure(security.shares_outstanding, field="shares_outstanding", places=0)


class Securities:
    """The securities that a batch names."""

    def __init__(self, mnemonics: set[str]) -> None:
        named = Security.objects.select_related("issuer").filter(mnemonic__in={each.upper() for each in mnemonics})
        self.by_mnemonic = {security.mnemonic: security for security in named}

    def get(self, mnemonic: str) -> Security:
        return look_up(self.by_mnemonic, mnemonic.upper(), _("No security {key} is listed."), field="mnemonic")

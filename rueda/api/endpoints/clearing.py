"""The clearing house, and custodians."""

from decimal import Decimal
from typing import Any

from exchange.core.access import Actor, Faculty
from rueda.api.endpoints.brokers import CLERKS, READERS
from rueda.api.fields import Figure, Line, ids
from rueda.api.resources import Resource
from settlement.clearing import files, packages, registers
from settlement.clearing.models import Acceptance, Asset, Instruction, Package, Packed, Participant, Requirement

WITH_AGENTS = READERS | {Faculty.CUSTODY}
CUSTODIANS = {Faculty.CUSTODY}

PARTICIPANTS = Resource(
    "participants",
    "Members and agents of the clearing house.",
    Participant,
    WITH_AGENTS,
    "member=member__code kind general=general__code active limit",
    "member kind",
)
PARTICIPANTS.loads(files.PARTICIPANTS, {"member": "003", "kind": "clearing"})


@PARTICIPANTS.write("allocate", CLERKS, {"amount": "1000000000"}, amount=Figure())
def allocate(*, by: Actor, record: Participant, amount: Decimal) -> None:
    """Assign a non-clearing member part of the intraday cap, from the next open day."""
    registers.allocate_cap(by=by, participant=record, amount=amount)


Resource(
    "cleared-assets",
    "The shares that are cleared.",
    Asset,
    WITH_AGENTS,
    "mnemonic=security__mnemonic fluctuation authorised",
    "mnemonic",
).loads(files.ASSETS, {"mnemonic": "PETROANDE", "fluctuation": "12"})
Resource(
    "acceptances",
    "The clearing house's answer to each trade.",
    Acceptance,
    READERS,
    "trade number=trade__number day state reason decided_at within_caps",
    "trade day state",
)
Resource(
    "instructions",
    "What each account receives (+) or delivers (−) against the clearing house. The "
    "`differences` report has what was settled in cash.",
    Instruction,
    WITH_AGENTS,
    "day mnemonic=security__mnemonic trade member=member__code client account agent=agent__code payer=payer__code "
    "quantity cash moved in_cash outstanding withheld",
    "day mnemonic member",
)
Resource(
    "margins",
    "Each revaluation of a member's margin.",
    Requirement,
    READERS,
    "day member=member__code required posted call workings",
    "day member",
)
PACKAGES = Resource(
    "packages",
    "Fractions handed to a custodian.",
    Package,
    WITH_AGENTS,
    "number member=member__code agent=agent__code reference state fund_manager admit_by reason",
    "state number",
)
Resource(
    "package-contents",
    "The fractions of each package.",
    Packed,
    WITH_AGENTS,
    "package fraction number=fraction__side__trade__number direction=fraction__side__direction name=fraction__name "
    "document_number=fraction__client__document_number mnemonic=fraction__side__trade__security__mnemonic "
    "quantity=fraction__quantity price=fraction__side__trade__price",
    "package",
    narrow=packages.contents,
)


@PACKAGES.write("", CLERKS, {"reference": "A01"}, reference=Line(3, required=False), fraction_ids=ids(required=False))
def create(*, by: Actor, **chosen: Any) -> Package:
    """Make a package of all that carries a reference, or of these fractions."""
    return packages.create_package(by=by, **chosen)


@PACKAGES.write("transfer", CLERKS, {"agent": "501"}, agent=Line(3), fund_manager=Line(20, required=False))
def transfer(*, by: Actor, record: Package, **to: Any) -> None:
    """Hand it to an agent."""
    packages.transfer_package(by=by, package=record, **to)


@PACKAGES.write("dissolve", CLERKS)
def dissolve(*, by: Actor, record: Package) -> None:
    """Free the fractions of a package that was not transferred."""
    packages.dissolve_package(by=by, package=record)


@PACKAGES.write("admit", CUSTODIANS)
def admit(*, by: Actor, record: Package) -> None:
    """Admit it, as its agent."""
    packages.admit_package(by=by, package=record)


@PACKAGES.write("reject", CUSTODIANS, {"reason": "Not our client"}, reason=Line())
def reject(*, by: Actor, record: Package, reason: str) -> None:
    """Reject it, or return it after admitting it."""
    packages.reject_package(by=by, package=record, reason=reason)

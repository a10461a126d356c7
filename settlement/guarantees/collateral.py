"""Pledging and withdrawing collateral. To substitute, pledge the new asset and then withdraw the old (CU 3.12.4)."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from brokers.clients.models import split_label
from brokers.clients.services import Clients
from brokers.complementation.models import Fraction, Side
from exchange.core import batches, clock, db
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.batches import Outcome, check_figure
from exchange.core.money import ZERO, plain
from exchange.core.refusals import Problems, Refusal, about
from exchange.listings.services import Securities
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.trades.models import Trade
from exchange.workflow.duties import duties_of, duty, open_duties
from exchange.workflow.models import Duty
from settlement.delivery.models import State
from settlement.fails.models import Fail
from settlement.guarantees.in_kind import ON_THE_WAY
from settlement.guarantees.in_kind import free_for_delivery as free_for_delivery  # released from here
from settlement.guarantees.letters import ask_for, letter_kind
from settlement.guarantees.models import Extra, Pledge
from settlement.guarantees.positions import open_positions
from settlement.guarantees.releases import release
from settlement.guarantees.revaluation import revalue
from settlement.guarantees.signals import general_released
from settlement.guarantees.worth import is_admissible, is_the_counterpartys
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import PESOS, Entry, Pocket
from settlement.liquidation import books
from settlement.payments.bar import require_not_in_default


@dataclass(frozen=True, kw_only=True)
class PledgeEntry(batches.Entry):
    trade: str
    side: str
    asset: str
    quantity: Decimal
    reference: str = ""  # tells a second pledge of the same quantity from the first
    owner: str | None = None  # the document of a client of the firm, if it is not the firm's own


def _sign(pledge: Pledge) -> None:
    """Once its letter or authorisation is signed, a pledge counts, so its side is valued again."""
    books.hold()
    Pledge.objects.filter(pk=pledge.pk).update(signed=True)
    revalue(open_positions().filter(pk=pledge.side_id or 0), clock.today())


AUTHORISATION = letter_kind(11, _("A third party's authorisation (annex 11)"), "CU 3.11.1", then=_sign)
IN_PLACE = letter_kind(
    10, _("Commitment letter in place of guarantees (annex 10)"), "MEC 2.5.2.3.11", name="guarantee-letter", then=_sign
)
BY_LETTER = (Member.Kind.PENSION_FUND, Member.Kind.TRUST)  # whose funds the law may keep from pledging


@transaction.atomic
def pledge(*, by: Actor, entries: Sequence[PledgeEntry]) -> Outcome[Pledge]:
    """A firm pledges its holdings or a client's, for its own sides. Staff record what they received from outside."""
    by.require(Faculty.COMPLEMENT, Faculty.OPERATIONS)
    books.hold()
    today = clock.today()
    outcome = _checked(by, entries)
    _set_aside(outcome.created)
    _ask_for_authorisation([new for new in outcome.created if not new.signed], today)
    revalue(open_positions().filter(pk__in=[new.side_id for new in outcome.created]), today)
    return outcome


def _checked(by: Actor, entries: Sequence[PledgeEntry]) -> Outcome[Pledge]:
    """The entries as new, unsaved pledges and those already made. Refuses with the problems of every row."""
    names = {entry.trade for entry in entries}
    named = (
        Side.visible_to(by).filter(Q(trade__number__in=names) | Q(trade__reference__in=names)).select_related("trade")
    )
    sides = {}
    for named_side in named:
        sides[named_side.trade.number, named_side.direction] = named_side
        sides[named_side.trade.reference, named_side.direction] = named_side
    still_open = set(open_positions().filter(pk__in=named).values_list("pk", flat=True))
    securities = Securities({entry.asset for entry in entries})
    known = Pledge.objects.filter(side__in=named).in_bulk(field_name="key")
    clients = Clients(by, (split_label(entry.owner) for entry in entries if entry.owner))

    problems = Problems()
    outcome = Outcome[Pledge]()
    first_rows: dict[str, int | None] = {}  # by the pledge's key
    for entry in entries:
        with problems.at(entry.row):
            side = sides.get((entry.trade, entry.side))
            if side is None:
                raise Refusal("unknown", _("The firm has no trade {key}.").format(key=entry.trade), field="trade")
            new = _drafted(by, securities, entry.asset, entry.quantity)
            new.member_id = side.member_id
            new.side = side
            with about("owner"):
                new.owner = clients.get(side.member_id, *split_label(entry.owner)) if entry.owner else None
            new.key = f"{side.pk}:{new.owner_id}:{new.key}:{entry.reference}"
            first_row = first_rows.setdefault(new.key, entry.row)
            if first_row != entry.row:
                raise Refusal(
                    "repeated", _("Row {row} is the same pledge. Give each a reference.").format(row=first_row)
                )
            if new.key in known:
                outcome.unchanged.append(known[new.key])
                continue
            if side.pk not in still_open:
                raise Refusal("no-position", _("This side owes no guarantee."), field="side")
            _require_acceptable(new)
            new.signed = new.owner is None or side.fractions.filter(current=True, client=new.owner).exists()
            outcome.created.append(new)
    problems.raise_if_any()
    return outcome


def _ask_for_authorisation(pledges: Sequence[Pledge], due: date) -> None:
    open_duties(duty(AUTHORISATION, pledge, due=due, member_id=pledge.member_id) for pledge in pledges)


def _drafted(by: Actor, securities: Securities, asset: str, quantity: Decimal) -> Pledge:
    """An unsaved pledge. The caller says whose it is, and adds that to its key."""
    with about("asset"):
        security = None if asset.upper() == PESOS else securities.get(asset)
    check_figure(quantity, field="quantity", places=security.quantity_places if security else 2)
    return Pledge(
        security=security,
        quantity=quantity,
        key=f"{security or PESOS}:{plain(quantity.normalize())}",
        from_outside=by.member_id is None,
        pledged_on=clock.today(),
    )


def _require_acceptable(pledge: Pledge) -> None:
    if pledge.security and not is_admissible(pledge.security, pledge.side):
        cause = _("{security} is not admissible as a guarantee.").format(security=pledge.security)
        raise Refusal("not-admissible", cause, article="CU 3.12.1", field="asset")
    # Across firms a refusal would tell who the other's client is, so there the valuation leaves the pledge out.
    if pledge.side and pledge.side.other.member_id == pledge.member_id and is_the_counterpartys(pledge):
        cause = _("Nobody guarantees their own counterparty.")
        raise Refusal("not-a-guarantor", cause, article="CU 3.11.1", field="owner")


def follow_owners(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A client who leaves a side becomes a third party to it, and must authorise what it had pledged."""
    corrected = [side for side in sides if side.revision > 1]
    if not corrected:
        return
    still_holds = Fraction.objects.filter(side=OuterRef("side"), client=OuterRef("owner"), current=True)
    of_third_parties = Pledge.objects.filter(
        ~Exists(still_holds), side__in=corrected, owner__isnull=False, signed=True, released_on=None
    )
    never_asked = [pledge for pledge in of_third_parties if not duties_of(pledge).exists()]
    Pledge.objects.filter(pk__in=[pledge.pk for pledge in never_asked]).update(signed=False)
    _ask_for_authorisation(never_asked, clock.today())


def _set_aside(pledges: Sequence[Pledge]) -> None:
    """Save new pledges, and move each asset into its account's pledged pocket on the ledger."""
    db.copy_in(pledges)
    transfers = []
    for pledge in pledges:
        account = pledge.account
        source = account.outside if pledge.from_outside else account
        legs = move(source, account.of(Pocket.PLEDGED), pledge.quantity)
        transfers.append(Transfer(Entry.Kind.PLEDGE, legs, f"pledge:{pledge.pk}", memo=str(pledge.side or "")))
    post(transfers, day=clock.today())


@transaction.atomic
def offer_letter(*, by: Actor, side: Side) -> Duty:
    """Offer a commitment letter. Once signed, it stands for all of the side's guarantees."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    if not open_positions().filter(pk=side.pk, member=by.member_id, trade__kind=Trade.Kind.TERM).exists():
        raise Refusal("no-position", _("This side owes no guarantee."))
    if side.member.kind not in BY_LETTER:
        cause = _("Only pension fund managers and trust companies may give a letter in place of guarantees.")
        raise Refusal("no-letter", cause, article=IN_PLACE.article)
    unsigned = {
        "key": uuid.uuid4().hex,
        "quantity": ZERO,
        "from_outside": False,
        "pledged_on": clock.today(),
        "signed": False,
    }
    letter, _new = Pledge.objects.get_or_create(
        member=side.member, side=side, letter=True, released_on=None, defaults=unsigned
    )
    return ask_for(IN_PLACE, letter, side.member_id)


@transaction.atomic
def pledge_in_general(*, by: Actor, asset: str, quantity: Decimal, key: str, member: str | None = None) -> Pledge:
    """Give a general guarantee. It backs no position, and covers what a defaulted repo leaves unpaid (CU 3.14.15.3)."""
    by.require(Faculty.COMPLEMENT, Faculty.OPERATIONS)
    books.hold()
    securities = Securities({asset})
    firm = Members().acted_for(by, member)
    new = _drafted(by, securities, asset, quantity)
    new.member = firm
    new.key = f"general:{new.member_id}:{new.key}:{key}"
    if known := Pledge.objects.filter(key=new.key).first():
        return known
    _require_acceptable(new)
    _set_aside([new])
    return new


@transaction.atomic
def release_general(*, by: Actor, pledge: Pledge) -> None:
    """Staff give a general guarantee back, unless a default or the clearing house's margin still needs it."""
    by.require(Faculty.OPERATIONS)
    books.hold()
    require_not_in_default([pledge.member_id])
    if any(pledge.member in fail.at_fault for fail in Fail.objects.filter(outcome=Fail.Outcome.ENFORCING)):
        raise Refusal("in-default", _("The firm has a failed trade that is not closed out."), article="CU 3.14.15")
    release(Pledge.objects.filter(pk=pledge.pk, side=None, released_on=None), clock.today())
    general_released.send(Pledge, member_id=pledge.member_id)


@transaction.atomic
def withdraw(*, by: Actor, pledge: Pledge) -> None:
    """Take a pledge back: only an excess over the basic and the variation together, at today's prices."""
    by.require(Faculty.COMPLEMENT)
    books.hold()
    position = open_positions().filter(pk=pledge.side_id or 0, member=by.member_id)
    today = clock.today()
    if not position.exclude(trade__delivery__state=State.FAILED).exists():  # legs keep a failed purchase open
        raise Refusal("no-position", _("This side owes no guarantee."))
    require_not_in_default([pledge.member_id])
    if Pledge.objects.filter(ON_THE_WAY, pk=pledge.pk).exists():
        raise Refusal("in-delivery", _("These securities are being delivered to the buyer."), article="MEC 2.5.2.3.7")
    release(Pledge.objects.filter(pk=pledge.pk, released_on=None), today)
    still_covered = revalue(position, today)
    if not still_covered:
        raise Refusal("no-excess", _("Without it the side would not be covered."), article="CU 3.12.4")


@transaction.atomic
def demand_extra(*, by: Actor, side: Side, amount: Decimal, reason: str) -> None:
    """The exchange adds an amount to a side's basic guarantee, in place of any earlier demand."""
    by.require(*STAFF)
    books.hold()
    Extra.objects.create(side=side, amount=check_figure(amount, field="amount", places=2, least=0), reason=reason)
    revalue(open_positions().filter(pk=side.pk), clock.today())

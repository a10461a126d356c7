"""The contract and letters of CU annexes 9 to 16. Each is a duty, open until its signed copy is uploaded."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from brokers.clients.models import Client
from brokers.complementation.models import Fraction, Side
from brokers.complementation.sides import fractions_of
from exchange.core import clock
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duties_of, duty, open_duties
from exchange.workflow.kinds import DutyKind
from exchange.workflow.models import Duty
from settlement.guarantees import dated, duties

ANNEXES: dict[str, int] = {}  # by kind of duty


def letter_kind(annex: int, title: StrOrPromise, article: str, *, name: str = "", **options: Any) -> DutyKind:
    """The kind of duty to sign an annex. `options` are those of `DutyKind`."""
    name = name or f"annex-{annex}"
    ANNEXES[name] = annex
    return DutyKind(name, title, article, frozenset({Faculty.COMPLEMENT}), form_url="letter", **options)


CONTRACT = letter_kind(9, _("Contract for term trades (annex 9)"), "CU 3.11.1")
COMMITMENT = letter_kind(10, _("Commitment letter (annex 10)"), "CU 3.11.1")
_REPO = "MEC 2.5.3.1.2"
# By side, and by whether the repo is on shares.
REPO_LETTERS = {
    ("sell", True): [letter_kind(12, _("Letter of a repo's seller, shares (annex 12)"), _REPO)],
    ("sell", False): [letter_kind(13, _("Letter of a repo's seller, paper (annex 13)"), _REPO)],
    ("buy", True): [
        letter_kind(14, _("Letter of a repo's buyer, shares (annex 14)"), _REPO),
        letter_kind(16, _("Assignment of the shares' usufruct (annex 16)"), _REPO),
    ],
    ("buy", False): [letter_kind(15, _("Letter of a repo's buyer, paper (annex 15)"), _REPO)],
}


def ask_for(kind: DutyKind, subject: models.Model, member_id: int) -> Duty:
    """Open the duty to sign a letter, or give the one that exists."""
    open_duties([duty(kind, subject, member_id=member_id)])
    return duties_of(subject, kind=kind).get()


def prepare_contract(*, by: Actor, client: Client) -> Duty:
    by.require(Faculty.COMPLEMENT)
    return ask_for(CONTRACT, Client.visible_to(by).get(pk=client.pk), client.member_id)


@transaction.atomic
def demand_letters(*, by: Actor, side: Side) -> None:
    """The exchange may ask each client of a term trade to confirm it (MEC 2.5.2.1.7)."""
    by.require(*STAFF)
    of_clients = list(side.fractions.filter(current=True, client__isnull=False, side__trade__kind="term"))
    if not of_clients:
        raise Refusal("no-client", _("Only the clients of a term trade sign this letter."), article=COMMITMENT.article)
    due = Rulebook().open_days_after(clock.today(), dated.LETTER_DAYS)
    open_duties(duty(COMMITMENT, fraction, due=due, member_id=side.member_id) for fraction in of_clients)


def follow_holders(*, sides: Sequence[Side], **_signal: Any) -> None:
    """A term trade's clients must have signed their contract. A repo's are asked for their letters."""
    guaranteed = [side for side in sides if side.trade.kind in (Trade.Kind.TERM, Trade.Kind.REPO)]
    if not guaranteed:
        return
    term_clients = []
    repo_fractions = []
    for fraction in chain.from_iterable(fractions_of(guaranteed).values()):
        if fraction.client is None:
            continue
        if fraction.side.trade.kind == Trade.Kind.TERM:
            term_clients.append(fraction.client)
        else:
            repo_fractions.append(fraction)
    _require_contracts(term_clients)
    _ask_for_repo_letters(repo_fractions)
    duties.drop_letters_of_replaced_fractions(guaranteed)


def _ask_for_repo_letters(fractions: list[Fraction]) -> None:
    rulebook = Rulebook()
    clients_of_side = defaultdict(set)
    for fraction in fractions:
        clients_of_side[fraction.side_id].add(fraction.client_id)
    letters = []
    for fraction in fractions:
        side = fraction.side
        due = _letters_due(side, len(clients_of_side[side.pk]), rulebook)
        for kind in REPO_LETTERS[side.direction, side.trade.security.is_share]:
            letters.append(duty(kind, fraction, due=due, member_id=side.member_id))
    open_duties(letters)


def _letters_due(side: Side, clients: int, rulebook: Rulebook) -> date:
    """With the first leg, unless it is a purchase for many clients (CU 3.14.5, 3.14.6)."""
    day = side.trade.settlement_date
    many = side.direction == Direction.BUY and clients > rulebook.value(dated.MANY_CLIENTS, day)
    return rulebook.open_days_after(day, dated.MANY_CLIENTS_DAYS) if many else day


def _require_contracts(clients: list[Client]) -> None:
    signed = set(duties_of(*clients, kind=CONTRACT).exclude(done_on=None).values_list("subject_id", flat=True))
    for client in clients:
        if client.pk not in signed:
            cause = _("{client} has signed no contract for term trades.").format(client=client)
            remedy = _("Record it on the client's page.")
            raise Refusal("no-contract", cause, remedy=remedy, article=CONTRACT.article, field="document_number")


drop_stale_letters = duties.drop_letters_of_ended_trades  # its released name

"""How a holder comes to set a password that nobody else ever knows (CU 3.1.10, 3.1.11).

They need a code in two halves. Either the two people behind a request hold one each, or both go in a link to the
holder's confirmed address. A half is made when it is shown, and only its hash is kept.
"""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import check_password, make_password
from django.db import transaction
from django.db.models import Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock
from exchange.core.access import Actor
from exchange.core.dry_runs import is_dry_run
from exchange.core.refusals import Refusal
from exchange.keys import codes, dated, mailboxes, notices, passwords, services
from exchange.keys.models import Handover, Notice
from exchange.keys.sign_in import comes_from_allowed
from exchange.members.models import Operator
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request

ARTICLE = "CU 3.1.11"
_HALF_GROUPS = 3  # so that whoever holds one half has 59 bits left to guess


def address() -> str:
    """Where a holder types the code."""
    return settings.PUBLIC_URL + reverse("set-password")


def open_in_halves(operator: Operator, *, request: Request, approver: Actor) -> None:
    """Leave one half with whoever filed the request, and the other with whoever approved it."""
    if is_dry_run():  # nobody has approved it yet
        return
    hours = Rulebook().value(dated.HALVES_HOURS, clock.today())
    Handover.objects.create(
        operator=operator,
        generation=operator.generation,
        first_holder_id=request.filed_by_id,
        second_holder_id=approver.operator_id,
        expires_at=timezone.now() + timedelta(hours=hours),
    )


def halves_to_give(actor: Actor) -> QuerySet[Handover]:
    """The codes of which this person holds a half, and has not yet seen it."""
    person = actor.operator_id or 0
    unseen = Q(first_holder=person, first_shown=False) | Q(second_holder=person, second_shown=False)
    return Handover.live().filter(unseen)


@transaction.atomic
def show_half(*, by: Actor, operator: Operator) -> str:
    """This person's half, once. Another takes a new request, which voids both."""
    handover = halves_to_give(by).filter(operator=operator).select_for_update(of=["self"]).first()
    if handover is None:
        cause = _("You hold no half of a code for this key, or have already seen it.")
        raise Refusal("no-half", cause, remedy=_("A reset makes a new code."), article=ARTICLE)
    half = codes.new(groups=_HALF_GROUPS)
    if handover.first_holder_id == by.operator_id:
        handover.first_digest = make_password(half)
        handover.first_shown = True
    else:
        handover.second_digest = make_password(half)
        handover.second_shown = True
    handover.save()
    return half


@transaction.atomic
def send_link(*, by: Actor, operator: Operator) -> None:
    """Void a key's password, and mail its holder a link. It takes one person, who learns nothing."""
    operator = services.lock_for_keeper(by, operator)
    if not mailboxes.takes_links(operator):
        cause = _("A link needs a mail server, and an address that the holder has confirmed.")
        raise Refusal("no-link", cause, article=ARTICLE)
    services.void_password(operator)
    first = codes.new(groups=_HALF_GROUPS)
    second = codes.new(groups=_HALF_GROUPS)
    minutes = Rulebook().value(dated.LINK_MINUTES, clock.today())
    Handover.objects.create(
        operator=operator,
        generation=operator.generation,
        sent_to=operator.email,
        first_digest=make_password(first),
        second_digest=make_password(second),
        expires_at=timezone.now() + timedelta(minutes=minutes),
    )
    notices.tell(operator, Notice.Event.RESET, by=by)
    lead = _("Set your new password here within {minutes} minutes. The link works once; give it to nobody.")
    # A browser sends nothing after the #, so the code reaches no proxy's log.
    link = f"{address()}#{operator.code}.{first}.{second}"
    mailboxes.send_secret(operator, [lead.format(minutes=minutes), link])


@transaction.atomic
def set_password(*, code: str, halves: tuple[str, str], new: str, address: str) -> Operator:
    """Use the code up. What is wrong with one stays unsaid, so that nobody can try a half alone."""
    operator = Operator.objects.select_for_update(no_key=True).filter(code=code).first()
    handover = Handover.live().filter(operator__code=code).first()
    is_right = _matches(handover, halves)
    if operator is None or not is_right or not comes_from_allowed(operator, address):
        cause = _("The code or one of its halves is wrong, has expired or has been used.")
        raise Refusal("wrong-code", cause, remedy=_("Whoever keeps your key can reset it."), article=ARTICLE)
    passwords.require_acceptable(operator, new)
    passwords.store(operator, new, temporary=False)
    notices.tell(operator, Notice.Event.PASSWORD_SET, by=operator.actor)
    return operator


def _matches(handover: Handover | None, halves: tuple[str, str]) -> bool:
    """In either order. It takes as long whichever half is wrong, and where there is no code at all."""
    digests = [handover.first_digest, handover.second_digest] if handover else ["", ""]
    one, other = map(codes.as_issued, halves)
    in_order = [_is_half(one, digests[0]), _is_half(other, digests[1])]
    swapped = [_is_half(other, digests[0]), _is_half(one, digests[1])]
    return all(in_order) or all(swapped)


def _is_half(half: str, digest: str) -> bool:
    if not digest:
        make_password(half)  # as slow as a real check
        return False
    return check_password(half, digest)

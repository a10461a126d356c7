"""A repo's terms (CU 3.14, MEC 2.5.3). It is two trades: the sale, and a repurchase that points back to it."""

from datetime import date, time, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.batches import check_figure
from exchange.core.money import PERCENT, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Distress, Security
from exchange.market.marks import Marks
from exchange.market.services import HIGHEST_SHARE_PRICE
from exchange.pricing.flows import Flows
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades import dated
from exchange.trades.models import Trade

AGREED = Formula("repo-amount", _("The amount agreed"), "CU 3.14.3")
COMPOUND = Formula("repo-compound", _("{amount:money} × (1 + {rate:percent})^({days} ÷ 365)"), "CU 3.14.9")
SIMPLE = Formula("repo-simple", _("{amount:money} × (1 + {rate:percent} × {days} ÷ 360)"), "MEC 2.5.3.1.7")
SHARE_COVER = Formula("share-cover", _("{quantity:number} × {price:number}, less {haircut:percent}"), "CU 3.14.4")
PAPER_COVER = Formula(
    "paper-cover", _("{quantity:number} × {price:number} %, at the index plus {points:number} points"), "CU 3.14.4"
)
COLLAPSED_COVER = Formula(
    "collapsed-cover",
    _("{quantity:number} × {price:number} %, the latest price of a collapsed issuer"),
    "CU 3.14.4",
)


def set_amount(trade: Trade, amount: Decimal, working: Working) -> None:
    """The amount is what counts; the price only shows it for each share, or each hundred of nominal."""
    trade.gross = amount
    trade.workings["gross"] = working
    quoted_per = 1 if trade.security.is_share else 100
    price = rounded(amount / trade.quantity * quoted_per, 6)
    trade.price = check_figure(price, field="amount", places=6, most=HIGHEST_SHARE_PRICE)


def repurchase_value(repo: Trade, day: date) -> tuple[Decimal, Working]:
    """What the seller pays back on that day: compound interest over 365 days on shares, simple over 360 on paper.

    A repo on paper of 100,000,000 at 12% for 30 days comes to 100,000,000 × (1 + 12% × 30 ÷ 360) = 101,000,000.
    """
    days = (day - repo.settlement_date).days
    rate = (repo.repo_rate or 0) * PERCENT
    if repo.security.is_share:
        growth = (1 + rate) ** (Decimal(days) / 365)
        formula = COMPOUND
    else:
        growth = 1 + rate * days / 360
        formula = SIMPLE
    return pesos(repo.gross, growth), formula(amount=repo.gross, rate=repo.repo_rate, days=days)


def cover(repo: Trade, marks: Marks) -> tuple[Decimal, Working]:
    """The collateral value of the repo's securities, after their haircut: percent on shares, yield points on paper.

    Until the first leg settles, paper is valued as of that day: a coupon paid before it stays with the seller.
    """
    security = repo.security
    quantity = repo.quantity
    if security.is_share:
        haircut_rule = dated.HAIRCUTS.get(security.liquidity, dated.LOWEST_HAIRCUT)
        haircut = marks.rulebook.value(haircut_rule, repo.trade_date)
        price = marks.quoted(security)
        value = pesos(quantity, price, 1 - haircut * PERCENT)
        return value, SHARE_COVER(quantity=quantity, price=price, haircut=haircut)
    if _issuer_has_collapsed(security, marks.day):  # the index says nothing about its paper
        price = marks.quoted(security)
        return pesos(quantity, price, PERCENT), COLLAPSED_COVER(quantity=quantity, price=price)
    points = marks.rulebook.value(dated.PAPER_HAIRCUT, repo.trade_date)
    price = marks.price(security, points=points, settlement=repo.settlement_date)
    value = pesos(quantity, price, PERCENT)
    return value, PAPER_COVER(quantity=quantity, price=price, points=points)


def _issuer_has_collapsed(security: Security, day: date) -> bool:
    moment = min(clock.now(), clock.at(day, time.max))
    distresses = security.issuer.distresses.all()
    return any(distress.covers(moment) and distress.kind != Distress.Kind.IMPAIRED for distress in distresses)


def check_repo(repo: Trade, return_date: date, marks: Marks) -> None:
    """Refuse a repo that is too long, too small, on ineligible securities or short of collateral."""
    rulebook = marks.rulebook
    day = repo.trade_date
    rulebook.require_open(return_date, "return_date")
    last = day + timedelta(days=rulebook.value(dated.LONGEST_REPO, day))
    if not repo.settlement_date < return_date <= last:
        cause = gettext("The repurchase comes after the first leg, and by {day}.").format(day=formats.day(last))
        raise Refusal("bad-return-date", cause, article="MEC 2.5.3.1.5", field="return_date")
    least = rulebook.value(dated.LEAST_REPO, day) * rulebook.value(MINIMUM_WAGE, day)
    if repo.gross < least:
        cause = gettext("A repo is for {amount} at least.").format(amount=formats.money(least))
        raise Refusal("repo-too-small", cause, article="CU 3.14.3", field="amount")
    flows = marks.flows(repo.security, repo.settlement_date, discounting=Security.Discounting.NO_LEAP.value)
    _check_eligible(repo, flows, rulebook)
    _check_clear_of_payments(repo, return_date, flows, rulebook)
    _check_covered(repo, return_date, marks)


def _check_covered(repo: Trade, return_date: date, marks: Marks) -> None:
    owed, _working = repurchase_value(repo, return_date)
    covered, _working = cover(repo, marks)
    if owed > covered:
        cause = gettext("The repurchase, {owed}, exceeds the securities after their haircut, {cover}.")
        raise Refusal(
            "over-haircut",
            cause.format(owed=formats.money(owed), cover=formats.money(covered)),
            article="CU 3.14.4",
            field="amount",
        )


def _check_eligible(repo: Trade, flows: Flows | None, rulebook: Rulebook) -> None:
    security = repo.security
    if security.is_share:
        eligible = _has_stayed_highly_liquid(security, repo.trade_date, rulebook)
    else:
        eligible = flows is not None and security.unit == Security.Unit.COP
    if not eligible or repo.settles_abroad or _issuer_is_in_distress(repo):
        cause = gettext(
            "Repos are on highly liquid shares, and on peso paper traded by yield, of an issuer not in distress."
        )
        raise Refusal("not-eligible", cause, article="CU 3.14.2", field="mnemonic")


def _has_stayed_highly_liquid(share: Security, day: date, rulebook: Rulebook) -> bool:
    """Whether its liquidity class is high now, and was in each of the latest monthly indices."""
    months = rulebook.value(dated.LIQUID_INDICES, day)
    first_index_day = day.replace(day=1) - relativedelta(months=months - 1)
    history = share.classifications.filter(since__lte=day).exclude(liquidity="")
    classifications = list(history.filter(since__gt=first_index_day))
    if at_the_start := history.filter(since__lte=first_index_day).first():
        classifications.append(at_the_start)
    high = Security.Liquidity.HIGH
    return share.liquidity == high and all(classification.liquidity == high for classification in classifications)


def _issuer_is_in_distress(repo: Trade) -> bool:
    return any(distress.covers(repo.traded_at) for distress in repo.security.issuer.distresses.all())


def _check_clear_of_payments(repo: Trade, return_date: date, flows: Flows | None, rulebook: Rulebook) -> None:
    """No coupon or principal may fall due within the repo, or in the few open days after it."""
    clear_day = rulebook.calendar.add(return_date, rulebook.value(dated.REPO_CLEAR_DAYS, repo.trade_date))
    if flows is None:
        return
    next_payment_day = flows.flows[0].day
    if next_payment_day < clear_day:
        cause = gettext("The security pays on {day}, within the repo or just after it.")
        cause = cause.format(day=formats.day(next_payment_day))
        raise Refusal("coupon-in-repo", cause, article="MEC 2.5.3.2.2", field="return_date")


def repurchase_of(repo: Trade) -> Trade:
    """The second leg of a repo or a securities loan, unsaved and unnumbered. Buyer and seller change places."""
    leg = Trade(
        kind=Trade.Kind.RETURN if repo.is_loan_leg else Trade.Kind.REPURCHASE,
        repo=repo,
        reference=f"{repo.number}/R",
        buyer=repo.seller,
        seller=repo.buyer,
        traded_at=repo.traded_at,
        trade_date=repo.trade_date,
        market=repo.market,
        security=repo.security,
        depository=repo.depository,
        quantity=repo.quantity,
        repo_rate=repo.repo_rate,
        complement_by=repo.complement_by,
        settlement_date=repo.return_date or repo.settlement_date,
        workings={"complement_by": repo.workings["complement_by"]},
    )
    if repo.is_loan_leg:
        leg.price = repo.price
        leg.gross = repo.gross
        leg.workings["gross"] = repo.workings["gross"]
    else:
        amount, working = repurchase_value(repo, leg.settlement_date)
        set_amount(leg, amount, working)
    return leg


def move_return(leg: Trade, day: date, *, recalculate: bool) -> None:
    """Give a second leg another day, without saving it. With `recalculate`, its interest or fee runs to that day."""
    first_leg = leg.repo or leg
    if leg.is_loan_leg:
        agreed_days = leg.workings.get("days") or (leg.settlement_date - first_leg.settlement_date).days
        actual_days = (day - first_leg.settlement_date).days
        leg.workings["days"] = actual_days if recalculate else agreed_days
    elif recalculate:
        amount, working = repurchase_value(first_leg, day)
        set_amount(leg, amount, working)
    leg.settlement_date = day

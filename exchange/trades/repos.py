"""A repo's terms (CU 3.14, MEC 2.5.3). It is two trades: the sale, and a repurchase that points back to it."""

from datetime import date, timedelta
from decimal import Decimal

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.batches import check_figure
from exchange.core.money import PERCENT, pesos, rounded
from exchange.core.refusals import Refusal
from exchange.core.workings import Formula, Working
from exchange.listings.models import Security
from exchange.market.marks import Marks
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


def set_amount(trade: Trade, amount: Decimal, working: Working) -> None:
    """The amount is what counts; the price only shows it for each share, or each hundred of nominal."""
    trade.gross, trade.workings["gross"] = amount, working
    trade.price = check_figure(
        rounded(amount / trade.quantity * (1 if trade.security.is_share else 100), 6),
        field="amount",
        places=6,
        most=10**11,
    )


def repurchase_value(repo: Trade, day: date) -> tuple[Decimal, Working]:
    days, rate, in_shares = (day - repo.settlement_date).days, (repo.repo_rate or 0) * PERCENT, repo.security.is_share
    growth = (1 + rate) ** (Decimal(days) / 365) if in_shares else 1 + rate * days / 360
    return pesos(repo.gross, growth), (COMPOUND if in_shares else SIMPLE)(
        amount=repo.gross, rate=repo.repo_rate, days=days
    )


def cover(repo: Trade, marks: Marks) -> tuple[Decimal, Working]:
    """What the securities count for after their haircut."""
    security, quantity = repo.security, repo.quantity
    if security.is_share:
        haircut = marks.book.value(dated.HAIRCUTS.get(security.liquidity, dated.LOWEST_HAIRCUT), repo.trade_date)
        price = marks.quoted(security)
        return pesos(quantity, price, 1 - haircut * PERCENT), SHARE_COVER(
            quantity=quantity, price=price, haircut=haircut
        )
    price = marks.price(security, points=(points := marks.book.value(dated.PAPER_HAIRCUT, repo.trade_date)))
    return pesos(quantity, price, PERCENT), PAPER_COVER(quantity=quantity, price=price, points=points)


def check_repo(repo: Trade, return_date: date, marks: Marks) -> None:
    book, day = marks.book, repo.trade_date
    book.require_open(return_date, "return_date")
    last = day + timedelta(days=book.value(dated.LONGEST_REPO, day))
    if not repo.settlement_date < return_date <= last:
        cause = gettext("The repurchase comes after the first leg, and by {day}.").format(day=formats.day(last))
        raise Refusal("bad-return-date", cause, article="MEC 2.5.3.1.5", field="return_date")
    if repo.gross < (least := book.value(dated.LEAST_REPO, day) * book.value(MINIMUM_WAGE, day)):
        cause = gettext("A repo is for {amount} at least.").format(amount=formats.money(least))
        raise Refusal("repo-too-small", cause, article="CU 3.14.3", field="amount")
    _check_eligible(repo, return_date, marks)
    (owed, _how), (covered, _also) = repurchase_value(repo, return_date), cover(repo, marks)
    if owed > covered:
        cause = gettext("The repurchase, {owed}, exceeds the securities after their haircut, {cover}.")
        raise Refusal(
            "over-haircut",
            cause.format(owed=formats.money(owed), cover=formats.money(covered)),
            article="CU 3.14.4",
            field="amount",
        )


def _check_eligible(repo: Trade, return_date: date, marks: Marks) -> None:
    security, flows = repo.security, marks.flows(repo.security, repo.settlement_date, discounting="nl365")
    if security.is_share:  # high in each of the latest monthly indices
        classes = security.classifications.filter(since__lte=repo.trade_date).exclude(liquidity="")
        indices = marks.book.value(dated.LIQUID_INDICES, repo.trade_date)
        since = repo.trade_date - relativedelta(months=indices - 1, day=1)
        recent = [*classes.filter(since__gt=since), *classes.filter(since__lte=since)[:1]]
        eligible = {security.liquidity, *(each.liquidity for each in recent)} == {Security.Liquidity.HIGH}
    else:
        eligible = flows is not None and security.unit == Security.Unit.COP
    if (
        not eligible
        or repo.settles_abroad
        or any(each.covers(repo.traded_at) for each in security.issuer.distresses.all())
    ):
        cause = gettext(
            "Repos are on highly liquid shares, and on peso paper traded by yield, of an issuer not in distress."
        )
        raise Refusal("not-eligible", cause, article="CU 3.14.2", field="mnemonic")
    clear = marks.book.calendar.add(return_date, marks.book.value(dated.REPO_CLEAR_DAYS, repo.trade_date))
    if flows and flows.flows[0].day < clear:
        cause = gettext("The security pays on {day}, within the repo or just after it.").format(
            day=formats.day(flows.flows[0].day)
        )
        raise Refusal("coupon-in-repo", cause, article="MEC 2.5.3.2.2", field="return_date")


def repurchase_of(repo: Trade) -> Trade:
    same = {
        name: getattr(repo, name)
        for name in ("traded_at", "trade_date", "market", "security", "depository", "quantity", "repo_rate")
    }
    trade = Trade(kind=Trade.Kind.REPURCHASE, repo=repo, buyer=repo.seller, seller=repo.buyer, **same)
    trade.reference, trade.complement_by = f"{repo.number}/R", repo.complement_by
    trade.settlement_date, trade.workings = (
        repo.return_date or repo.settlement_date,
        {"complement_by": repo.workings["complement_by"]},
    )
    if repo.is_loan_leg:
        trade.kind, trade.price, trade.gross = Trade.Kind.RETURN, repo.price, repo.gross
        trade.workings["gross"] = repo.workings["gross"]
    else:
        set_amount(trade, *repurchase_value(repo, trade.settlement_date))
    return trade


def move_return(leg: Trade, day: date, *, recalculate: bool) -> None:
    """Give a second leg another day, without saving it."""
    first = leg.repo or leg
    if leg.is_loan_leg:
        agreed = leg.workings.get("days") or (leg.settlement_date - first.settlement_date).days
        leg.workings["days"] = (day - first.settlement_date).days if recalculate else agreed
    elif recalculate:
        set_amount(leg, *repurchase_value(first, day))
    leg.settlement_date = day

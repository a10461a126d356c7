"""The state machine: it chooses the next verb, and arguments that the product is likely to accept.

Hypothesis switches some rules off in each history, which is how it reaches the rare mixes. So that the market never
stands still, time passes after every rule, and each morning brings a trade, two acts and some decisions.

Every draw is from a short list. Hypothesis fills wider ranges with constants from whichever modules are loaded, and a
seed would then not give the same history twice.
"""

from datetime import time
from functools import partial, wraps

from django.db import transaction
from hypothesis import assume
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from exchange.core import clock
from settlement.defaults import close_outs
from settlement.defaults.services import left_to_pay
from settlement.fails.models import Fail
from settlement.guarantees.endings import awaiting_choice
from settlement.guarantees.models import Call, Pledge
from settlement.guarantees.positions import open_positions
from settlement.guarantees.releases import held_from_defaulter
from settlement.payments.models import Default
from tests.market.facts import PESOS
from tests.market.market import BILL, BILL_MATURES, BOND, CLIENTS, FIRMS, LOTS, SHARE, TES, Market
from tests.market.reading import name_of

# Before the first cycle, between the cycles, before and after the deadline to pay, and after the close.
HOURS = (time(9), time(11), time(14), time(16, 45), time(17, 45), time(19))
LAST_TRADING_HOUR = time(14)
UNDELIVERED = ("pending", "marked")
LONGEST_LIST = 99  # Hypothesis takes its constants from 100 up
ACTS = []


def act(method):
    """A rule of the machine, after which time may pass."""
    ACTS.append(method)

    @wraps(method)
    def then_go_on(self):
        method(self)
        self.go_on()

    return rule()(then_go_on)


class MarketMachine(RuleBasedStateMachine):
    """One history, in a transaction that is rolled back."""

    refereeing = {}

    def __init__(self):
        super().__init__()
        self.transaction = transaction.atomic()
        self.transaction.__enter__()
        self.market = None
        self.to_act = []

    def teardown(self):
        transaction.set_rollback(True)
        self.transaction.__exit__(None, None, None)

    @initialize(data=st.data(), cleared=st.sampled_from([None, True, True, False]))
    def open(self, data, cleared):
        assume(cleared is not None)  # Hypothesis always starts with the simplest history, which shows nothing
        self.data = data
        self.market = Market(cleared=cleared, **self.refereeing)
        self.model = self.market.model
        if self.one_in(2):
            self.market.stop_paying(self.pick(FIRMS))
        for make in (self._spot, self._spot, self._term, self._repo, self._loan, self._linked):
            make()

    # Drawing.

    def pick(self, choices):
        return self.data.draw(st.sampled_from(list(choices)))

    def one_in(self, count):
        return self.pick(range(count)) == count - 1

    def some_day(self, soonest, latest):
        """So many open days from today."""
        return str(self.model.open_day(self.market.today, self.pick(range(soonest, latest + 1))))

    def two_firms(self, *, risky):
        """A barred firm tries a risky trade only now and then, since it is refused."""
        free = self.free_firms()
        firms = free if risky and len(free) > 1 and not self.one_in(8) else FIRMS
        seller = self.pick(firms)
        return seller, self.pick(firm for firm in firms if firm != seller)

    def free_firms(self):
        late = Call.objects.filter(missed=True, cleared_on=None).values_list("side__member__code", flat=True)
        return sorted(set(FIRMS) - self.model.barred - set(late))

    def new_name(self):
        return f"T{len(self.model.deals) + 1}"

    def trades(self, *states):
        return [name for name, status in self.market.facts.trades.items() if status.state in states]

    # Time.

    def go_on(self):
        """To the same hour, or to one of the next few."""
        for _ in range(self.pick([1, 0, 0, 2, 3])):
            self._next_hour()

    def _next_hour(self):
        market = self.market
        if later := [hour for hour in HOURS if hour > market.now.time()]:
            market.until(f"{market.today} {later[0]:%H:%M}")
            return
        market.until(f"{self.model.open_day(market.today)} {HOURS[0]:%H:%M}")
        self.pick([self._spot, self._spot, self._on_credit])()
        for _ in range(2):
            self._act_in_turn()
            if (waiting := self._follow_ups()) and not self.one_in(3):
                self.pick(waiting)()

    def _act_in_turn(self):
        """Each act has its turn before any has another."""
        self.to_act = self.to_act or list(ACTS)
        self.to_act.pop(self.pick(range(len(self.to_act))))(self)

    def _in_trading_hours(self):
        while self.market.now.time() > LAST_TRADING_HOUR:
            self._next_hour()

    # Trades.

    @act
    def trade_spot(self):
        self._in_trading_hours()
        self._spot()

    @act
    def trade_on_credit(self):
        self._in_trading_hours()
        self._on_credit()

    def _on_credit(self):
        if len(self.free_firms()) > 1 or self.one_in(4):
            self.pick([self._term, self._term, self._repo, self._repo, self._loan, self._linked])()
        else:
            self._spot()

    def _spot(self):
        seller, buyer = self.two_firms(risky=False)
        asset = self.pick([SHARE, SHARE, SHARE, BOND, BOND, TES, BILL])
        due = None if asset == SHARE else self.some_day(0, 2)
        if asset == BILL and due >= str(BILL_MATURES):
            asset = BOND
        self.market.spot(
            self.new_name(),
            seller=seller,
            buyer=buyer,
            asset=asset,
            lots=self.pick([1, 1, 2, 3, 5]),  # five are more than a firm starts with
            due=due,
            bilateral=asset == SHARE and self.market.cleared and self.one_in(3),
            marked=not self.one_in(10),
        )

    def _term(self):
        seller, buyer = self.two_firms(risky=True)
        name = self.new_name()
        asset = self.pick([SHARE, SHARE, BOND, TES])
        lots = self.pick([1, 2, 5])
        if self.market.term(name, seller=seller, buyer=buyer, asset=asset, lots=lots, due=self.some_day(1, 6)):
            self._guarantee(name)

    def _guarantee(self, name):
        for side in ("buy", "sell"):
            if not self.one_in(5):
                self._pledge(name, side)

    def _repo(self):
        seller, buyer = self.two_firms(risky=True)
        start = self.pick([0, 0, 1])
        self.market.repo(
            self.new_name(),
            seller=seller,
            buyer=buyer,
            asset=self.pick([SHARE, SHARE, BOND, TES]),
            lots=self.pick([2, 3]) if self.market.share_price >= 1500 else 3,
            due=self.some_day(start, start),
            back=self.some_day(start + 1, start + 3),
        )

    def _loan(self):
        if not self.market.cleared:
            self._repo()
            return
        lender, borrower = self.two_firms(risky=True)
        self.market.loan(self.new_name(), lender=lender, borrower=borrower, back=self.some_day(1, 4))

    def _linked(self):
        seller, buyer = self.two_firms(risky=True)
        asset = self.pick([BOND, TES])
        due = self.some_day(1, 4)
        if buyer == "003" and self.one_in(2):
            self.market.carousel(self.new_name(), seller=seller, asset=asset, due=due, leg_on=self.some_day(6, 8))
        else:
            name = self.new_name()
            if self.market.fondeo(name, seller=seller, buyer=buyer, asset=asset, back=due):
                self._guarantee(f"{name}B")

    def _movable(self):
        """Each trade that can be given another day, with that day."""
        today = self.market.today
        moves = []
        for name in self.trades(*UNDELIVERED):
            status = self.market.facts.trades[name]
            kind = self.model.deals[name].kind
            tomorrow = self.model.open_day(today)
            if kind == "spot" and status.route != "cleared" and status.due >= today:
                moves.append((name, self.model.open_day(status.due)))
            elif kind in ("spot", "second leg") and status.due > tomorrow:
                moves.append((name, tomorrow))
        return moves

    @act
    def move_a_trade(self):
        self._in_trading_hours()
        if moves := self._movable():
            name, day = self.pick(moves)
            self.market.move(name, to=str(day))

    # Corrections and annulments, at any hour.

    def _amendable(self):
        """The latest trades that stand, but no repo or loan that has come back."""
        trades = self.market.facts.trades
        names = []
        for name in self.trades(*UNDELIVERED, "transit", "novated", "settled"):
            second_leg = trades.get(f"{name}/R")
            if not name.endswith("/R") and (second_leg is None or second_leg.state in UNDELIVERED):
                names.append(name)
        return names[-8:]

    @act
    def correct(self):
        deals = self.model.deals
        recent = [name for name in self._amendable() if self.model.open_day(deals[name].day, 5) >= self.market.today]
        in_paper = [name for name in recent if deals[name].asset != SHARE]
        settled = self.trades("settled", "transit")
        for_clients = [name for name in recent if name in settled and deals[name].kind == "spot"]
        for_clients = [name for name in for_clients if deals[name].buyer in CLIENTS]
        if for_clients and self.one_in(4):
            self.market.reallocate(self.pick(for_clients))
        elif in_paper:
            self.market.correct(self.pick(in_paper), percent=self.pick([4, -4]))

    @act
    def annul(self):
        trades = self.market.facts.trades
        final = [name for name in self.trades("settled") if trades[name].route == "cleared"]
        if names := [name for name in self._amendable() if name not in final]:
            self.market.annul(self.pick(names))

    # Holdings and collateral.

    def _pledge(self, name, side):
        deal = self.model.deals[name]
        if side == "sell" and deal.kind == "term" and deal.quantity <= 2 * LOTS[deal.asset] and self.one_in(2):
            self.market.pledge(name, side, deal.asset, int(deal.quantity))
            return
        asset = self.pick([PESOS, PESOS, TES, SHARE, *self._bill()])
        self.market.pledge(name, side, asset, LOTS[asset] * self.pick([2, 5]) // 10)

    def _bill(self):
        return [BILL] if self.market.today < BILL_MATURES else []

    @act
    def tend_pledges(self):
        sides = list(open_positions().order_by("id")[:20].values_list("trade__reference", "direction"))
        pledged = Pledge.objects.filter(side__in=open_positions(), released_on=None)[:20]
        if pledged and self.one_in(4):
            self.market.unpledge(*self.pick(pledged.values_list("side__trade__reference", "side__direction")))
        elif sides:
            self._pledge(*self.pick(sides))

    @act
    def tend_general_guarantees(self):
        pledged = sorted(holding for holding, quantity in self.market.facts.in_general_guarantees.items() if quantity)
        if pledged and self.one_in(3):
            self.market.release_general(*self.pick(pledged))
        else:
            asset = self.pick([PESOS, TES, SHARE, *self._bill()])
            self.market.pledge_in_general(self.pick(FIRMS), asset, LOTS[asset] // 2)

    @act
    def move_holdings(self):
        firm = self.pick(FIRMS)
        asset = self.pick([SHARE, SHARE, BOND, TES, PESOS])
        quantity = LOTS[asset] * self.pick([1, 2])
        if self.market.facts.held[firm, asset] >= 2 * quantity and self.one_in(2):
            self.market.withdraw(firm, asset, quantity)
        else:
            self.market.deposit(firm, asset, quantity)
        self.market.cycle()

    # Prices, dividends and holidays.

    @act
    def move_the_price(self):
        self.market.move_price(self.pick([2000, 1200, 1600, 1900, 2100, 2500, 3000]))

    @act
    def declare_a_dividend(self):
        ex_days = self.pick([1, 2])
        paid_on = self.some_day(ex_days, ex_days + 2)
        if all(str(dividend.paid_on) < paid_on for dividend in self.model.dividends):
            ex_from = self.some_day(ex_days, ex_days)
            self.market.declare_dividend(self.pick([12, 60]), ex_from=ex_from, paid_on=paid_on)

    @act
    def change_the_calendar(self):
        coming = sorted(day for day in self.model.holidays if day > self.market.today)
        if len(coming) > 1 or (coming and self.one_in(2)):
            self.market.lift_holiday(str(self.pick(coming)))
        else:
            self.market.declare_holiday(self.some_day(1, 3))

    # Payments and defaults.

    @act
    def pay_or_stop_paying(self):
        market = self.market
        facts = market.facts
        poorest = min(FIRMS, key=lambda firm: facts.balance_today[firm])
        if not facts.day_is_closed and self.one_in(3):
            market.pay(self.pick([poorest, *FIRMS]), percent=self.pick([100, 40]))
        elif len(market.not_paying) < 2:
            market.stop_paying(self.pick(firm for firm in (poorest, *FIRMS) if firm not in market.not_paying))
        else:
            market.resume_paying(self.pick(sorted(market.not_paying)))

    # What waits for somebody's decision.

    @act
    def follow_up(self):
        if waiting := self._follow_ups():
            self.pick(waiting)()

    def _follow_ups(self):
        with clock.held_at(self.market.now):
            waiting = [*self._default_management(), *self._choices(), *self._calls(), *self._endings()]
        return waiting[:LONGEST_LIST]

    def _choices(self):
        undecided = Fail.objects.filter(outcome__in=(Fail.Outcome.OPEN, Fail.Outcome.ENFORCING))
        for fail in undecided.select_related("delivery__trade__repo").order_by("-id")[:10]:
            name = name_of(fail.delivery.trade)
            if fail.awaits_remedy:
                yield partial(self._keep_or_sell, name)
            elif fail.outcome == Fail.Outcome.ENFORCING:
                yield partial(self._close_out, name)
            elif fail.choose_by and fail.choose_by >= self.market.now:
                yield partial(self._choose, name)

    def _choose(self, name):
        deal = self.model.deals[name]
        if deal.kind != "spot" or deal.asset in (TES, BILL) or self.one_in(4):
            self.market.terminate(name)
        elif self.market.extend(name, days=self.pick([1, 2])) and not self.one_in(3):
            self.market.deposit(deal.seller, deal.asset, int(deal.quantity))
            self.market.deposit(deal.buyer, PESOS, int(deal.price))

    def _keep_or_sell(self, name):
        self.market.keep_or_sell(name, sell=self.one_in(2))

    def _close_out(self, name):
        deal = self.model.deals[name]
        percent = self.pick([100, 40, 90, 120, 0])
        dealt = int(self.market.worth(deal.asset, deal.quantity)) * percent // 100
        self.market.close_out(name, dealt=dealt or None)

    def _calls(self):
        for call in Call.objects.filter(cleared_on=None, side__in=open_positions())[:3]:
            terms = (call.side.trade.reference, call.side.direction, PESOS, int(call.amount) + 1)
            yield partial(self.market.pledge, *terms)

    def _endings(self):
        for call in awaiting_choice().filter(choose_by__gte=self.market.now)[:5]:
            if not call.side.other.calls.filter(missed=True, cleared_on=None).exists():
                yield partial(self._end_early, call)

    def _end_early(self, call):
        chooser = call.side.other
        self.market.end_early(chooser.trade.reference, chooser.direction, ending=self.pick(call.endings).value)

    def _default_management(self):
        market = self.market
        for default in Default.objects.filter(retained__gt=0, released_on=None):
            yield partial(market.release_retained, default.member.code)
        past_the_deadline = market.now.time() > time(17) and not market.facts.day_is_closed
        for firm in sorted(market.not_paying):
            declared = any(default.firm == firm and default.day == market.today for default in market.facts.defaults)
            if past_the_deadline and market.facts.balance_today[firm] < 0 and not declared:
                yield partial(market.declare_default, firm)
            if firm in self.model.barred:
                yield partial(market.resume_paying, firm)
        for firm in sorted(self.model.barred):
            standing = Default.objects.filter(member__code=firm, lifted_at=None).order_by("id")
            if standing[0].paid_on:
                yield partial(market.lift_bar, firm)
            if unpaid := standing.filter(paid_on=None).first():
                yield from self._recoveries(firm, unpaid)

    def _recoveries(self, firm, default):
        yield partial(self._advance, firm)
        owed = left_to_pay(default)
        pledge = held_from_defaulter(default.member_id).exclude(security=None).first()
        if pledge:
            asset = pledge.security.mnemonic
            if quantity := int(min(pledge.quantity, owed / self.market.worth(asset, 1))):
                yield partial(self.market.sell_collateral, firm, asset, quantity)
        takers = [other for other in FIRMS if other not in self.model.barred]
        if takers and close_outs.open_positions(default):
            yield partial(self.market.close_out_cleared, firm, taker=takers[0])

    def _advance(self, firm):
        self.market.advance(firm, self.pick([5_000_000, 40_000_000, 200_000_000]))

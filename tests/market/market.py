"""A small market, and the verbs of a history. Each goes through the product's use cases, and is then checked.

market = Market(cleared=True)
market.spot("T1", seller="017", buyer="003", asset="PETROANDE")
market.stop_paying("003")
market.until("2026-07-14 19:00")
market.finish()
"""

import itertools
from datetime import date, time, timedelta

from django.db.models import Q

from exchange.core import clock
from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.members.services import record_equity
from exchange.rulebook.models import Closure
from exchange.rulebook.services import close_market, lift_closure
from exchange.trades.models import Trade
from exchange.workflow.services import accept_request
from settlement.amendments.services import ask_amendment
from settlement.clearing.margins import revalue_margins
from settlement.clearing.requests import Advance
from settlement.day.cycles import close_day, settle_day
from settlement.defaults.close_outs import close_out_positions
from settlement.defaults.services import lift_bar, record_advance, record_sale
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.dividends.services import declare_dividend
from settlement.fails.models import Fail
from settlement.fails.services import choose
from settlement.guarantees import collateral
from settlement.guarantees.endings import choose_ending
from settlement.guarantees.enforcement import choose_remedy, close_out
from settlement.guarantees.models import Pledge
from settlement.guarantees.releases import held_from_defaulter
from settlement.guarantees.revaluation import revalue_day
from settlement.links.legs import add_leg
from settlement.links.services import begin_carousel, link_funding
from settlement.payments.models import Default
from settlement.payments.positions import debts
from settlement.payments.services import declare_default, release_retained
from tests.market.facts import PESOS
from tests.market.model import Deal, Dividend, Model
from tests.market.referee import Referee, Step, verb
from tests.world import ANA, BETO, CARLA, TODAY, D, World, bogota, load_text, side_of

FIRMS = ("003", "017", "024")
CLIENTS = {"003": ANA, "017": CARLA}
SHARE = "PETROANDE"
BOND = "BOND"  # at Deceval, so it settles through the net balance
TES = "TES"  # at the DCV, so it settles gross
BILL = "BILL"  # it matures in the second week
BILL_MATURES = date(2026, 7, 17)
# A lot of anything is worth about 50 million. Each firm starts with four of each.
LOTS = {SHARE: 25_000, BOND: 50_000_000, TES: 50_000_000, BILL: 50_000_000, PESOS: 50_000_000}
OPENING = bogota("2026-07-09 09:00")
SIGNATORY = "Eva Ruiz"


class Market:
    """Three firms, a share and three papers. With `cleared`, shares traded on the exchange go through the house."""

    def __init__(self, *, cleared=False, **refereeing):
        self.cleared = cleared
        self.now = OPENING
        self.share_price = 2000
        self.not_paying = set()
        self.model = Model(maturities={BILL: BILL_MATURES})
        self._keys = map(str, itertools.count())
        with clock.held_at(self.now):
            self.world = World()
            self.staff = self.world.staff.actor
            self._list_securities()
            self._fund_firms()
            self.referee = Referee(self.model, **refereeing)

    def _list_securities(self):
        self.world.security(SHARE, kind="share", liquidity="high")
        self.world.bond(BOND, tax_exempt=True)
        self.world.tes(TES)
        self.world.tes(BILL, depository="DECEVAL", coupon_rate=None, maturity_date=BILL_MATURES)
        load_text("prices", f"date,mnemonic,price\n2026-07-08,{SHARE},{self.share_price}")
        load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-08,0,9999,10,0")
        if self.cleared:
            self.world.clear(pledged=0)

    def _fund_firms(self):
        for firm in FIRMS:
            record_equity(by=self.staff, member=Member.objects.get(code=firm), month=TODAY, amount=D(10**9))
            for asset, lot in LOTS.items():
                self._deposit(firm, asset, 4 * lot)
            self._pledge_in_general(firm, PESOS, 10_000_000)
            self._pledge_in_general(firm, TES, 40_000_000)

    @property
    def today(self):
        return self.now.date()

    @property
    def facts(self):
        return self.referee.facts

    def finish(self):
        """Close the day, and check every invariant."""
        self._run_timetable(self.now.replace(hour=23))
        self.referee.finish(self.now)

    # Time.

    def until(self, moment):
        """Let the exchange's timetable run: revaluations, cycles, payments and closes."""
        self.referee.write_down(Step("until", (moment,), {}))
        end = bogota(moment)
        while self.today < end.date():
            self._run_timetable(self.now.replace(hour=23))
            self.now = clock.at(self.today + timedelta(days=1), time(0))
            self.model.begin_day(self.today, self.facts)
        self._run_timetable(end)

    def _run_timetable(self, end):
        timetable = [
            (time(8), "revaluation", self._revalue),
            (time(10, 5), "cycle", self._cycle),
            (time(16, 30), "cycle", self._cycle),
            (time(17), "collection", self._collect),
            (time(18), "close", self._close),
        ]
        for hour, name, job in timetable:
            moment = clock.at(self.today, hour)
            if self.model.is_open(self.today) and self.now < moment <= end:
                self.now = moment
                self.referee.demand(name, moment, job)
        self.now = max(self.now, end)

    def _revalue(self):
        revalue_day(self.today)
        revalue_margins(self.today)

    def _cycle(self):
        settle_day(self.today)

    def _collect(self):
        """Each firm pays what it is asked for, unless it has stopped paying."""
        for firm in FIRMS:
            if firm not in self.not_paying:
                self._pay(firm, 100)
                self.model.paid_in_full.add((firm, self.today))

    def _close(self):
        close_day(self.today)

    @verb
    def cycle(self):
        self._cycle()

    @verb
    def declare_holiday(self, day):
        close_market(by=self.staff, day=date.fromisoformat(day), reason="A strike")
        self.model.holidays.add(date.fromisoformat(day))

    @verb
    def lift_holiday(self, day):
        lift_closure(by=self.staff, closure=Closure.objects.get(day=day))
        self.model.holidays.remove(date.fromisoformat(day))

    # Prices and income.

    @verb
    def move_price(self, price):
        load_text("prices", f"date,mnemonic,price\n{self.today},{SHARE},{price}")
        self.share_price = price

    @verb
    def declare_dividend(self, per_share, *, ex_from, paid_on):
        terms = {
            "per_share": D(per_share),
            "ex_from": date.fromisoformat(ex_from),
            "paid_on": date.fromisoformat(paid_on),
        }
        declare_dividend(by=self.staff, security=Security.objects.get(mnemonic=SHARE), **terms)
        if Dividend(SHARE, **terms) not in self.model.dividends:
            self.model.dividends.append(Dividend(SHARE, **terms))

    # Trades.

    @verb
    def spot(self, name, *, seller, buyer, asset, lots=1, due=None, bilateral=False, marked=True):
        """A `bilateral` trade is made off the system, so the clearing house never takes it."""
        market = "registered" if bilateral else None
        _trade, deal = self._trade(name, "spot", seller, buyer, asset, lots, due, market=market, mark=marked)
        self.model.agree(name, deal)

    @verb
    def term(self, name, *, seller, buyer, asset, due, lots=1):
        _trade, deal = self._trade(name, "term", seller, buyer, asset, lots, due)
        self.model.agree(name, deal)

    @verb
    def repo(self, name, *, seller, buyer, asset, back, lots=2, due=None):
        """For half of what the securities are worth, at 10% a year."""
        amount = self.worth(asset, lots * LOTS[asset]) / 2
        terms = {"price": None, "amount": amount, "repo_rate": 10, "return_date": date.fromisoformat(back)}
        _trade, deal = self._trade(name, "repo", seller, buyer, asset, lots, due, **terms)
        deal.price = amount
        self.model.agree(name, deal)

    @verb
    def loan(self, name, *, lender, borrower, back):
        """A fifth of a lot, since the borrower's general guarantees must cover all of it."""
        terms = {"repo_rate": "7.3", "return_date": date.fromisoformat(back)}
        _trade, deal = self._trade(name, "loan", lender, borrower, SHARE, D("0.2"), None, **terms)
        deal.price = D(0)
        self.model.agree(name, deal)

    @verb
    def fondeo(self, name, *, seller, buyer, asset, back, lots=1):
        """A sale for today, linked to a purchase on term, whose name ends in B."""
        sale, sold = self._trade(name, "spot", seller, buyer, asset, lots, None)
        purchase, bought = self._trade(f"{name}B", "term", buyer, seller, asset, lots, back)
        link_funding(by=self.staff, side=side_of(purchase, "buy"), first=sale.number)
        self.model.agree(name, sold)
        self.model.agree(f"{name}B", bought)

    @verb
    def carousel(self, name, *, seller, asset, due, leg_on):
        """003 buys on term, and commits to sell on to its client Beto."""
        purchase, deal = self._trade(name, "term", seller, "003", asset, 1, due)
        link = begin_carousel(by=self.staff, side=side_of(purchase, "buy"))
        add_leg(by=self._clerk("003"), link=link, day=date.fromisoformat(leg_on), buyer=BETO, rate=D(10))
        self.model.agree(name, deal)

    def _trade(self, name, kind, seller, buyer, asset, lots, due, *, mark=True, **terms):
        quantity = D(lots * LOTS[asset])
        usual = {
            "reference": name,
            "traded_at": self.now,
            "kind": kind,
            "mnemonic": asset,
            "quantity": quantity,
            "price": self._unit_price(asset) * (1 if asset == SHARE else 100),
            "settlement_date": due and date.fromisoformat(due),
        }
        trade = self.world.trade(seller=seller, buyer=buyer, **usual | terms)
        trade.refresh_from_db()
        if not trade.annulled_at:  # as is one that the clearing house rejects
            self.world.complement(trade, "sell", "own")
            self.world.complement(trade, "buy", "own", release=mark)
        return trade, Deal(kind, self.today, seller, buyer, asset, quantity, self.worth(asset, quantity))

    def worth(self, asset, quantity):
        return quantity * self._unit_price(asset)

    def _unit_price(self, asset):
        return D({SHARE: self.share_price, BILL: "0.999"}.get(asset, "0.99"))

    @verb
    def move(self, name, *, to):
        """Postpone or advance a trade, by agreement."""
        delivery = Delivery.objects.get(trade=self._find(name))
        kind = Advance if delivery.route == "cleared" else NewDate
        self._carry(ask_change(by=self._clerk(delivery.buyer.code), kind=kind, delivery=delivery, day=to))

    # Corrections and annulments.

    @verb
    def correct(self, name, *, percent):
        """Change the nominal of a trade in paper."""
        deal = self.model.deals[name]
        quantity = deal.quantity + LOTS[deal.asset] * percent // 100
        self._amend(name, "trade-correction", self._clerk(deal.buyer), quantity=quantity, mnemonic=deal.asset)
        self.model.correct(name, quantity)

    @verb
    def reallocate(self, name):
        """The purchase was for the firm's client, and not for its own account."""
        buyer = self.model.deals[name].buyer
        entries = self.world.fractions(self._find(name), "buy", CLIENTS[buyer])
        self._amend(name, "complementation", self._clerk(buyer), entries=entries)

    @verb
    def annul(self, name):
        self._amend(name, "own-motion", self.staff)

    def _amend(self, name, kind, by, **terms):
        side = side_of(self._find(name), "buy")
        self._carry(ask_amendment(by=by, kind=kind, side=side, reason="A slip", **terms))

    def _carry(self, request):
        if request.state == "consent":
            request = accept_request(by=self._clerk(request.counterparty.code), request=request)
        if request.state == "decision":
            self.world.approve(request)

    # Holdings and collateral.

    @verb
    def deposit(self, firm, asset, quantity):
        self._deposit(firm, asset, quantity)

    def _deposit(self, firm, asset, quantity):
        self.world.give(firm, asset, quantity)
        self.model.put_in[firm, asset] += quantity

    @verb
    def withdraw(self, firm, asset, quantity):
        self.world.give(firm, asset, quantity, kind="withdrawal")
        self.model.put_in[firm, asset] -= quantity

    @verb
    def pledge(self, name, side, asset, quantity):
        entry = collateral.PledgeEntry(
            trade=name, side=side, asset=asset, quantity=D(quantity), reference=next(self._keys)
        )
        collateral.pledge(by=self._clerk(side_of(self._find(name), side).member.code), entries=[entry])

    @verb
    def unpledge(self, name, side):
        """Take back the side's oldest pledge."""
        pledge = Pledge.objects.filter(side=side_of(self._find(name), side), released_on=None).earliest("id")
        collateral.withdraw(by=self._clerk(pledge.member.code), pledge=pledge)

    @verb
    def pledge_in_general(self, firm, asset, quantity):
        self._pledge_in_general(firm, asset, quantity)

    def _pledge_in_general(self, firm, asset, quantity):
        collateral.pledge_in_general(by=self._clerk(firm), asset=asset, quantity=D(quantity), key=next(self._keys))

    @verb
    def release_general(self, firm, asset):
        collateral.release_general(by=self.staff, pledge=self._general_pledge(firm, asset))

    def _general_pledge(self, firm, asset):
        standing = Pledge.objects.filter(member__code=firm, side=None, released_on=None)
        return standing.filter(security__mnemonic=None if asset == PESOS else asset).earliest("id")

    # Fails and missed calls.

    @verb
    def extend(self, name, *, days):
        fail = self._fail(name)
        choose(by=self._clerk(fail.innocent.code), fail=fail, days=days, signed_by=SIGNATORY)

    @verb
    def terminate(self, name):
        fail = self._fail(name)
        choose(by=self._clerk(fail.innocent.code), fail=fail, days=0, signed_by=SIGNATORY)

    @verb
    def keep_or_sell(self, name, *, sell):
        """The remedy of a repo's buyer who was not repaid."""
        fail = self._fail(name)
        choose_remedy(by=self._clerk(fail.innocent.code), fail=fail, sell=sell, signed_by=SIGNATORY)

    @verb
    def close_out(self, name, *, dealt=None):
        close_out(by=self.staff, fail=self._fail(name), dealt=dealt and D(dealt))

    @verb
    def end_early(self, name, side, *, ending):
        """This side's counterparty has missed a call."""
        chooser = side_of(self._find(name), side)
        choose_ending(by=self._clerk(chooser.member.code), side=chooser, ending=ending, signed_by=SIGNATORY)

    # Payments and defaults.

    @verb
    def pay(self, firm, *, percent=100):
        self._pay(firm, percent)

    def _pay(self, firm, percent):
        if owed := debts(self.today).get(Member.objects.get(code=firm).pk):
            self.world.pay(firm, self.today, round(owed * percent / 100, 2))

    @verb
    def stop_paying(self, firm):
        self.not_paying.add(firm)

    @verb
    def resume_paying(self, firm):
        self.not_paying.remove(firm)

    @verb
    def declare_default(self, firm):
        declare_default(by=self.staff, member=Member.objects.get(code=firm), day=self.today)

    @verb
    def release_retained(self, firm):
        retaining = Default.objects.filter(member__code=firm, retained__gt=0, released_on=None)
        release_retained(by=self.staff, default=retaining.earliest("id"))

    @verb
    def advance(self, firm, amount):
        record_advance(by=self.staff, default=self._unpaid(firm), funder="The guarantee fund", amount=D(amount))
        self.model.advances += amount

    @verb
    def sell_collateral(self, firm, asset, quantity):
        """Staff sell it outside the market, for what it is worth."""
        held = held_from_defaulter(Member.objects.get(code=firm).pk)
        pledge = held.filter(security__mnemonic=asset, quantity__gte=quantity).earliest("id")
        proceeds = round(self.worth(asset, quantity), 2)
        record_sale(by=self.staff, default=self._unpaid(firm), pledge=pledge, quantity=D(quantity), proceeds=proceeds)
        self.model.put_in[firm, asset] -= quantity
        self.model.put_in[firm, PESOS] += proceeds

    @verb
    def close_out_cleared(self, firm, *, taker):
        """Another firm takes over the defaulter's open cleared positions, at today's price."""
        close_outs = close_out_positions(
            by=self.staff,
            default=self._unpaid(firm),
            security=Security.objects.get(mnemonic=SHARE),
            taker=Member.objects.get(code=taker),
            price=D(self.share_price),
        )
        trades = [closed.trade for closed in close_outs]
        for trade in trades:
            self.world.complement(trade, "buy" if trade.buyer.code == taker else "sell", "own")
        for trade in trades:
            price = self.worth(SHARE, trade.quantity)
            deal = Deal("close-out", self.today, trade.seller.code, trade.buyer.code, SHARE, trade.quantity, price)
            self.model.agree(trade.number, deal)

    @verb
    def lift_bar(self, firm):
        """Of the firm's oldest default."""
        oldest = next(default for default in self.model.defaults if default.firm == firm)
        lift_bar(by=self.staff, default=Default.objects.get(member__code=firm, day=oldest.day))
        self.model.defaults.remove(oldest)

    def _unpaid(self, firm):
        return Default.objects.filter(member__code=firm, paid_on=None).earliest("id")

    def _clerk(self, firm):
        return self.world.clerks[firm].actor

    def _find(self, name):
        if name.endswith("/R"):
            return Trade.objects.get(repo__reference=name.removesuffix("/R"))
        return Trade.objects.get(Q(reference=name) | Q(number=name))

    def _fail(self, name):
        return Fail.objects.filter(delivery__trade=self._find(name)).latest("id")

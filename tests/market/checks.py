"""What must be true after every step. Each check gives its complaints, and imports nothing from the product.

"No firm is better off for having failed" is the checks from `nothing_is_had_for_free` on. A firm may still gain from
a price that moved while it failed: the rules answer that with a penalty, which is paid outside the exchange.
"""

from collections import defaultdict
from datetime import time
from decimal import Decimal

from tests.market.facts import PESOS
from tests.market.model import BETWEEN_FIRMS, WITH_THE_HOUSE

CHOOSE_BY = time(10)
LEAST_DEBT = 100  # the interest on a few pesos rounds to nothing


def assets_are_conserved(model, before, facts):
    """All that was put in is on the ledger, or was paid out to a firm's own bank."""
    found = defaultdict(Decimal)
    for (_firm, asset), quantity in facts.held.items():
        found[asset] += quantity
    found[PESOS] += facts.in_the_bank + sum(facts.banked.values()) + facts.repaid_to_funders
    found[PESOS] -= facts.advanced + facts.from_issuers
    for asset, supply in model.supply().items():
        if found[asset] != supply:
            yield f"{supply:,} {asset} were put in, and there are {found[asset]:,}"


def the_exchange_pays_only_what_it_holds(model, before, facts):
    if facts.in_the_bank < 0:
        yield f"it has paid out {-facts.in_the_bank:,} more than it collected or was advanced"
    if facts.from_issuers > model.house_income:
        yield f"it counts {facts.from_issuers:,} of dividends, and was paid {model.house_income:,}"
    if facts.advanced > model.advances:
        yield f"it has drawn {facts.advanced:,} from funders who offered {model.advances:,}"


def matured_paper_is_not_delivered(model, before, facts):
    for name, deal in model.deals.items():
        settled_on = facts.trades[name].settled_on
        maturity = model.maturities.get(deal.asset)
        if settled_on and maturity and settled_on >= maturity:
            yield f"{name} settled on {settled_on}"


def a_victim_has_its_time_to_choose(model, before, facts):
    for fail in facts.fails:
        if fail.lapsed and fail not in before.fails:
            last_day = model.open_day(fail.day)
            if (facts.now.date(), facts.now.time()) <= (last_day, CHOOSE_BY):
                yield f"{fail.trade} was terminated, though {fail.innocent} could choose until {last_day}"


def a_firm_that_paid_is_not_in_default(model, before, facts):
    """Unless another's default that day took away a sale that it had counted on."""
    for default in facts.defaults:
        defaulters = {other.firm for other in facts.defaults if other.day == default.day}
        if all((firm, default.day) in model.paid_in_full for firm in defaulters):
            yield f"{default.firm} paid all that it was asked for on {default.day}"


def nothing_is_had_for_free(model, before, facts):
    """A firm has exactly what the model says, once its recorded debts and claims are counted.

    So it holds no security and no peso that it has neither paid for nor been charged for, and no debt is forgotten.
    """
    found = defaultdict(Decimal)
    for by_asset in (facts.held, facts.due_from_house, facts.settled_in_cash):
        for (firm, asset), quantity in by_asset.items():
            found[firm, asset] += quantity
    for pesos in (facts.banked, facts.owed):
        for firm, amount in pesos.items():
            found[firm, PESOS] += amount
    owned = model.owned(facts)
    for firm, asset in owned.keys() | found.keys():
        if firm and found[firm, asset] != owned[firm, asset]:
            yield f"{firm} should have {owned[firm, asset]:,} {asset}, and has {found[firm, asset]:,}"


def delivery_is_against_payment(model, before, facts):
    """Nobody is handed securities that it has not paid for, counting no sale that could still fail.

    The clearing house waits for an earlier debt too. Between firms, a payment goes first to that day's purchases.
    """
    if facts.day_is_closed:
        return
    for firm, shares in facts.received_from_house.items():
        if shares > before.received_from_house[firm] and facts.balance_today[firm] < 0:
            yield f"the house handed {firm} shares while it owed {-facts.balance_today[firm]:,}"
    delivered = facts.settled - before.settled
    for name in delivered:
        first_leg = name.removesuffix("/R")
        if {first_leg, f"{first_leg}/R"} <= delivered:
            continue  # both legs fell on one day, so the securities never left
        buyer = model.deals[name].buyer
        unpaid = -facts.balance_today[buyer] - facts.arrears_today[buyer]
        if facts.trades[name].route == "netted" and unpaid > 0:
            yield f"{name} was delivered while {buyer} owed {unpaid:,}"


def compensation_comes_from_a_firm(model, before, facts):
    """What one firm is awarded, another is charged. Neither the exchange nor its clearing house makes it up."""
    by_trade = defaultdict(Decimal)
    for charge in facts.charges:
        if charge.kind in BETWEEN_FIRMS:
            by_trade[charge.trade] += charge.amount
    for name, total in by_trade.items():
        if total:
            yield f"the claims on {name} add up to {total:,}"
    from_the_house = sum(charge.amount for charge in facts.charges if charge.kind in WITH_THE_HOUSE)
    if from_the_house > model.house_income:
        yield f"the clearing house awarded {from_the_house:,} more than it charged, and earned {model.house_income:,}"


def only_a_victim_is_compensated(model, before, facts):
    """Late interest and collateral go from the firm at fault to its victim, and an annulment undoes the interest."""
    wrongs = {(firm, fail.innocent) for fail in facts.fails for firm in fail.at_fault}
    for seizure in facts.seizures:
        if (seizure.firm, seizure.to) not in wrongs:
            yield f"{seizure.to} took {seizure.quantity:,} {seizure.asset} from {seizure.firm}, which did not fail it"
    victims = {(fail.trade, fail.innocent) for fail in facts.fails if facts.trades[fail.trade].state != "annulled"}
    for (name, firm), interest in _charged(facts, "interest").items():
        if interest > 0 and (name, firm) not in victims:
            yield f"{firm} has {interest:,} of late interest on {name}"


def dividends_reach_their_owners(model, before, facts):
    """By each close, late delivery or an annulment has left no bilateral trade's dividend with the wrong firm."""
    if not facts.day_is_closed or before.day_is_closed:
        return
    claims = _charged(facts, "dividend")
    for name, deal in model.deals.items():
        status = facts.trades[name]
        if deal.is_outright and status.route != "cleared" and status.state in ("settled", "annulled"):
            claim = model.dividend_claim(name, facts)
            if claims[name, deal.buyer] != claim:
                yield f"the buyer of {name} is owed {claim:,}, and was given {claims[name, deal.buyer]:,}"


def a_debt_bears_interest(model, before, facts):
    """Not paying is no free loan, and the creditors' interest comes from the debtor."""
    new_charges = facts.charges[len(before.charges) :]
    charged_interest = {charge.firm for charge in new_charges if charge.kind == "arrears"}
    for charge in new_charges:
        if charge.kind == "debt" and -charge.amount >= LEAST_DEBT and charge.firm not in charged_interest:
            yield f"{charge.firm} carries {-charge.amount:,} to another day for nothing"
    earned = sum(facts.interest_earned.values())
    if earned > -sum(_charged(facts, "arrears").values()):
        yield f"creditors have earned {earned:,}, which is more than the debtors were charged"


def a_defaulter_takes_no_new_risk(model, before, facts):
    for name in facts.trades.keys() - before.trades.keys():
        deal = model.deals[name]
        status = facts.trades[name]
        at_risk = set()
        if deal.kind in ("term", "repo", "loan"):
            at_risk = {deal.buyer, deal.seller}
        elif deal.kind == "spot" and status.route == "cleared":
            at_risk = {deal.buyer}
        if at_risk & model.barred and status.state != "annulled":
            yield f"{name} was accepted"


def a_defaulter_takes_nothing_back(model, before, facts):
    """Whatever leaves its general guarantees leaves its hands."""
    for (firm, asset), pledged in before.in_general_guarantees.items():
        released = pledged - facts.in_general_guarantees[firm, asset]
        if firm in model.barred and released > 0 and facts.held[firm, asset] == before.held[firm, asset]:
            yield f"{firm} took back {released:,} {asset}"


def _charged(facts, kind):
    totals = defaultdict(Decimal)
    for charge in facts.charges:
        if charge.kind == kind:
            totals[charge.trade, charge.firm] += charge.amount
    return totals


CHECKS = [
    assets_are_conserved,
    the_exchange_pays_only_what_it_holds,
    matured_paper_is_not_delivered,
    a_victim_has_its_time_to_choose,
    a_firm_that_paid_is_not_in_default,
    nothing_is_had_for_free,
    delivery_is_against_payment,
    compensation_comes_from_a_firm,
    only_a_victim_is_compensated,
    dividends_reach_their_owners,
    a_debt_bears_interest,
    a_defaulter_takes_no_new_risk,
    a_defaulter_takes_nothing_back,
]

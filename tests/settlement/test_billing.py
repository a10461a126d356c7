from datetime import date

import pytest

from exchange.core import clock
from exchange.listings.models import Issuer
from exchange.members.models import Member
from exchange.membership.models import Measure
from exchange.rulebook.book import Rulebook
from exchange.rulebook.dated import MINIMUM_WAGE
from exchange.trades.models import Trade
from settlement.billing import dated, lines, services, tariffs
from settlement.billing.models import Bill
from settlement.billing.views import statement_of
from settlement.liquidation.dated import PAPER_FEE
from settlement.netting.services import net_day
from settlement.offerings import takeovers
from tests.settlement.test_futures import future
from tests.settlement.test_offerings import takeover
from tests.world import DUE, ISSUER, TODAY, D, at, bogota, broken_invariants, load_text, pdf_text, refused

M = 10**6
BASIC = 17_341_500


def billed(world, month=TODAY, when="2026-08-03"):
    with at(f"{when} 09:00"):
        outcome = services.bill_month(by=world.staff.actor, month=month)
    assert broken_invariants() == []
    return outcome


def charged(concept, **payer):
    """The amounts of one concept on a statement: that of firm 003, unless another payer is given."""
    payer = payer or {"member__code": "003"}
    of_concept = Bill.objects.get(**payer).lines.filter(concept=concept)
    return list(of_concept.values_list("amount", flat=True))


@pytest.mark.article("MEC 1.1.3.5", "CU 7.1.1")
def test_a_month_is_billed_once_and_trade_fees_are_shown_but_not_charged_again(world):
    world.liquidated(quantity=500_000)
    world.deal("003", "024")
    net_day(day=DUE)
    load_text("financials", "member,month,custody\n003,2026-06-30,300000000000")
    with refused("too-soon"):
        services.bill_month(by=world.staff.actor, month=TODAY)
    assert len(billed(world).created) == 3
    assert len(billed(world).created) == 0
    assert Bill.objects.count() == 3
    bill = Bill.objects.get(member__code="003")
    assert charged("collected") == [0]
    assert charged("fund") == [1500, 300_000]  # 0.00015% of Ana's 1,000 million; 0.0001% of 300,000 million in custody
    assert bill.total == 2_591_000 * D("1.19") + 301_500  # 1,500,000 + 591,000 + 500,000 with VAT, and the fund without
    text = pdf_text(statement_of(bill))
    assert "No es una factura electrónica" in text
    assert "209.500,00 y 39.805,00 de IVA" in text


@pytest.mark.article("CU 6.1.3", "CU 6.1.4")
@pytest.mark.parametrize(
    ("terminals", "income", "extra", "association"),
    [
        (3, 1000 * M, [], 350_000),
        (4, 1000 * M + 1, [113_400], 500_000),
        (6, 2000 * M, [340_200], 500_000),  # three terminals are free: 3 × 113,400
        (0, 2000 * M + 1, [], 650_000),
        (0, 5000 * M, [], 650_000),
        (0, 5000 * M + 1, [], 800_000),
        (0, "", [], 500_000),
    ],
)
def test_terminals_and_the_association_charge_on_both_sides_of_each_edge(world, terminals, income, extra, association):
    load_text("financials", f"member,month,terminals,operating_income\n003,2025-12-31,{terminals},{income}")
    billed(world)
    assert charged("terminals") == extra
    assert charged("association") == [association]


@pytest.mark.article("CU 6.2.1")
def test_an_inactive_member_pays_the_two_fixed_charges_and_a_new_firms_association(world):
    Measure.objects.create(
        member=Member.objects.get(code="003"), kind="inactivity", starts_at=bogota("2026-07-20 00:00"), reason="x"
    )
    billed(world, date(2026, 8, 1), "2026-09-01")
    assert list(Bill.objects.get(member__code="003").lines.values_list("concept", "amount")) == [
        ("inactive", 2_591_000)  # 1,500,000 + 591,000 + 500,000
    ]


@pytest.mark.article("CU 3.13.2")
@pytest.mark.parametrize(
    ("count", "dollars"), [(2500, "0.4"), (2501, "0.3"), (4000, "0.3"), (4001, "0.2"), (5000, "0.2"), (5001, "0.1")]
)
def test_the_months_contracts_bought_and_sold_set_the_rate_for_futures(world, count, dollars):
    load_text("rates", f"date,series,value\n{TODAY},TRM,4000")
    future(count - 1)
    future(1, buyer="017", seller="003")
    future(2, 9, underlying="DTF")
    with at("2026-07-10 12:00"):
        future(2, 9, underlying="DTF")
    billed(world)
    assert charged("futures") == [count * D(dollars) * 4000, 12_000, 8000]  # 2 × 6,000, and 2 × 4,000 near maturity


@pytest.mark.article("CU 6.3.1", "CU 6.4.1")
@pytest.mark.parametrize(
    ("sold", "offered", "solidarity", "variable"),
    [
        # All in millions.
        (50_000, 50_000, False, 100),  # 0.20% of 50,000
        (50_001, 60_000, False, "100.001"),  # and 0.10% of 1
        (250_000, 250_000, False, 300),  # 100 and 0.10% of 200,000
        (250_002, 250_002, False, "300.001"),  # and 0.05% of 2
        (0, 50_000, False, 40),  # the floor: 40% of 100
        (1000, 50_000, False, 2),  # 0.20% of 1,000
        (1000, 50_000, True, 40),  # the floor again
        (10**6, 10**6, False, "382.6585"),  # the cap of 400, less the basic charge
    ],
)
def test_a_martillos_fee_has_slices_a_floor_and_a_cap(empty, sold, offered, solidarity, variable):
    fee = tariffs.martillo(D(sold * M), D(offered * M), TODAY, Rulebook(), solidarity=solidarity)
    assert fee.amount == BASIC + D(variable) * M


@pytest.mark.article("CU 6.5.1")
def test_a_takeovers_rate_goes_by_the_part_of_the_company_bought(world):
    rates = [300, 400, 500, 1000, 1400, 2000, 3000, 4500, 7000, 10_000, 14_000]  # on a million
    for edge, at_it, above in zip((5, *range(10, 100, 10)), rates, rates[1:], strict=False):
        assert tariffs.takeover(D(M), D(edge), TODAY, Rulebook()).amount == BASIC + at_it
        assert tariffs.takeover(D(M), edge + D("0.001"), TODAY, Rulebook()).amount == BASIC + above
    takeovers.award(by=world.staff.actor, offering=takeover(world, ("017", "A", 1000)))
    trade = Trade.objects.get()
    world.complement(trade, "buy", "own")
    world.complement(trade, "sell", "own")
    assert "shares outstanding" in billed(world).warnings[0].cause
    world.security("PETROANDE", kind="share", shares_outstanding=D(4000))
    billed(world)
    assert charged("offer") == [BASIC + 100]


@pytest.mark.article("CU 6.6.1")
def test_an_auction_pays_at_least_thirty_two_wages_and_its_settlement(empty):
    least = 32 * Rulebook().value(MINIMUM_WAGE, TODAY)
    assert tariffs.auction(D(1000 * M), TODAY, Rulebook()).amount == least + 150_000  # 0.015% to settle
    assert tariffs.auction(D(10**6 * M), TODAY, Rulebook()).amount == 300 * M  # 0.015% to award, and 0.015% to settle


@pytest.mark.article("CU 6.7.2")
def test_a_shares_fee_goes_by_equity_on_both_sides_of_each_edge(empty):
    def fee(equity):
        return tariffs.stepped(dated.SHARE_LISTING, D(equity), TODAY, Rulebook()).amount

    assert fee(3815 * M) == 6_937_000
    assert fee(3816 * M) == 8_723_000
    assert fee(95_483 * M) == 29_323_000
    assert fee(95_484 * M) == 31_845_000
    assert fee(1_192_044 * M) == 40_779_000
    assert fee(1_192_045 * M) == 42_040_000
    steps = Rulebook().value(dated.SHARE_LISTING, TODAY)
    assert all(fee(limit) < fee(limit + 1) for limit, _fee in steps[:-1])


@pytest.mark.article("CU 6.7.4")
@pytest.mark.parametrize(
    ("size", "listing", "upkeep"),
    [
        (10_000, 5_150_000, 2_570_000),  # 0.0515% and 0.0257% of so many millions
        (92_650, 47_714_750, 23_811_050),
        (93_000, 47_715_000, 23_858_000),  # both caps
    ],
)
def test_a_companys_bond_pays_by_its_size_up_to_a_cap(world, size, listing, upkeep):
    bond = world.bond()
    services.set_issue_size(by=world.staff.actor, mnemonic=bond.mnemonic, offered=D(size * M), outstanding=D(size * M))
    assert lines.listing_fee(bond, TODAY, Rulebook(), upkeep=False).amount == listing
    assert lines.listing_fee(bond, TODAY, Rulebook(), upkeep=True).amount == upkeep


@pytest.mark.article("CU 6.7.1", "CU 6.7.4")
def test_upkeep_is_billed_in_january_and_arrears_show_until_it_is_paid(world):
    Issuer.objects.update(kind="bank", assets=3815 * M)
    world.tes()
    world.bond(kind="cdt")
    world.bond(kind="cdt")
    for _ in range(5):
        world.bond()
    assert not any(bill.issuer for bill in billed(world).created)
    billed(world, date(2027, 1, 1), "2027-02-01")
    # The share, the CDTs once for all, the first four bonds, and the fifth. The TES pays nothing.
    assert charged("upkeep", issuer__nit=ISSUER) == [6_937_000, 20_600_000, *[10_300_000] * 4, 4_100_000]
    bill = Bill.objects.exclude(issuer=None).get()
    with at("2027-03-04 09:00"):
        services.flag_arrears(clock.today())
        with refused("no-faculty"):
            services.record_credit(by=world.staff.actor, bill=bill, kind="note", amount=D(1), reference="x")
        for _twice in range(2):
            services.record_credit(
                by=world.legal.actor, bill=bill, kind="note", amount=D(100), reference="Error", key="1"
            )
        assert Issuer.objects.get().in_arrears
        with refused("bad-figure"):
            services.record_credit(by=world.staff.actor, bill=bill, kind="payment", amount=bill.total, reference="x")
        services.record_credit(by=world.staff.actor, bill=bill, kind="payment", amount=bill.total - 100, reference="x")
    assert not Issuer.objects.get().in_arrears


@pytest.mark.article("MEC 1.1.3.5")
def test_the_years_indexation_is_proposed_once_and_rounds_up_to_the_peso(world):
    year = date(2027, 1, 1)
    asked = {"by": world.staff.actor, "ipc": D("5.51"), "since": year}
    for request in services.propose_indexation(**asked):
        world.approve(request)
    assert services.propose_indexation(**asked) == []
    assert [Rulebook().value(rule, year) for rule in (*dated.INDEXED, PAPER_FEE)] == [
        1_582_650,  # 1,500,000 × 1.0551
        18_297_017,  # 17,341,500 × 1.0551 = 18,297,016.65
        ((None, 2638, D("0.0013")),),  # 2,500 × 1.0551 = 2,637.75, and 12 a million × 1.0551 = 12.66
    ]


@pytest.mark.article("CU 6.2.1", "CU 7.1.1")
def test_a_firm_that_leaves_pays_as_inactive_that_month_and_nothing_afterwards(world):
    load_text("financials", "member,month,terminals,custody\n003,2026-06-30,10,300000000000")
    world.bar("003", "inactivity")
    world.bar("003", "withdrawal", "2026-08-20 00:00")
    billed(world, date(2026, 8, 1), "2026-09-01")
    billed(world, date(2026, 9, 1), "2026-10-01")
    assert charged("inactive") == [2_591_000]
    assert charged("terminals") == []


@pytest.mark.article("CU 7.1.1")
def test_a_member_is_not_billed_while_a_trade_of_the_month_lacks_a_side(world):
    with at("2026-07-31 11:00"):
        world.trade()
    assert len(billed(world).warnings) == 2
    assert list(Bill.objects.values_list("member__code", flat=True)) == ["024"]


@pytest.mark.article("MEC 1.1.3.5")
def test_tariffs_are_indexed_once_a_year(world):
    assert services.propose_indexation(by=world.staff.actor, ipc=D(10), since=date(2027, 1, 1))
    assert services.propose_indexation(by=world.staff.actor, ipc=D(10), since=date(2027, 1, 2)) == []

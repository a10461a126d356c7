import pytest
from django.db import DatabaseError, connection, transaction

from settlement.ledger.models import Account, Entry, Posting
from tests.world import ANA, CARLA, DUE, NOON, TODAY, at, held, load_text, nothing_changes, refused, report, signed_in

FILE = f"member,document_number,asset,quantity\n003,,COP,1000.50\n003,{ANA},PETROANDE,70\n"


def post_by_hand(cash, outside, shares=0, *, entry=None):
    """Post, without `post`, to the firm's cash, to the cash outside the books and to its client's shares."""
    entry = entry or Entry.objects.create(key="by hand", day=TODAY, at=NOON, kind="deposit")
    legs = [
        (Account.objects.get(security=None, pocket="available"), cash),
        (Account.objects.get(security=None, pocket="outside"), outside),
        (Account.objects.get(client__isnull=False), shares),
    ]
    Posting.objects.bulk_create(
        Posting(entry=entry, account=account, amount=amount) for account, amount in legs if amount
    )


@pytest.mark.parametrize(
    ("attempt", "saying"),
    [
        (lambda: post_by_hand(5, -4), "must balance"),
        (lambda: post_by_hand(5, 0, -5), "must balance"),
        (lambda: post_by_hand(-1001, 1001), "never_overdrawn"),
        (lambda: post_by_hand(5, -5, entry=Entry.objects.first()), "whole, and once"),
        (lambda: Posting.objects.update(amount=1), "pgtrigger"),
        (lambda: Entry.objects.update(day=DUE), "pgtrigger"),
        (lambda: connection.cursor().execute("DELETE FROM ledger_posting"), "pgtrigger"),
        (lambda: Account.objects.update(balance=9), "pgtrigger"),
        (lambda: Account.objects.create(place="DCV", pocket="available", balance=9), "pgtrigger"),
    ],
)
def test_the_database_itself_guards_the_ledger(world, attempt, saying):
    load_text("holdings", FILE)
    with pytest.raises(DatabaseError, match=saying), transaction.atomic():
        attempt()
    post_by_hand(-1000, 1000)
    assert held()["003", None, "COP"] == 0.5  # 1,000.50 − 1,000


def test_loading_a_file_again_does_not_undo_what_has_moved_since(world):
    load_text("holdings", FILE)
    world.give("003", "PETROANDE", 30, ANA, kind="withdrawal")
    with nothing_changes():
        load_text("holdings", FILE)
    load_text("holdings", FILE.replace("1000.50", "800"))
    assert held() == {("003", None, "COP"): 800, ("003", ANA, "PETROANDE"): 40}  # 70 − 30


@pytest.mark.parametrize(
    ("row", "code"),
    [
        (f"003,{ANA},COP,1", "client-cash"),
        (f"003,{CARLA},PETROANDE,1", "unknown-client"),
        ("003,,PETROANDE,1.5", "bad-figure"),
        ("003,,COP,-1", "bad-figure"),
        ("003,,COP,7", "repeated"),
    ],
)
def test_a_bad_row_loads_nothing(world, row, code):
    with refused(code):
        load_text("holdings", FILE + row)


def test_holdings_and_statements_are_known_for_any_past_day(world):
    load_text("holdings", FILE)
    with at("2026-07-14 09:00"):
        world.give("003", "PETROANDE", 20, ANA, kind="pledge")
        world.give("003", "PETROANDE", 5, ANA, kind="withdrawal")
        with refused("overdrawn", "short by 1"):
            world.give("003", "PETROANDE", 46, ANA, kind="withdrawal")
        anas_shares = Account.objects.get(client__isnull=False, pocket="available")
        page = signed_in(world.clerks["003"]).get(f"/holdings/{anas_shares.pk}/?date={TODAY}")

    def available_and_pledged(day):
        return [(row["available"], row["pledged"]) for row in report("holdings", day) if row["document_number"]]

    assert available_and_pledged(TODAY) == [(70, 0)]
    assert available_and_pledged(DUE) == [(45, 20)]  # 70 − 20 pledged − 5 withdrawn
    assert held(TODAY.replace(day=8)) == {}
    assert "Loaded balance" in page.text
    assert "Withdrawal" not in page.text
    journal = report("journal", TODAY, end=DUE)
    # 1,000.50 + 70 loaded, 20 pledged and 5 withdrawn
    assert sum(row["debit"] for row in journal) == sum(row["credit"] for row in journal) == 1095.5

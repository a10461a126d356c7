"""A doubt is confirmed first, and the request for a second person is filed after."""

from exchange.market.models import Price
from exchange.workflow.models import Request
from settlement.futures.models import Close
from tests.doubts.test_futures_and_currencies import CONTRACT, value
from tests.forms.users import User, latest_request
from tests.settlement.test_futures import future
from tests.world import TODAY, load_text


def test_a_confirmed_close_waits_for_an_approver_who_sees_the_doubt(world):
    load_text("rates", "date,series,value\n2026-07-08,TRM,4000")
    future(10, 4000)
    staff = User(world.staff).open("futures-close")

    staff.is_asked("Save", price="4,500", **CONTRACT)
    assert "Say why" in staff.is_refused("Save", confirmed_doubts=True)
    assert not Request.objects.exists()
    staff.press("Save", why="The peso fell")

    assert not Close.objects.exists()
    legal = User(world.legal).open(latest_request())
    assert "4,500 $225,000,000.00 4,000 $200,000,000.00" in legal.page.doubts
    legal.press("Approve")
    assert value(world).variation == 25_000_000  # 10 × 5,000 × 500


def test_an_uploads_approver_reads_its_warnings(world):
    load_text("prices", "date,mnemonic,price\n2026-07-08,PETROANDE,2000")
    staff = User(world.staff).open("load-prices")
    staff.press("Preview", pasted="date,mnemonic,price\n2026-07-09,PETROANDE,20000")
    staff.press("Send the request", why="The day's closes")

    legal = User(world.legal).open(latest_request())

    assert "20,000, against 2,000, the price of 2026-07-08" in legal.sees
    legal.press("Approve")
    assert Price.objects.get(day=TODAY).price == 20_000

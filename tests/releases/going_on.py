"""What the present code must do with a recorded market. It runs inside `rueda shell`, on the restored home."""

import json
import lzma
from datetime import time
from pathlib import Path

from exchange.core import clock
from exchange.members.models import Operator
from exchange.workflow.models import Request
from exchange.workflow.services import accept_request
from rueda.simulator import settling
from settlement.day.models import Seal
from settlement.delivery.models import Delivery
from tests.releases import market, reading


def read_as_the_release_did(release):
    recorded = json.loads(lzma.decompress((Path(release) / "read.json.xz").read_bytes()))
    lacking = [name for name, records in market.open_work().items() if not records.exists()]
    assert not lacking, lacking

    reports = reading.reports()
    for name, old_rows in recorded["reports"].items():
        columns = old_rows[0].keys() if old_rows else ()  # a later release may add others
        rows = [[row[column] for column in columns] for row in reports[name]]
        assert sorted(rows) == sorted(list(row.values()) for row in old_rows), name

    waiting = Request.objects.filter(state__in=Request.OPEN)
    pages = recorded["pages"] + [("9000002", request.get_absolute_url()) for request in waiting]
    closed = [(code, address) for code, address in pages if reading.status_of(code, address) != 200]
    assert not closed, closed
    print(f"{len(recorded['reports'])} reports and {len(pages)} pages")


def play_to_the_close():
    """The waiting correction is approved, and the trades that were in transit are paid for."""
    in_transit = list(market.open_work()["trades in transit"].values_list("pk", flat=True))
    legal = Operator.objects.get(code="9000002").actor
    with clock.held_at(clock.at(market.TODAY, time(11))):
        for kind in ("complementation", "rule-change"):
            request = Request.objects.get(kind=kind, state=Request.State.DECISION)
            assert accept_request(by=legal, request=request).state == Request.State.APPROVED
    settling.whole_day(market.TODAY)
    assert set(Delivery.objects.filter(pk__in=in_transit).values_list("state", flat=True)) == {"settled"}
    assert Seal.objects.filter(day=market.TODAY).exists()

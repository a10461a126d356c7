"""A large market, made by copying a small day in SQL. The copies keep no workings and no audit trail."""

from django.db import models

from benchmarks.speed.measuring import last_ids, sql
from brokers.complementation.models import Fraction, Side
from exchange.trades.models import Trade
from settlement.delivery.models import Delivery
from settlement.liquidation.models import Liquidation
from settlement.receipts.models import Receipt

COPIED = (Trade, Delivery, Side, Fraction, Liquidation, Receipt)
DAYS = 20  # so that every copy is within a list's default period

# For each trade, an entry that moves its securities between the two firms' own accounts.
LEDGER = """
INSERT INTO ledger_account (member_id, security_id, place, pocket, balance)
SELECT DISTINCT member_id, security_id, depository, 'available', 0 FROM liquidation_liquidation ON CONFLICT DO NOTHING;
INSERT INTO ledger_entry (id, key, day, at, kind, trade_id, memo)
SELECT %(after)s + id, 'copy:' || id, trade_date, traded_at, 'delivery', id, '' FROM trades_trade ORDER BY id;
INSERT INTO ledger_posting (entry_id, account_id, amount)
SELECT %(after)s + trade.id, account.id, leg.sign * trade.quantity
FROM trades_trade trade, LATERAL (VALUES (trade.buyer_id, 1), (trade.seller_id, -1)) leg (member_id, sign)
JOIN ledger_account account ON account.member_id = leg.member_id AND account.client_id IS NULL
WHERE account.security_id = trade.security_id AND account.place = trade.depository AND account.pocket = 'available'
ORDER BY trade.id
"""


def multiply(times: int) -> None:
    last = last_ids(*COPIED)
    sql("SET session_replication_role = replica")
    for model in COPIED:
        fields = model._meta.concrete_fields
        columns = ", ".join(f'"{field.column}"' for field in fields)
        values = ", ".join(_copied(field, last, times) for field in fields)
        table = model._meta.db_table
        sql(
            f"INSERT INTO {table} ({columns}) SELECT {values} FROM generate_series(1, {times - 1}) copy, "
            f"LATERAL (SELECT * FROM {table} WHERE id <= {last[model]} AND copy > 0 ORDER BY id) original"
        )
    ((last_entry,),) = sql("SELECT coalesce(max(id), 0) FROM ledger_entry")
    sql(LEDGER % {"after": last_entry})
    sql("RESET session_replication_role")
    sql("VACUUM ANALYZE")


def _copied(field: "models.Field[object, object]", last: dict[type[models.Model], int], times: int) -> str:
    """The SQL for this field in copy number `copy`."""
    column = f'"{field.column}"'
    keyed = field.model if field.primary_key else field.related_model
    if keyed in last:
        return f"{column} + copy * {last[keyed]}"
    if field.unique:
        return "copy || '-' || id"
    if field.name in ("trade_date", "settlement_date", "due"):
        return f"{column} + copy * {DAYS} / {times}"
    if isinstance(field, models.JSONField):
        return "'{}'"
    return column

from django.db import migrations

# A correction used to unlock a side, but its replaced receipts still say when they were printed.
# A repurchase's receipts lock its repo too.
LOCK_PRINTED_SIDES = """
WITH printed AS (
    SELECT fraction.side_id, receipt.member_id, trade.repo_id, receipt.issued_at
    FROM receipts_receipt receipt
    JOIN liquidation_liquidation liquidation ON liquidation.id = receipt.liquidation_id
    JOIN complementation_fraction fraction ON fraction.id = liquidation.fraction_id
    JOIN trades_trade trade ON trade.id = liquidation.trade_id
    WHERE receipt.issued_at IS NOT NULL
), locking AS (
    SELECT side_id, issued_at FROM printed
    UNION ALL
    SELECT side.id, printed.issued_at
    FROM printed
    JOIN complementation_side side ON side.trade_id = printed.repo_id AND side.member_id = printed.member_id
)
UPDATE complementation_side side SET locked_at = earliest.issued_at
FROM (SELECT side_id, min(issued_at) AS issued_at FROM locking GROUP BY side_id) earliest
WHERE side.id = earliest.side_id AND side.locked_at IS NULL
"""

NOTE_WHOLE_COMMISSIONS = """
UPDATE receipts_receipt SET printed_with_whole_commission = true
WHERE issued_at IS NOT NULL AND data -> 'paper' ->> 'whole_commission' IS NOT NULL
"""


class Migration(migrations.Migration):
    dependencies = [
        ("complementation", "0002_locked_for_good"),
        ("receipts", "0003_printed_by_the_first_release"),
    ]

    operations = [
        migrations.RunSQL(LOCK_PRINTED_SIDES, migrations.RunSQL.noop, elidable=True),
        migrations.RunSQL(NOTE_WHOLE_COMMISSIONS, migrations.RunSQL.noop, elidable=True),
    ]

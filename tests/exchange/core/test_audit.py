import pgtrigger
import pytest
from django.apps import apps
from django.db import DatabaseError, connection, transaction

from brokers.clients.models import Client
from exchange.core import audit
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator
from tests.world import ANA, FILE, signed_in

OURS = [
    model
    for model in apps.get_models()
    if model.__module__.startswith(("exchange", "brokers", "settlement"))
    and not model._meta.proxy
    and not getattr(model, "pgh_tracked_model", None)
]
# A counter's numbers are in the audited rows, and a bookmark only spares rereading, and the others hold only secrets.
NOT_AUDITED = {"Counter", "Bookmark", "PastPassword", "RecoveryCode"}
NOT_AUDITED |= {"Event", "Book"}  # a book's log is append-only, and its state follows from it
NOT_AUDITED |= {"SignIn", "Disclosure"}  # they are part of the audit
PUBLIC = {"LiquidityContract", "Dealer", "Offering"}


@pytest.mark.parametrize("model", [model for model in OURS if model.__name__ not in NOT_AUDITED])
def test_every_model_is_audited(model):
    labels = {getattr(trigger, "label", "") for owner, trigger in pgtrigger.registered() if owner is model}
    assert labels >= {"insert", "update", "delete"}


@pytest.mark.parametrize("model", OURS)
def test_every_model_that_names_a_firm_is_scoped(model):
    names_a_firm = any(field.related_model in (Member, Client) for field in model._meta.fields)
    assert issubclass(model, FirmOwned) or not names_a_firm or model.__name__ in PUBLIC


def test_a_change_on_screen_is_recorded_with_who_and_from_where(world):
    ana = Client.objects.get(document_number=ANA)
    clerk = world.clerks["003"]
    path = f"/clients/{ana.pk}/edit/"
    form = {"name": "Ana María Muñoz", "tax_status": "subject", "depository_account": ana.depository_account} | FILE
    signed_in(clerk).post(path, form, REMOTE_ADDR="127.0.0.7")
    change = audit.history(ana)[0]
    assert (change.who, change.address, change.via) == (clerk.code, "127.0.0.7", path)
    assert change.fields == [("name", "Ana Muñoz", "Ana María Muñoz")]


def test_rows_written_by_copy_have_their_author(world):
    with audit.acting(who="someone", via="a file"):
        trade = world.trade()
    assert [(change.action, change.who) for change in audit.history(trade)] == [("insert", "someone")]


def test_plain_sql_is_audited_too(world):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE members_member SET name = 'Renamed' WHERE code = '003'")
    assert audit.history(Member.objects.get(code="003"))[0].fields == [("name", "Firm 003", "Renamed")]


def test_passwords_stay_out_of_the_audit():
    assert "password" not in {field.name for field in Operator.pgh_event_model._meta.fields}


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE trades_trade SET price = 1",
        "DELETE FROM trades_trade",
        "UPDATE complementation_fraction SET quantity = 1",
        "UPDATE liquidation_liquidation SET fee = 1",
        "DELETE FROM receipts_receipt",
        "UPDATE receipts_receipt SET data = '{}'",
        "DELETE FROM clients_client",
        "UPDATE rulebook_rulevalue SET value = '1'",
        "UPDATE trades_tradeevent SET price = 1",
        "DELETE FROM members_memberevent",
        "UPDATE pghistory_context SET metadata = '{}'",
        "DELETE FROM pghistory_context",
        "UPDATE auditlog_signin SET address = 'elsewhere'",
    ],
)
def test_the_database_refuses_to_edit_or_delete_a_fact(world, sql):
    with audit.acting(who="someone", via="a test"):
        world.liquidated()
    signed_in(world.staff)
    with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(sql)


def test_no_guarded_table_can_be_truncated(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT DISTINCT tgrelid::regclass::text FROM pg_trigger WHERE tgname LIKE 'pgtrigger%'")
        guarded = {table for (table,) in cursor.fetchall()}
        cursor.execute("SELECT tgrelid::regclass::text FROM pg_trigger WHERE pg_get_triggerdef(oid) ~ 'BEFORE TRUNC'")
        assert guarded == {table for (table,) in cursor.fetchall()}
    for table in ("ledger_posting", "ledger_postingevent", "market_price", "pghistory_context"):
        with pytest.raises(DatabaseError, match=f"Cannot truncate {table}"), transaction.atomic():
            connection.cursor().execute(f"TRUNCATE {table}")

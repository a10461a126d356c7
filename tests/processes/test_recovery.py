"""Faults, backups and upgrades, against real processes."""

import shutil
import subprocess
import sys

import pytest

from tests.processes.conftest import ROOT

pytestmark = pytest.mark.processes


@pytest.mark.skipif(not shutil.which("redis-server"), reason="Redis is not installed")
def test_a_short_run_of_faults_loses_nothing(install):
    command = [sys.executable, "-m", "benchmarks.torture", "--seed", "2", "--days", "1"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Seed 2 holds" in done.stdout


def test_the_migrations_give_the_schema_that_a_new_home_gets_from_the_models(install):
    shape = """
import gc, re
from django.core.management import call_command
from django.db import connection
from exchange.core.guards import absent_triggers
from rueda.runtime import database

def shape():
    cursor = connection.cursor()
    cursor.execute('''
        SELECT concat_ws(' ', table_name, column_name, udt_name, is_nullable, character_maximum_length, numeric_scale)
        FROM information_schema.columns WHERE table_schema = 'public'
        UNION SELECT regexp_replace(indexdef, 'INDEX [^ ]+', '') FROM pg_indexes WHERE schemaname = 'public'
        UNION SELECT conrelid::regclass || pg_get_constraintdef(oid) FROM pg_constraint WHERE contype <> 'n'
        UNION SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal''')
    return set(cursor.fetchall())

gc.set_threshold(300_000)
database.open_database()
direct = shape()
connection.cursor().execute('DROP SCHEMA public CASCADE; CREATE SCHEMA public')
call_command('migrate', verbosity=0, skip_checks=True)
differing = [each for each in direct ^ shape() if not re.search('django_content_type|auth_group', each[0])]
print(len(direct) > 1000, absent_triggers(), differing)
"""
    assert install.run("shell", "--no-imports", "-c", shape).stdout == "True [] []\n"

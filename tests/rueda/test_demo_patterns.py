import pytest

from brokers.aml.models import Alert, Pattern
from brokers.clients.models import Client
from exchange.rulebook.book import install_defaults
from rueda.simulator.compliance import PLANTED
from rueda.simulator.demo import build_demo
from tests.world import DEMO_DAY


@pytest.mark.django_db
@pytest.mark.article("CU 2.2.3.3")
def test_the_monitor_finds_every_planted_pattern_and_few_ordinary_clients():
    install_defaults()
    build_demo(today=DEMO_DAY, days=3, trades_a_day=30, clients=600)
    alerts = set(Alert.objects.values_list("pattern", "case__client__name"))
    assert set(PLANTED) == set(Pattern)
    assert alerts >= set(PLANTED.items())
    ordinary = {name for _pattern, name in alerts} - {*PLANTED.values(), "Inversiones Alto del Vino S.A.S."}
    assert len(ordinary) < 0.03 * Client.objects.count()

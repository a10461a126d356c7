from random import Random

import pytest

from brokers.aml.cases import annotate
from brokers.aml.models import Alert, Case
from brokers.clients.models import Party
from brokers.watchlists.matching import Index, same_name, words_of
from brokers.watchlists.models import ListedName
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from tests.world import ANA, FONDO, SHARED, load_text, needs_shared, nothing_changes, refused

pytestmark = pytest.mark.article("CU 2.2.3.3")
FORMATS = SHARED / "public" / "formats"
UN = """<CONSOLIDATED_LIST><INDIVIDUALS><INDIVIDUAL><DATAID>1</DATAID><FIRST_NAME>ZORAN</FIRST_NAME>
<SECOND_NAME>KESTREL</SECOND_NAME><REFERENCE_NUMBER>XXi.001</REFERENCE_NUMBER>
<INDIVIDUAL_ALIAS><ALIAS_NAME>Beto Rios</ALIAS_NAME></INDIVIDUAL_ALIAS><INDIVIDUAL_DOCUMENT>
<TYPE_OF_DOCUMENT>Passport</TYPE_OF_DOCUMENT><NUMBER>ZK 44-1200</NUMBER></INDIVIDUAL_DOCUMENT>
</INDIVIDUAL></INDIVIDUALS></CONSOLIDATED_LIST>"""


def sdn(*entries):
    return "".join(f'{n},"{name}",-0- ,"SDNT"{",-0- " * 7},"{remarks}"\r\n' for n, name, remarks in entries) + "\x1a"


def screened(kind, text):
    outcome = load_text(kind, text)
    for job in Job.objects.filter(state="queued"):
        run_job(job.pk)
    return outcome


def matches():
    return [(alert.case.client.name, alert.working["formula"]) for alert in Alert.objects.all()]


@pytest.mark.parametrize(
    ("listed", "client", "is_match"),
    [
        ("MUNOZ PENA, Jose", "José Muñoz Peña", True),
        ("RODRIGUEZ OREJUELA, Gilberto Jose", "Gilberto Rodrigues Orejuela", True),
        ("GONZALEZ RUIZ, Hector", "Hector Gonzlaez Ruiz", True),
        ("AERO CONTINENTE S.A", "Aerocontinente S. A. S.", True),
        ("DISTRIBUIDORA DE ELEMENTOS LTDA.", "Distribuidora Elementos S.A.", True),
        ("O'BRIEN, Sean", "Sean Obrien", True),
        ("PEREZ, Juan", "Juan Pérez Gómez", False),
        ("PEREZ GOMEZ, Juan", "Pedro Pérez Gómez", False),
        ("GOMEZ GOMEZ, Ana", "Ana Gómez Duque", False),
        ("LI, Ana", "Ana Lu", False),
    ],
)
def test_a_name_matches_whatever_its_accents_order_and_small_typos(listed, client, is_match):
    assert bool(Index([(1, listed, [])]).by_name(client)) == is_match


def test_the_index_finds_what_comparing_every_pair_finds_and_compares_few():
    random = Random(5)
    words = ["".join(random.choices("abcdeilmnorsu", k=random.randint(3, 8))) for _ in range(150)]

    def with_a_typo_at_times(word):
        at = random.randrange(25)
        if at >= len(word):
            return word
        return word[:at] + random.choice(["", "x"]) + word[at + 1 :]

    def mistyped(name):
        """Shuffled, perhaps with a word dropped and another added."""
        shuffled = random.sample(name.split(), len(name.split()))
        kept = shuffled[random.randint(0, 1) :]
        added = random.sample(words, random.randint(0, 1))
        return " ".join(map(with_a_typo_at_times, kept + added))

    listed = [" ".join(random.choices(words, k=random.randint(2, 6))) for _ in range(400)]
    clients = [mistyped(name) for name in listed]
    index = Index((n, name, []) for n, name in enumerate(listed))
    bags = [words_of(name) for name in listed]
    expected = [[n for n, bag in enumerate(bags) if same_name(own, bag)] for own in map(words_of, clients)]
    assert [index.by_name(name) for name in clients] == expected
    assert sum(map(bool, expected)) > 100
    assert index.compared < len(listed) * len(clients) / 100


@needs_shared
def test_the_published_files_load_and_screen(world):
    world.client("003", "800117780-2", "Otro Nombre")
    world.client("003", "830072030-0", "Otro Más")
    world.client("003", "5001", "Tanchon Comercial Bank")
    for kind, name in (
        ("ofac", "ofac_sdn_entities"),
        ("ofac-aliases", "ofac_alt_entities"),
        ("un", "un_consolidated_entities"),
    ):
        data = next(FORMATS.glob(f"{name}_sample.*")).read_bytes()
        assert screened(kind, data).created
        with nothing_changes():
            screened(kind, data)
    assert set(matches()) == {
        ("Otro Nombre", "aml-document"),
        ("Otro Más", "aml-document"),
        ("Tanchon Comercial Bank", "aml-name"),
    }


def test_a_list_that_changes_screens_everyone_by_document_and_by_alias(world):
    screened(
        "ofac",
        sdn((1, "OTRA, Persona", f"DOB 1960; Cedula No. {ANA} (Colombia)."), (2, "X LTD", f"RUC # {FONDO} (Peru)")),
    )
    screened("un", UN)
    assert matches() == [("Ana Muñoz", "aml-document"), ("Beto Ríos", "aml-name")]


def test_a_new_client_and_the_people_on_its_form_are_screened_at_opening(world):
    screened("un", UN.replace("Beto Rios", ""))
    world.client("003", "ZK441200", "Nuevo", document_type="P")
    world.verified("1990000009", Party(role="beneficiary", name="Kestrel Zorán", document_number="77001"))
    assert matches() == [("Nuevo", "aml-document"), ("Nora Vélez", "aml-name")]


def test_a_dismissed_match_stays_dismissed_through_delisting_and_aliases(world):
    screened("ofac", sdn((1, "MUNOZ, Ana", "")))
    annotate(by=world.officer.actor, case=Case.objects.get(), text="A namesake", decision="dismissed")
    assert "1 names" in screened("ofac", sdn((2, "OTRO, Alguien", ""))).warnings[0].cause
    screened("ofac", sdn((1, "MUNOZ, Ana", "")))
    screened("ofac-aliases", '1,9,"aka","MUNOS, Ana",-0- ')
    world.client("003", ANA, "Ana Muñoz", city="Buga")
    assert [case.state for case in Case.objects.all()] == ["dismissed"]


def test_a_firms_own_list_screens_its_own_clients_alone_and_starts_no_job(world):
    load_text("watchlist", "Nombre;Documento\nPeña Carla;\nAlguien;1.990.000.001", by=world.officer.actor)
    assert (matches(), Job.objects.count()) == ([("Ana Muñoz", "aml-document")], 0)
    assert not any(ListedName.visible_to(operator.actor) for operator in (world.staff, world.clerks["003"]))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("ofac", '1,9,"aka","ALIAS",-0- '),
        ("ofac", sdn((1, "A", ""), (2, "B", "cut short"))[:-8]),
        ("ofac", sdn((1, "", ""))),
        ("ofac-aliases", sdn((1, "A", ""))),
        ("un", UN[:-30]),
        ("un", "<html/>"),
        ("un", '<!DOCTYPE x [<!ENTITY a "b">]><CONSOLIDATED_LIST/>'),
    ],
)
def test_a_wrong_or_cut_file_replaces_nothing(world, kind, text):
    with refused("not-a-list"):
        load_text(kind, text)

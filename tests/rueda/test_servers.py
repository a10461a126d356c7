"""Servers and client programs that do not suit Rueda, and what it says of them."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from rueda.runtime import StartError, database, dumps, server
from rueda.runtime.dumps import Programs

BUNDLED = Programs(Path("/nowhere/bundled"), 18, has_tls=False)


def test_a_server_older_than_15_is_refused_with_the_way_to_move(db, monkeypatch):
    monkeypatch.setattr(server, "major_version", lambda: 14)
    way_to_move = "rueda backup.*DATABASE_URL.*or unset it.*rueda restore"
    with pytest.raises(StartError, match=f"(?s)is PostgreSQL 14, and Rueda needs 15.*{way_to_move}"):
        database.open_database()


def chosen(monkeypatch, *, version, tls, own_versions):
    own = [Programs(Path(f"/nowhere/{major}"), major) for major in own_versions]
    link = SimpleNamespace(connection=SimpleNamespace(info=SimpleNamespace(ssl_in_use=tls)))
    monkeypatch.setattr(dumps, "installed_programs", lambda: [BUNDLED, *own])
    monkeypatch.setattr(dumps, "connection", link)
    monkeypatch.setattr(dumps, "_plain_connection_works", lambda programs: False)
    monkeypatch.setattr(server, "major_version", lambda: version)
    return dumps.programs_for_server().folder.name


@pytest.mark.parametrize(
    ("version", "tls", "own_versions", "folder"),
    [
        (18, False, [15, 18], "bundled"),
        (18, True, [15, 18], "18"),
        (15, False, [14, 15, 16], "15"),
        (15, True, [14, 17], "17"),
        (14, False, [], "bundled"),
    ],
)
def test_the_client_programs_are_the_nearest_to_the_server(monkeypatch, version, tls, own_versions, folder):
    assert chosen(monkeypatch, version=version, tls=tls, own_versions=own_versions) == folder


@pytest.mark.parametrize(("version", "tls", "why"), [(16, True, "have no TLS"), (19, False, "those of PostgreSQL 18")])
def test_without_suitable_programs_it_says_what_to_install(monkeypatch, version, tls, why):
    with pytest.raises(StartError, match=f"{why}.*apt-get install postgresql-client-{version}"):
        chosen(monkeypatch, version=version, tls=tls, own_versions=[15])

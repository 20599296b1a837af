import os
import signal
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

import guarantee
from guarantee import InputError
from guarantee.billing.registry import database_of
from guarantee.registry import write_lock
from guarantee.registry.address import database_url
from guarantee.registry.database import Database
from tests.support import SAMPLES, plans_of, run

A = {"plan_id": "A", "participants": 100, "assets": 1_000_000, "liabilities": 1_500_000}
on_postgres = pytest.mark.parametrize("db", ["postgresql"], indirect=True)
on_sqlite = pytest.mark.parametrize("db", ["sqlite"], indirect=True)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and permissions")


def contents(db):
    with Database(db).reading() as connection:
        (found := sa.MetaData()).reflect(connection)
        return {
            name: sorted(map(repr, connection.execute(table.select())))
            for name, table in found.tables.items()
        }


def test_a_backup_holds_what_is_committed_and_is_a_registry(registry, db, tmp_path):
    registry.import_plans(plans_of(A | {"plan_name": "Société 한국"}), 2024)
    registry.issue("pbgc", 2024)
    before, copy = contents(db), tmp_path / "copy.db"
    with Database(db).writing() as other:
        other.exec_driver_sql("INSERT INTO sponsor (id) VALUES ('unfinished')")
        run("registry", "backup", "--db", db, "--out", copy)
    assert contents(copy) == before != contents(db)
    run("billing", "verify", "--db", copy)
    with closing(sqlite3.connect(copy)) as raw, pytest.raises(sqlite3.IntegrityError):
        raw.execute("DELETE FROM bill")
    assert guarantee.Registry(copy).import_plans(plans_of(A), 2025).year == 2025


@on_sqlite
def test_a_backup_replaces_nothing_and_a_failed_one_leaves_nothing(registry, db, tmp_path):
    run("registry", "backup", "--db", db, "--out", tmp_path / "copy.db", code=2)
    assert list(tmp_path.iterdir()) == []
    registry.import_plans(plans_of(A), 2024)
    assert "would overwrite" in run("registry", "backup", "--db", db, "--out", db, code=2).stderr
    with pytest.raises(guarantee.InputError, match="replaces nothing"):
        database_of(registry).backup(db)
    Path(db).write_bytes(Path(db).read_bytes()[:-4096] + b"\xff" * 4096)
    run("registry", "backup", "--db", db, "--out", tmp_path / "copy.db", code=2)
    assert list(tmp_path.iterdir()) == [Path(db)]


CRASH = """
import os, sqlite3, sys
raw = sqlite3.connect(sys.argv[1])
raw.execute("PRAGMA cache_size = 1")
raw.executemany("INSERT INTO sponsor (id) VALUES (?)", [(f"{n:0500}",) for n in range(2000)])
os._exit(1)
"""


@on_sqlite
def test_a_backup_after_a_crash_is_whole(registry, db, tmp_path):
    registry.import_plans(plans_of(A), 2024)
    before, size = contents(db), Path(db).stat().st_size
    subprocess.run([sys.executable, "-c", CRASH, db], check=False)
    assert Path(db).stat().st_size > size
    Database(db).backup(tmp_path / "copy.db")
    assert contents(tmp_path / "copy.db") == before


@on_postgres
@pytest.mark.parametrize(
    ("action", "said", "code"),
    [
        ("PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(5)", "outcome is unknown", 1),
        ("RAISE EXCEPTION 'no'", "Nothing was changed", 2),
    ],
)
def test_only_a_commit_without_an_answer_is_called_unknown(registry, db, sql, action, said, code):
    registry.import_plans(plans_of(A), 2024)
    sql(
        "CREATE FUNCTION stop() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN {action}; RETURN NULL; END $$;"
        "CREATE CONSTRAINT TRIGGER stop AFTER INSERT ON run INITIALLY DEFERRED "
        "FOR EACH ROW EXECUTE FUNCTION stop()"
    )
    result = run("billing", "issue", "--rule", "pbgc", "--year", 2024, "--db", db, code=code)
    assert said in " ".join(result.stderr.split())


@posix_only
@on_sqlite
@pytest.mark.parametrize("held", ["BEGIN", "BEGIN IMMEDIATE"], ids=["by a reader", "by a writer"])
def test_a_wait_is_announced_and_ctrl_c_changes_nothing(registry, db, held):
    registry.import_plans(plans_of(A), 2024)
    before = contents(db)
    command = [sys.executable, "-m", "guarantee", "registry", "import", SAMPLES["us"]]
    with closing(sqlite3.connect(db, isolation_level=None)) as other:
        other.execute(held)
        other.execute("SELECT * FROM plan").fetchall()
        with subprocess.Popen(
            [*command, "--year", "2025", "--db", db],
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        ) as process:
            first = process.stderr.readline()
            process.send_signal(signal.SIGINT)
            other.rollback()
            assert "Traceback" not in process.stderr.read()
    assert "Waiting for another program" in first
    assert process.returncode != 0
    assert contents(db) == before


@on_sqlite
def test_a_reader_waits_too_and_gives_up_in_the_end(registry, db, monkeypatch):
    registry.import_plans(plans_of(A), 2024)
    monkeypatch.setattr(write_lock, "_WAIT_SECONDS", 0.1)
    with closing(sqlite3.connect(db)) as other, pytest.raises(InputError, match="still in use"):
        other.execute("BEGIN EXCLUSIVE")
        registry.runs()


@on_postgres
def test_a_writer_sees_the_one_before_it_at_repeatable_read(registry, db, sql):
    registry.import_plans(plans_of(A), 2024)
    name = sa.make_url(db).database
    sql(f"ALTER DATABASE {name} SET default_transaction_isolation = 'repeatable read'")
    seen = []

    def second():
        with Database(db).writing() as connection:
            seen.append(connection.exec_driver_sql("SELECT count(*) FROM sponsor").scalar())

    with Database(db).writing() as first:
        first.exec_driver_sql("INSERT INTO sponsor (id) VALUES ('B')")
        (thread := threading.Thread(target=second)).start()
        thread.join(0.5)
    thread.join()
    assert seen == [2]


@on_postgres
@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_other_encodings_work_or_say_why_not(db, encoding):
    url = database_url(db)
    name = f"{url.database}_other"
    registry = guarantee.Registry(url.set(database=name).render_as_string(hide_password=False))
    with sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool).connect() as db:
        db.exec_driver_sql(
            f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0"
        )
        try:
            plans = plans_of(A | {"plan_id": "Société 한국"})
            if encoding == "LATIN1":
                with pytest.raises(InputError, match="ENCODING 'UTF8'"):
                    registry.import_plans(plans, 2024)
            else:
                registry.import_plans(plans, 2024)
                assert len(registry.issue("pbgc", 2024).bills) == 1
                assert list(registry.export(2024).plan_id) == ["Société 한국"]
        finally:
            db.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize(
    "address",
    [
        "host=h password=secret",
        "Server=h;Pwd=secret",
        "postgresql:/u:secret@h",
        "postgresql//u:secret@h/db",
        "me:secret@h/db",
        "postgresql://u:a@secret/b@h/db",
        "postgresql://u:secret/db",
        "postgresql://h/db password=secret",
        "mysql://u:secret@h/db",
        "sqlite:///:memory:",
        "sqlite:fund.db",
        ":memory:",
    ],
)
def test_what_is_neither_a_path_nor_a_url_is_refused_unshown(address):
    with pytest.raises(InputError, match="--db") as caught:
        Database(address)
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("path", ["year=2024/a.db", "10:30.db", "me@work/a.db", "postgres/a.db"])
def test_an_unusual_path_is_still_a_path(path):
    assert Path(Database(path).name) == Path(path)


@pytest.mark.parametrize(
    "rest", ["u:se@cret@h:5432/db", "u:se%40cret@h:5432/db", "h:5432/db?password=se@cret"]
)
def test_a_password_may_hold_an_at_sign(rest):
    url = database_url(address := f"postgresql://{rest}")
    assert (url.password or url.query["password"], url.host, url.database) == ("se@cret", "h", "db")
    assert "cret" not in Database(address).name


@posix_only
@pytest.mark.parametrize("place", ["closed/a.db", "file/a.db", "x" * 300, "loop"])
def test_a_place_that_cannot_be_reached_gets_a_message(tmp_path, place):
    if place.startswith("closed") and os.geteuid() == 0:
        pytest.skip("root enters every folder")
    (tmp_path / "closed").mkdir(mode=0)
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    registry = guarantee.Registry(tmp_path / place)
    for job in (registry.runs, lambda: registry.import_plans(plans_of(A), 2024)):
        with pytest.raises(InputError, match="cannot be opened or created"):
            job()
    (tmp_path / "closed").chmod(0o700)

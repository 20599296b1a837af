"""Open a registry: one transaction for each job, and nothing touched that is not a registry."""

import filecmp
import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from guarantee.core.batches import batches
from guarantee.core.errors import InputError
from guarantee.core.files import replacing
from guarantee.core.provenance import current, record_input
from guarantee.registry import write_lock
from guarantee.registry.address import database_url
from guarantee.registry.models import ACTIONS

_ROWS_COPIED = 5000
FORMATS = ("1", "2")  # the migrations' revisions, oldest first
VERSION_TABLE = "guarantee_format"
_UNTRANSLATABLE = "22P05"  # PostgreSQL's code for a character that its encoding lacks
_UTF8 = "Keep the registry in a database created with ENCODING 'UTF8'"
_BATCH = 5000


def copy_pages(source: sqlite3.Connection, file: Path) -> None:
    with closing(sqlite3.connect(file)) as copy:
        source.backup(copy)


def copy_rows(source: sa.Connection, file: Path, build: Callable[[sa.Connection], None]) -> None:
    """`build` makes the tables, so that the copy has SQLite's own constraints and triggers."""
    engine = sa.create_engine(
        "sqlite://",
        poolclass=sa.NullPool,
        creator=lambda: sqlite3.connect(file, isolation_level=None),
    )
    with engine.begin() as copy:
        copy.exec_driver_sql("BEGIN")
        build(copy)
        # The triggers guard against edits, and are put back once the rows are in.
        triggers = copy.exec_driver_sql(
            "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"
        ).all()
        for name, _ in triggers:
            copy.exec_driver_sql(f'DROP TRIGGER "{name}"')
        ours, theirs = sa.MetaData(), sa.MetaData()
        ours.reflect(copy)
        for name, table in ours.tables.items():
            original = sa.Table(name, theirs, autoload_with=source)
            query = sa.select(original).order_by(*original.primary_key)
            copy.execute(table.delete())
            with source.execute(query.execution_options(yield_per=_ROWS_COPIED)) as rows:
                for batch in rows.mappings().partitions(_ROWS_COPIED):
                    copy.execute(table.insert(), [dict(row) for row in batch])
        for _, statement in triggers:
            copy.exec_driver_sql(statement)


def damage(file: Path) -> str | None:
    with closing(sqlite3.connect(file)) as copy:
        (verdict,) = copy.execute("PRAGMA integrity_check(1)").fetchone()
    return None if verdict == "ok" else str(verdict).splitlines()[-1]


class NoRegistryError(InputError):
    """Nothing has been imported here yet."""


class UnknownOutcomeError(InputError):
    """The commit was sent, and no answer came."""

    exit_code = 1


class Database:
    def __init__(self, address: str | os.PathLike[str]) -> None:
        self._url = database_url(os.fspath(address))
        self._file = Path(self._url.database or "") if self._is_sqlite else None
        self.name = str(self._file or self._url.set(query={}).render_as_string(hide_password=True))

    @property
    def _is_sqlite(self) -> bool:
        return self._url.get_backend_name() == "sqlite"

    @contextmanager
    def reading(self) -> Iterator[sa.Connection]:
        """One consistent view, whatever other processes commit meanwhile."""
        with self._transaction(write=False, create=False) as connection:
            if self._format(connection, create=False) == FORMATS[-1]:
                self._record(_last_action(connection))
                yield connection
                return
        with self.writing() as connection:
            yield connection

    @contextmanager
    def writing(self, *, create: bool = False) -> Iterator[sa.Connection]:
        """Writers take turns. Any exception, or the death of the process, undoes everything."""
        with self._transaction(write=True, create=create) as connection:
            if (found := self._format(connection, create)) != FORMATS[-1]:
                if found and self._file:
                    self._back_up_format(found)
                _upgrade(connection)
            before = _last_action(connection)
            yield connection
            after = _last_action(connection)
        self._record(after)
        if after != before:
            current().recorded.append(f"action {after.id} in {self.name} ({after.summary})")

    def _record(self, action: Any) -> None:
        """The seal of the last action stands for all that the registry holds."""
        record_input(self.name, name=Path(self.name).name, log_head=action and action.hash)

    def _back_up_format(self, found: str) -> None:
        """Beside the file. An upgrade that was undone and is tried again needs no second copy."""
        names = [f"{self._file}.format-{found}.bak"]
        while os.path.lexists(names[-1]):
            names.append(f"{self._file}.format-{found}.{len(names) + 1}.bak")
        self.backup(names[-1])
        if len(names) > 1 and filecmp.cmp(names[-2], names[-1], shallow=False):
            Path(names[-1]).unlink()

    def backup(self, path: str | os.PathLike[str]) -> None:
        """Write a new SQLite file with all that is committed now, in the format that it has."""
        # A journal left by an earlier file of this name would be played into the copy.
        for taken in (os.fspath(path) + ending for ending in ("", "-journal", "-wal")):
            if os.path.lexists(taken):
                raise InputError(f"{taken} exists, and a backup replaces nothing. Give a new name.")
        with replacing(path) as draft:
            with self._transaction(write=False, create=False) as connection:
                found = str(self._format(connection, create=False))
                if self._file:
                    copy_pages(_driver(connection), draft)
                    shutil.copymode(self._file, draft)
                else:
                    copy_rows(connection, draft, lambda copy: _upgrade(copy, found))
            if fault := damage(draft):
                raise InputError(f"{self.name} is damaged ({fault}). No backup was made.")

    @contextmanager
    def _transaction(self, write: bool, create: bool) -> Iterator[sa.Connection]:
        try:
            with self._engine(create).connect() as connection:
                write_lock.begin(connection, self.name, write)
                yield connection
                if write:
                    self._commit(connection)
        except (DBAPIError, sqlite3.Error) as error:
            original = getattr(error, "orig", error)
            cause = str(original).strip().partition("\n")[0]
            if "not a database" in cause:
                raise self._not_a_registry() from error
            if getattr(original, "sqlstate", None) == _UNTRANSLATABLE:
                cause += f". {_UTF8}"
            raise InputError(f"{self.name}: {cause}. Nothing was changed.") from error

    def _commit(self, connection: sa.Connection) -> None:
        if self._is_sqlite:
            write_lock.when_free(_driver(connection).commit, self.name)  # readers hold up a commit
            connection.commit()
            return
        try:
            connection.commit()
        except (DBAPIError, KeyboardInterrupt) as error:
            if isinstance(error, DBAPIError) and not error.connection_invalidated:
                raise  # the server answered, and refused
            raise UnknownOutcomeError(
                f"{self.name}: the connection ended while the change was being saved, so the "
                "outcome is unknown: either all of it was saved or none. "
                "Look in the registry before you repeat the command."
            ) from error

    def _engine(self, create: bool) -> sa.Engine:
        if self._file is None:
            try:
                return _engine_for(self._url)
            except ImportError as error:
                advice = "In the project's folder, run: pip install '.[postgres]'"
                raise InputError(f"PostgreSQL needs the postgres extra. {advice}") from error
        file = self._file
        try:
            self._prepare(file, create)
        except OSError as error:
            raise InputError(
                f"{file}: cannot be opened or created ({error.strerror}). "
                "Check the name, and your permissions on its folder."
            ) from error
        return _engine_for(file)

    def _prepare(self, file: Path, create: bool) -> None:
        try:
            size = file.stat().st_size
        except FileNotFoundError:
            if not create:
                raise self._no_registry() from None
            file.parent.mkdir(parents=True, exist_ok=True)
            return
        # SQLite would take a file of one byte for an empty database. The file is not opened here,
        # because closing it would drop the locks that this process's connections hold.
        if not file.is_file() or 0 < size < 512:
            raise self._not_a_registry()

    def _format(self, connection: sa.Connection, create: bool) -> str | None:
        tables = sa.inspect(connection).get_table_names()
        if not tables:
            if create:
                self._check_encoding(connection)
                return None
            raise self._no_registry()
        if VERSION_TABLE not in tables:
            raise self._not_a_registry()
        found = connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
        if found not in FORMATS:
            raise InputError(
                f"{self.name} is in format {found}, from a newer version of pension-guarantee; "
                f"this one reads up to format {FORMATS[-1]}. Upgrade it. Nothing was changed."
            )
        return str(found)

    def _check_encoding(self, connection: sa.Connection) -> None:
        """Any other encoding would take the filings, and then refuse the text of the rules."""
        if not self._is_sqlite:
            found = connection.exec_driver_sql("SHOW server_encoding").scalar()
            if found not in ("UTF8", "SQL_ASCII"):
                raise InputError(f"{self.name} is in {found}, which lacks many letters. {_UTF8}.")

    def _no_registry(self) -> InputError:
        return NoRegistryError(
            f"There is no registry at {self.name}. Make one with: "
            "guarantee registry import PLANS --year YEAR --db DB"
        )

    def _not_a_registry(self) -> InputError:
        return InputError(
            f"{self.name} is not a pension-guarantee registry. It was left untouched."
        )


@lru_cache(maxsize=8)
def _engine_for(place: sa.URL | Path) -> sa.Engine:
    """An engine holds no connection here, but it keeps the queries that it has compiled."""
    if isinstance(place, sa.URL):
        arguments = {"client_encoding": "utf8"}
        return sa.create_engine(place, poolclass=sa.NullPool, connect_args=arguments)
    # The driver's own transactions leave out CREATE TABLE, so they are begun by hand.
    return sa.create_engine(
        "sqlite://",
        poolclass=sa.NullPool,
        creator=lambda: sqlite3.connect(place, timeout=0, isolation_level=None),
    )


def _last_action(connection: sa.Connection) -> Any:
    wanted = sa.select(ACTIONS.c.id, ACTIONS.c.summary, ACTIONS.c.hash)
    return connection.execute(wanted.order_by(ACTIONS.c.id.desc()).limit(1)).first()


def _driver(connection: sa.Connection) -> Any:
    return connection.connection.driver_connection


def _upgrade(connection: sa.Connection, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection, "version_table": VERSION_TABLE})
    folder = Path(__file__).with_name("migrations")
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    command.upgrade(config, revision)


def insert(connection: sa.Connection, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
    for batch in batches(rows, _BATCH):
        connection.execute(table.insert(), batch)


def next_id(connection: sa.Connection, table: sa.Table) -> int:
    """Writers take turns, so this is safe; unlike a sequence, it leaves no gap after a failure."""
    return (connection.scalar(sa.select(sa.func.max(table.c.id))) or 0) + 1


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")

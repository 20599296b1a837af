"""Wait for another program's lock in Python, where the wait can be announced and interrupted."""

import logging
import sqlite3
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from guarantee.core.errors import InputError

POSTGRES_LOCK = 0x70656E73
_QUIET_SECONDS = 1.0
_WAIT_SECONDS = 600
_PAUSE_SECONDS = 0.05


def begin(connection: sa.Connection, name: str, write: bool) -> None:
    if connection.dialect.name == "sqlite":
        for statement in (
            "PRAGMA foreign_keys = ON",
            "PRAGMA cache_size = -200000",
            "BEGIN IMMEDIATE" if write else "BEGIN",
            "SELECT count(*) FROM sqlite_master",  # a reader's lock is taken by its first read
        ):
            when_free(partial(_run, connection, statement), name)
    elif write:
        # Whatever the server's default: a writer must see the work of the one that it waited for.
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        lock = sa.select(sa.func.pg_try_advisory_xact_lock(POSTGRES_LOCK))
        _wait(lambda: bool(connection.scalar(lock)), name)
    else:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")


def _run(connection: sa.Connection, statement: str) -> None:
    connection.exec_driver_sql(statement).close()


def when_free(step: Callable[[], Any], name: str) -> None:
    """Do a step that SQLite refuses, harmlessly, while another program holds the file."""

    def attempt() -> bool:
        try:
            step()
        except (DBAPIError, sqlite3.Error) as error:
            code = getattr(getattr(error, "orig", error), "sqlite_errorcode", 0)
            if code & 0xFF != sqlite3.SQLITE_BUSY:
                raise
            return False
        return True

    _wait(attempt, name)


def _wait(attempt: Callable[[], bool], name: str) -> None:
    started, announced = time.monotonic(), False
    while not attempt():
        waited = time.monotonic() - started
        if waited > _WAIT_SECONDS:
            raise InputError(
                f"{name} is still in use by another program. Close that one and try again. "
                "Nothing was changed."
            )
        if waited > _QUIET_SECONDS and not announced:
            announced = True
            logging.getLogger(__name__).warning(
                "Waiting for another program that is using %s. Ctrl-C stops and changes nothing.",
                name,
            )
        time.sleep(_PAUSE_SECONDS)

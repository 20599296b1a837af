"""Read --db. No message here repeats the value, since it may hold a password."""

import os
import re

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from guarantee.core.errors import InputError

_SETTING = r"(?:host|hostaddr|port|dbname|database|user|\w*password|pwd|server|service|sslmode)\s*="
_NOT_A_PATH = re.compile(
    rf"""(?:^|[\s;?&'"]){_SETTING}                                 # host=h password=p
    | ^[\s'"]*(?:postgres(?:ql)?|sqlite3?|jdbc|file)(?:\+\w+)?(?::|//)  # a URL that lost a mark
    | ^[^/\\]{{2,}}:.*@                                            # user:password@host
    | ^:memory:$
    """,
    re.IGNORECASE | re.VERBOSE,
)
_CHOICES = "--db takes a SQLite file, or a URL such as postgresql://USER@HOST/NAME."


def database_url(address: str) -> sa.URL:
    if "://" not in address:
        return _file_url(address)
    try:
        url = sa.make_url(address if address.startswith("sqlite") else _escaped(address.strip()))
    except (ArgumentError, ValueError):
        raise _invalid() from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        if re.search(_SETTING, f"{url.username} {url.host} {url.database}", re.IGNORECASE):
            raise _invalid()
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database and not (url.host or url.username):
        return _file_url(url.database)
    raise InputError(_CHOICES)


def _file_url(name: str) -> sa.URL:
    if not name.strip():
        raise InputError("--db needs a file name or a database URL.")
    # Unlike Path's methods, these two raise nothing for an unknown user or a closed folder.
    path = os.path.expanduser(name)  # noqa: PTH111
    if "\0" in name or (_NOT_A_PATH.search(name) and not os.path.isfile(path)):  # noqa: PTH113
        raise InputError(f"{_CHOICES} The value given is neither.")
    return sa.URL.create("sqlite", database=path)


def _escaped(address: str) -> str:
    """Leave only the @ before the host; at any other, part of a password would become the host."""
    found = re.search(rf"[?&]{_SETTING}", address)
    split = found.start() if found else len(address)
    *login, place = address[:split].split("@")
    if re.search(r"[/?]", "".join(login[1:])):
        raise ValueError("the host could follow either @")
    before_host = "%40".join(login) + "@" if login else ""
    return before_host + place + address[split:].replace("@", "%40")


def _invalid() -> InputError:
    return InputError(
        "--db is not a valid URL: write postgresql://USER@HOST/NAME. In a password or a name, "
        "write @ as %40, / as %2F and ? as %3F."
    )

"""A run's pack, kept as inert text. It runs only if someone writes it out and names the folder."""

import json
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import Any

import sqlalchemy as sa

from guarantee.billing.stored_runs import find_runs
from guarantee.core.errors import InputError
from guarantee.packs.code import copy_pack
from guarantee.registry.database import insert
from guarantee.registry.models import RUN_SOURCES

_LARGEST_DATA = 2**18  # a pack's folder may hold other work, such as a file of plans


def keep_source(connection: sa.Connection, run_id: int, folder: Path) -> None:
    files = {}
    for name, content in copy_pack(folder / "rule.toml").files.items():
        if name.endswith((".py", ".toml")) or len(content) <= _LARGEST_DATA:
            with suppress(UnicodeDecodeError):
                files[name] = content.decode()
    insert(connection, RUN_SOURCES, [{"run_id": run_id, "files": json.dumps(files)}])


def kept_files(connection: sa.Connection, name: str) -> list[tuple[str, str]]:
    """Each run's rule and its copy of the pack's file `name`, if it kept one. Oldest first."""
    found = []
    for run in find_runs(connection):
        query = sa.select(RUN_SOURCES.c.files).where(RUN_SOURCES.c.run_id == run.id)
        if text := json.loads(connection.scalar(query) or "{}").get(name):
            found.append((run.rule, text))
    return found


def write_source(connection: sa.Connection, run: Any, out: Path) -> Path:
    """Into a new folder within `out`, named after the rule."""
    text = connection.scalar(sa.select(RUN_SOURCES.c.files).where(RUN_SOURCES.c.run_id == run.id))
    if text is None:
        raise InputError(
            f"Run {run.id} is from version {run.product_version}, in a format that kept no source."
        )
    files, target = json.loads(text), out / run.rule
    for name in (run.rule, *files):
        if name.startswith("/") or ".." in PurePosixPath(name).parts or set(name) & set("\\:"):
            raise InputError(f"Run {run.id} names a file outside its pack: {name!r}.")
    if target.exists():
        raise InputError(f"{target} exists already. Choose another --out.")
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out) as scratch:
            for name, content in files.items():
                (path := Path(scratch, "pack", name)).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content.encode())
            shutil.move(Path(scratch, "pack"), target)
    except OSError as error:
        raise InputError(f"{target}: cannot be written ({error.strerror}).") from error
    return target

"""guarantee registry backup"""

from pathlib import Path
from typing import Annotated

import typer

from guarantee.cli.options import Db, open_registry


def backup(
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="A new file for the copy.")],
    db: Db = None,
) -> None:
    """Copy the registry to a SQLite file. It is safe while others work, and after a crash."""
    from guarantee.billing.registry import database_of

    database = database_of(open_registry(db))
    database.backup(out)
    print(f"Copied {database.name} to {out}. The copy is a registry: give it as --db to open it.")


COMMANDS = (backup,)

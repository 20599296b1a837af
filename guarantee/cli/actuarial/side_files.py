"""Send each --column and --unit to the file that holds the field which it names."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from guarantee.core.errors import InputError

if TYPE_CHECKING:
    from guarantee.tables.source import TableSource

TABLES = ("turnover", "mortality", "salary_scale")


def share_options(
    source: "TableSource", files: Mapping[str, str | Path | None]
) -> tuple["TableSource", dict[str, "TableSource"]]:
    """The main file, and the others that were given, by the name of their option.

    They come from the same desk, so they share the notation, but not the sheet or the defaults.
    """
    from guarantee.tables.source import unit_pairs, unit_text

    def file_of(field: str) -> str | None:
        stem = field.removesuffix("_male").removesuffix("_female")
        file = "curve" if field in ("term", "rate") else stem
        if file in files and files[file] is None:
            raise InputError(f"Naming {field} needs --{file.replace('_', '-')} FILE.")
        return file if file in files else None

    def only_for(file: str | None) -> "TableSource":
        columns = {name: each for name, each in source.columns.items() if file_of(name) == file}
        units = [pair for pair in unit_pairs(source.unit) if file_of(pair[0]) == file]
        return replace(source, columns=columns, unit=unit_text(units))

    return only_for(None), {
        file: replace(
            only_for(file), data=path, defaults={}, skip_invalid=False, sheet=None, encoding=None
        )
        for file, path in files.items()
        if path is not None
    }

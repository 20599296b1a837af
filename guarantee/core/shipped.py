"""Where the rule packs, sample data and templates that come with the package are."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped(folder: Literal["rules", "data", "reports"]) -> Path:
    installed = _PACKAGE / "_shipped" / folder
    return installed if installed.is_dir() else _PACKAGE.parent / folder


def is_shipped(path: Path) -> bool:
    """A rule, a set of assumptions or a table of rates. The sample plans are inputs like any."""
    folders = path.resolve().parents
    return shipped("rules") in folders or shipped("data") in folders[1:]

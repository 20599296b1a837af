"""Name the files of a batch, and put them into their folder all together or not at all."""

import hashlib
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from guarantee.core.errors import InputError
from guarantee.core.files import NEW, READY, draft_folder, write_failure

_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_LONGEST = 50  # characters, of up to four bytes; a name may have 255 bytes


def file_names(plan_ids: Sequence[str], ending: str) -> list[str]:
    """A plain id names its file. Any other gets a digest, after a ~ that no plain id has."""
    stems = list(map(_stem, plan_ids))
    uses = Counter(each.lower() for each in plan_ids)
    names = []
    for plan_id, stem in zip(plan_ids, stems, strict=True):
        is_plain = stem == plan_id and stem.isascii() and not _RESERVED_ON_WINDOWS.fullmatch(stem)
        if not is_plain or uses[plan_id.lower()] > 1:
            stem += "~" + hashlib.sha256(plan_id.encode(errors="replace")).hexdigest()[:12]
        names.append(f"{stem}.{ending}")
    return names


def _stem(plan_id: str) -> str:
    encoding = sys.getfilesystemencoding()  # which may lack the id's letters
    spelt = plan_id.encode(encoding, "replace").decode(encoding)
    return re.sub(r"[^\w-]+", "_", spelt)[:_LONGEST].strip("_-") or "plan"


@contextmanager
def filling(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """Yield a hidden folder to write `names` in. They move to `folder` if the block succeeds."""
    made: list[Path] = []
    try:
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        if blocked := next((name for name in names if (folder / name).is_dir()), None):
            raise OSError(f"{blocked} is a folder")
        with draft_folder(folder) as hidden:
            yield hidden / NEW
            _move_in(folder, hidden, names)
        made = []
    except OSError as error:
        raise InputError(write_failure(f"into {folder}", error)) from error
    finally:
        for each in made:
            with suppress(OSError):
                each.rmdir()


def _move_in(folder: Path, hidden: Path, names: Sequence[str]) -> None:
    (hidden / "old").mkdir()
    (hidden / NEW).rename(hidden / READY)
    try:
        for name in names:
            with suppress(FileNotFoundError):
                (folder / name).replace(hidden / "old" / name)
            (hidden / READY / name).replace(folder / name)
    except BaseException:
        for name in names:
            with suppress(OSError):
                if os.path.lexists(hidden / "old" / name):
                    (hidden / "old" / name).replace(folder / name)
                elif not (hidden / READY / name).exists():
                    (folder / name).unlink()
        (hidden / READY).rename(hidden / NEW)  # so that no other run finishes the move
        raise

"""Write a file whole or not at all. What a killed process leaves, the next one clears."""

import errno
import os
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from guarantee.core.errors import InputError


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield an empty file that takes the place of `path` if the block succeeds."""
    target = Path(os.path.realpath(path))  # so that a link goes on pointing at the result
    try:
        mode = _existing_mode(target)
        with draft_folder(target.parent) as hidden:
            draft = hidden / NEW / f"draft{target.suffix}"
            draft.touch()
            if mode is not None:
                draft.chmod(mode)
            yield draft
            draft.replace(target)
    except OSError as error:
        raise InputError(write_failure(os.fspath(path), error)) from error


def check_writable(path: Path) -> None:
    """Refuse before the work is done, and touch nothing."""
    target = Path(os.path.realpath(path))
    try:
        folder = next((each for each in target.parents if each.exists()), target)
        if not folder.is_dir():
            raise NotADirectoryError
        _existing_mode(target)
        if not os.access(folder, os.W_OK):
            raise PermissionError
    except OSError as error:
        raise InputError(write_failure(os.fspath(path), error)) from error


def write_failure(what: str, error: OSError) -> str:
    return f"Cannot write {what}: {_cause(error)}."


def _existing_mode(target: Path) -> int | None:
    """The permissions to keep. A rename would overwrite anything, so refuse here."""
    if not target.exists():
        return None
    if not target.is_file():
        kind = "a folder" if target.is_dir() else "not an ordinary file"
        raise OSError(f"it is {kind}. Give the name of a file")
    if not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "read-only")
    return stat.S_IMODE(target.stat().st_mode)


def _cause(error: OSError) -> str:
    if isinstance(error, PermissionError):
        return "permission denied. Close any program that has it open, or write elsewhere"
    if isinstance(error, FileExistsError | NotADirectoryError):
        return "a file stands where one of its folders should be"
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "the disk is full. Make room, or write elsewhere"
    return error.strerror or str(error)


NEW = "new"  # holds the files that are being written
READY = "ready"  # what NEW is renamed once its files are whole and start to move out
_HIDDEN = f".{'[0-9a-f]' * 12}.part"


@contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """Yield a hidden folder in `parent` with an empty NEW inside, and remove it afterwards."""
    parent.mkdir(parents=True, exist_ok=True)
    for each in list(parent.glob(_HIDDEN)):
        with suppress(OSError):  # it is in use
            _clear(each)
    hidden = parent / f".{os.urandom(6).hex()}.part"
    hidden.mkdir()  # tempfile would ignore the umask and make it private
    try:
        with (hidden / "lock").open("ab") as lock:
            with suppress(OSError):  # where there are no locks, nothing is cleared either
                _hold(lock)
            (hidden / NEW).mkdir()
            yield hidden
    finally:
        shutil.rmtree(hidden, ignore_errors=True)


def _clear(hidden: Path) -> None:
    is_foreign = sys.platform != "win32" and hidden.lstat().st_uid != os.geteuid()
    # Until it has NEW, its owner may be about to lock it.
    has_begun = (hidden / NEW).is_dir() or (hidden / READY).is_dir()
    if is_foreign or hidden.is_symlink() or not has_begun:
        return
    with (hidden / "lock").open("ab") as lock:
        _hold(lock)
    (hidden / "lock").unlink()  # Windows refuses while the owner has it open
    for each in list((hidden / READY).glob("*")):
        each.replace(hidden.parent / each.name)  # or half of a batch would be old and half new
    shutil.rmtree(hidden)


def _hold(lock: IO[bytes]) -> None:
    """The system releases the lock when its process ends, however it ends."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)

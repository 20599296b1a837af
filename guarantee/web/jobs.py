"""A run in the background, one at a time, with progress and a way to stop it."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from guarantee.core.errors import InputError
from guarantee.core.notes import Note
from guarantee.web.wording import note_of

Progress = Callable[[int, int], None]
Kind = Literal["simulation", "ranking", "search"]
_KEPT = 4


class _Cancelled(BaseException):
    """Like Ctrl-C, it must pass through every handler on its way out."""


@dataclass
class Job:
    kind: Kind
    address: str  # of its own page
    back: str  # the page that started it
    state: str = "running"  # then done, cancelled or failed
    done: int = 0
    total: int = 0
    passes: int = 1  # with responses, the scenarios are run several times
    result: Any = None
    error: Note | None = None
    cancel: threading.Event = field(default_factory=threading.Event)

    @property
    def words(self) -> str:
        if not self.total:
            return "Ranking the designs" if self.kind == "ranking" else "Preparing the plans"
        if self.kind == "search":
            return f"{self.done / self.total:.0%} of the search"
        again = f", in pass {self.passes}" if self.passes > 1 else ""
        return f"{self.done:,} of {self.total:,} scenarios{again}"

    def finished(self) -> Any:
        if self.state != "done":
            raise InputError(f"That {self.kind} has not finished.")
        return self.result

    def run(self, work: Callable[[Progress], Any]) -> None:
        def progress(done: int, total: int) -> None:
            if self.cancel.is_set():
                raise _Cancelled
            self.passes += 0 < self.total == self.done
            self.done, self.total = done, total

        try:
            self.result = work(progress)
            self.state = "cancelled" if self.cancel.is_set() else "done"
        except _Cancelled:
            self.state = "cancelled"
        except InputError as error:
            self.error, self.state = note_of(error), "failed"
        except Exception:
            self.error, self.state = Note("Something went wrong; the terminal says what."), "failed"
            raise


class Jobs:
    def __init__(self) -> None:
        self._jobs: dict[str, Job] = {}
        self._lock = threading.Lock()

    def running(self) -> Job | None:
        return next((job for job in list(self._jobs.values()) if job.state == "running"), None)

    def start(self, kind: Kind, work: Callable[[Progress], Any], back: str) -> str:
        with self._lock:
            if other := self.running():
                which = "Another" if other.kind == kind else "A"
                raise InputError(f"{which} {other.kind} is running. Wait for it, or cancel it.")
            key = secrets.token_hex(8)
            job = Job(kind, f"/{'search' if kind == 'search' else 'solvency'}/{key}", back)
            self._jobs = dict([*self._jobs.items(), (key, job)][-_KEPT:])
        threading.Thread(target=job.run, args=(work,)).start()
        return key

    def get(self, key: str) -> Job:
        if key not in self._jobs:
            raise InputError("That result is no longer here. Run it again.")
        return self._jobs[key]

    def cancel_all(self) -> None:
        for job in self._jobs.values():
            job.cancel.set()

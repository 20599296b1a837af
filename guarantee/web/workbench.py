"""What the pages share: the registry, the rules, and results kept until the registry changes."""

import secrets
import shutil
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, BinaryIO, TypeVar

from fastapi import Depends, Request

from guarantee.billing.registry import Registry, database_of, rules_dir_of
from guarantee.billing.stored_runs import find_runs
from guarantee.core.errors import InputError
from guarantee.core.provenance import Record, plain, recording
from guarantee.core.years import parse_year
from guarantee.packs.catalogue import all_packs
from guarantee.registry.database import NoRegistryError
from guarantee.registry.filings import filed_years
from guarantee.registry.log import head
from guarantee.risk.assumptions import Assumed
from guarantee.web.jobs import Jobs

ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_UPLOADS_KEPT = 5
_KEPT = 8  # results, each of which may hold a whole year's plans
_FIRST_RULE = "pbgc"
T = TypeVar("T")


class Uploads:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._files: dict[str, Path] = {}
        self._lock = threading.Lock()

    def add(self, name: str, content: BinaryIO) -> str:
        given = Path(name.replace("\\", "/"))
        if given.suffix.lower() not in ENDINGS:
            raise InputError("Choose a CSV, TSV, Excel, ODS or Parquet file.")
        stem = "".join(c if c.isalnum() or c in " -_" else "_" for c in given.stem)[:50].strip()
        token = secrets.token_hex(12)
        path = self._folder / token / f"{stem or 'plans'}{given.suffix.lower()}"
        path.parent.mkdir(parents=True)
        with path.open("wb") as file:
            shutil.copyfileobj(content, file)
        with self._lock:
            self._files[token] = path
            while len(self._files) > _UPLOADS_KEPT:
                shutil.rmtree(self._files.pop(next(iter(self._files))).parent, ignore_errors=True)
        return token

    def path(self, token: str) -> Path:
        if token not in self._files:
            raise InputError("That upload is no longer here. Load the file again.")
        return self._files[token]


class NothingFiledError(InputError):
    """The pages send the user to load a file."""


@dataclass(frozen=True)
class Contents:
    version: Hashable  # the head of the log, which tells the whole state
    years: list[int]
    runs: list[tuple[str, int]]  # the rule and year of each

    def year(self, asked: str | None) -> int:
        if not self.years:
            raise NothingFiledError("The registry has no filings yet.")
        year = parse_year(asked) if asked else self.years[-1]
        if year not in self.years:
            raise InputError(f"The registry has no filings for {year}.")
        return year


class Workbench:
    def __init__(
        self,
        registry: Registry,
        scratch: Path,
        assumed: Assumed,
        assuming: dict[str, Any],  # the arguments that `assumed` was loaded from
        settings: Path | None,
        is_sample: bool,
    ) -> None:
        self.registry, self.database = registry, database_of(registry)
        self.assumed, self.assumptions = assumed, assumed.values
        self.settings, self.is_sample = settings, is_sample
        self.assuming, self.rules_dir = assuming, rules_dir_of(registry)
        # A request can only name one of these, so nothing that it sends is ever loaded as a rule.
        self.packs = {pack.name: pack for pack in all_packs(self.rules_dir)}
        self.uploads, self.jobs = Uploads(scratch / "uploads"), Jobs()
        self._contents = Contents(None, [], [])
        self._results: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

    def contents(self) -> Contents:
        try:
            with self.database.reading() as connection:
                version = head(connection)
                if version != self._contents.version:
                    runs = [(run.rule, run.year) for run in find_runs(connection)]
                    self._contents = Contents(version, filed_years(connection), runs)
        except NoRegistryError:
            self._contents = Contents(None, [], [])
        return self._contents

    def kept(self, contents: Contents, key: tuple[Hashable, ...], make: Callable[[], T]) -> T:
        full_key = (contents.version, *key)
        with self._lock:
            if full_key in self._results:
                self._results.move_to_end(full_key)
                found: T = self._results[full_key]
                return found
        found = make()
        with self._lock:
            self._results[full_key] = found
            while len(self._results) > _KEPT:
                self._results.popitem(last=False)
        return found

    def chosen(self, year: str | None, asked: str | None) -> tuple[Contents, int, str]:
        """The year and the rule: by default the one last issued, for this year if any was."""
        contents = self.contents()
        number = contents.year(year)
        issued = [rule for rule, of_year in contents.runs if of_year == number]
        if asked and asked not in self.packs and asked not in issued:
            raise InputError(f"There is no rule named {asked!r}.")
        others = [rule for rule, _ in contents.runs if rule in self.packs]
        return contents, number, asked or [_FIRST_RULE, *others, *issued][-1]

    def recording(self, **facts: object) -> AbstractContextManager[None]:
        """A result that is made within it states these facts, and what was read for it."""
        return recording(Record(plain(facts) or {}))

    def rule_titles(self) -> dict[str, str]:
        return {name: pack.manifest.title for name, pack in self.packs.items()}


def _workbench(request: Request) -> Workbench:
    found: Workbench = request.app.state.workbench
    return found


Bench = Annotated[Workbench, Depends(_workbench)]

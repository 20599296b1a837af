"""Law that sets no premium: the figures and tests in rules/benefits/, checks/ and bases/."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from pydantic import Field as Constraint

from guarantee.core.shipped import shipped
from guarantee.core.toml_files import Strict, read_toml, validated
from guarantee.packs.changes import parse_changes
from guarantee.packs.manifest import Input, Name
from guarantee.packs.parameters import Parameter, ParameterFile, Value, dated_values
from guarantee.packs.traced_rates import CHANGED, TracedRates


class Check(Strict):
    """A function of the same name is in the folder's checks.py."""

    title: str
    amount: str  # what a flag's amount is
    reference: str
    needs: tuple[Name, ...] = ()  # without any of these, a plan is not assessed


class CheckFile(Strict):
    country: str = ""  # none: it applies everywhere
    currency: str = ""
    by_default: bool = True  # where the user names no country
    proposal: bool = False  # not law, so not even listed unless its country is named
    reads: tuple[Name, ...] = ()  # other rules' fields
    inputs: dict[Name, Input] = Constraint(default_factory=dict)
    checks: dict[Name, Check]


def check_files() -> dict[Path, CheckFile]:
    paths = sorted(shipped("rules").glob("checks/*/checks.toml"))
    return {path.parent: validated(CheckFile, read_toml(path), path) for path in paths}


@dataclass(frozen=True)
class Statute:
    name: str
    parameters: dict[str, Parameter]
    history: dict[str, tuple[Value, ...]]

    def values(self, when: int | date) -> dict[str, Value]:
        """The values on a day, or at the end of a year. A parameter with none then is left out."""
        day = when if isinstance(when, date) else date(when, 12, 31)
        return {
            name: value
            for name, history in self.history.items()
            for value in history
            if value.start <= day <= value.end
        }

    def rates(self, when: int | date, changes: Mapping[str, object] | None = None) -> TracedRates:
        """Those values as a formula reads them, with the user's changes."""
        values = self.values(when)
        for name, new in parse_changes(self, changes or {}, values).items():
            values[name] = Value(new, CHANGED, "Set by the user")
        return TracedRates(self, values, str(when))


def load_statute(folder: Path, year_starts: str = "01-01") -> Statute:
    path = folder / "parameters.toml"
    content = read_toml(path)
    sources = content.pop("sources", {})
    file = validated(ParameterFile, {"sources": sources, "parameters": content}, path)
    history = {
        name: dated_values(parameter, file.sources, year_starts)
        for name, parameter in file.parameters.items()
    }
    return Statute(folder.name, file.parameters, history)

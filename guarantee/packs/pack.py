"""A rule pack: a folder with the law of one premium."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.money import currency_code, minor_unit
from guarantee.core.toml_files import parse_toml, toml_bytes, validated
from guarantee.packs.code import fingerprint, load_module
from guarantee.packs.manifest import FormulaSpec, Input, Manifest
from guarantee.packs.parameters import Parameter, ParameterFile, Value, dated_values
from guarantee.plans.fields import FURTHER_NAMES, PLAN_FIELDS
from guarantee.tables.cells.values import parse_value


@dataclass(frozen=True)
class Formula:
    """One era's arithmetic, with the inputs that it reads."""

    spec: FormulaSpec
    path: Path
    fingerprint: str
    fields: tuple[Field, ...]
    defaults: dict[str, Any]
    calculate: Callable[..., Any]
    prepare: Callable[..., Any] | None
    due_dates: Callable[..., Any] | None
    doubts: Callable[..., Any] | None = None


@dataclass(frozen=True)
class RulePack:
    name: str
    folder: Path
    manifest: Manifest
    parameters: dict[str, Parameter]
    history: dict[str, tuple[Value, ...]]

    def in_currency(self, code: str) -> "RulePack":
        """A proposal's formula rounds to the parameter `minor_unit`, which this sets."""
        code = currency_code(code)
        if not self.manifest.proposal:
            if code == self.manifest.currency:
                return self
            raise InputError(f"The {self.name} rule bills in {self.manifest.currency} only.")
        unit = Parameter(label="Unit to which bills are rounded", minimum=minor_unit(code))
        return replace(
            self,
            manifest=self.manifest.model_copy(update={"currency": code}),
            parameters=self.parameters | {"minor_unit": unit},
            history=self.history | {"minor_unit": (Value(unit.minimum, "confirmed", "ISO 4217"),)},
        )

    def input_fields(self, spec: FormulaSpec) -> tuple[Field, ...]:
        with _blaming(self.folder / "rule.toml", "inputs"):
            return input_fields(spec)

    def formula_for(self, year: int) -> Formula:
        spec = self.manifest.formula_for(year)
        path = self.folder / spec.file
        module = load_module(path)
        if not callable(getattr(module, "formula", None)):
            raise InputError(f"{path}: it must define formula(plan, rates).")
        fields = self.input_fields(spec)
        with _blaming(self.folder / "rule.toml", "a default"):
            defaults = input_defaults(spec)
        hooks = (getattr(module, name, None) for name in ("prepare", "due_dates", "doubts"))
        return Formula(spec, path, fingerprint(path), fields, defaults, module.formula, *hooks)


def load_pack(name: str, folder: Path) -> RulePack:
    """The files are read each time, so an edit always counts, but are parsed only once."""
    contents = (toml_bytes(folder / file) for file in ("rule.toml", "parameters.toml"))
    return _parsed(name, folder, *contents)


@lru_cache(maxsize=64)
def _parsed(name: str, folder: Path, rule: bytes, parameters: bytes) -> RulePack:
    path = folder / "rule.toml"
    manifest = validated(Manifest, parse_toml(rule, path), path)
    path = folder / "parameters.toml"
    content = parse_toml(parameters, path)
    sections = {"sources": content.pop("sources", {}), "parameters": content}
    file = validated(ParameterFile, sections, path)
    history = {}
    for key, parameter in file.parameters.items():
        with _blaming(path, key):
            if parameter.not_below and parameter.not_below not in file.parameters:
                raise InputError(f"not_below names no parameter: {parameter.not_below}")
            history[key] = dated_values(parameter, file.sources, manifest.year_starts)
    return RulePack(name, folder, manifest, file.parameters, history).in_currency(manifest.currency)


def input_fields(spec: FormulaSpec) -> tuple[Field, ...]:
    return tuple(input_field(name, declared) for name, declared in spec.inputs.items())


def input_defaults(spec: FormulaSpec) -> dict[str, Any]:
    return {
        field.name: parse_value(field, declared.default)
        for field, declared in zip(input_fields(spec), spec.inputs.values(), strict=True)
        if declared.default is not None
    }


def input_field(name: str, declared: Input) -> Field:
    common = None if declared.kind and name in FURTHER_NAMES else PLAN_FIELDS.get(name)
    if common is None:
        if declared.kind is None:
            raise InputError(f"{name} is not a common plan field, so it needs a kind")
        common = Field(name, declared.kind, name.replace("_", " ").capitalize())
    elif declared.kind not in (None, common.kind):
        raise InputError(f"{name} is a common plan field of kind {common.kind}")
    return replace(
        common,
        label=declared.label or common.label,
        description=declared.description or common.description,
        synonyms=(*common.synonyms, *declared.synonyms),
        choices=declared.choices or common.choices,
        minimum=common.minimum if declared.minimum is None else declared.minimum,
        maximum=common.maximum if declared.maximum is None else declared.maximum,
        required=declared.required,
        lenient=declared.lenient and not declared.required,
    )


@contextmanager
def _blaming(path: Path, part: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {part}: {str(error).rstrip('.')}.") from error

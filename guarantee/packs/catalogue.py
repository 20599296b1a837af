"""Find rule packs: the user's folders first, then the built-in ones, then installed packages."""

import os
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import TypeAlias

from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field
from guarantee.core.shipped import shipped
from guarantee.packs.pack import RulePack, input_field, load_pack
from guarantee.packs.statutes import check_files
from guarantee.plans.fields import PLAN_FIELDS

ENTRY_POINT_GROUP = "guarantee.rules"

RulesDir: TypeAlias = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None


def find_pack(name: str, rules_dir: RulesDir = None) -> RulePack:
    folders = _local_packs(rules_dir)
    if name not in folders:  # looking through installed packages is slow
        folders = pack_folders(rules_dir)
    if name not in folders:
        name = next((each for each in folders if each.casefold() == name.casefold()), name)
    if name not in folders:
        raise InputError(
            f"There is no rule named {name!r}. {suggestion(name.lower(), folders)} "
            "For a rule of your own, name its folder with --rules-dir."
        )
    return load_pack(name, folders[name])


def all_packs(rules_dir: RulesDir = None) -> list[RulePack]:
    return [load_pack(name, folder) for name, folder in sorted(pack_folders(rules_dir).items())]


def known_fields(rules_dir: RulesDir = None) -> list[Field]:
    """Every field that any rule or early-warning test reads, none of them required.

    Where rules disagree about a field of their own, it is kept as text for each to check.
    """
    fields = dict(PLAN_FIELDS)
    declared = [
        field
        for pack in all_packs(rules_dir)
        for spec in pack.manifest.formulas
        for field in pack.input_fields(spec)
    ]
    declared += (
        input_field(*each) for file in check_files().values() for each in file.inputs.items()
    )
    for field in declared:
        first = fields.setdefault(field.name, replace(field, required=False))
        if (first.kind, first.choices) != (field.kind, field.choices):
            first = replace(first, kind="text", choices={})
        synonyms = tuple(dict.fromkeys([*first.synonyms, *field.synonyms]))
        lenient = first.lenient and field.lenient
        fields[field.name] = replace(first, synonyms=synonyms, lenient=lenient)
    return list(fields.values())


def pack_folders(rules_dir: RulesDir = None) -> dict[str, Path]:
    return _installed_packs() | _local_packs(rules_dir)


def replaces_built_in(pack: RulePack) -> bool:
    built_in = shipped("rules") / pack.name
    return built_in.is_dir() and not built_in.samefile(pack.folder)


def _local_packs(rules_dir: RulesDir) -> dict[str, Path]:
    given = [rules_dir] if isinstance(rules_dir, str | os.PathLike) else list(rules_dir or ())
    folders = _packs_in(shipped("rules"))
    for folder in given:
        found = _packs_in(Path(folder))
        if not found:
            raise InputError(
                f"{folder}: no rule pack here. --rules-dir takes a folder that has a rule.toml, "
                "or a folder of such folders."
            )
        folders |= found
    return folders


def _packs_in(folder: Path) -> dict[str, Path]:
    folder = folder.resolve()
    if (folder / "rule.toml").is_file():
        return {folder.name: folder}
    return {path.parent.name: path.parent for path in folder.glob("*/rule.toml")}


def _installed_packs() -> dict[str, Path]:
    from importlib.metadata import entry_points

    folders = {}
    for point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            spec = find_spec(point.module)
        except ImportError:
            spec = None
        if spec is None or not spec.submodule_search_locations:
            raise InputError(f"The entry point {point.name} = {point.value} names no package.")
        folders[point.name] = Path(next(iter(spec.submodule_search_locations)))
    return folders

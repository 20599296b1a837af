"""Read a list of plans, deriving the fields that follow from others."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.notes import Note, Remedy, warning
from guarantee.core.table import Table
from guarantee.plans import korea
from guarantee.plans.addresses import address_parts, derive_address
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.grades import is_unrated
from guarantee.plans.industries import as_sections, sector_name
from guarantee.plans.plausibility import Reading, plan_doubts
from guarantee.plans.sponsor_file import RISK_FIELDS, take_from_sponsors
from guarantee.tables.cells.units import squeezed
from guarantee.tables.draft import Draft
from guarantee.tables.grid import Grid
from guarantee.tables.layout.headings import bare
from guarantee.tables.source import Source, as_source, unit_pairs

_ID_PARTS = {"ein": 9, "plan_number": 3}  # with their digits
_MEMBER_GROUPS = ("active_members", "deferred_members", "pensioners")
_BALANCE_SHEET = {"assets": ("자산총액", "자산총계"), "liabilities": ("부채총액", "부채총계")}


def read_plans(
    source: Source, fields: Sequence[Field], currency: str | None = None, *, in_korea: bool = False
) -> Table:
    """Like `read_table`, with `plan_id` as the key whether or not it is asked for.

    Figures that are unlikely, in `currency` if it is known, get a warning. In won, or `in_korea`,
    the liabilities are the legal ones.
    """
    wanted = {"plan_id": PLAN_FIELDS["plan_id"]} | {each.name: each for each in fields}
    wanted["plan_id"] = replace(wanted["plan_id"], required=True)
    source, derivable = as_source(source), {"plan_id": list(_ID_PARTS), "sponsor_id": []}
    if source.sponsors is not None:
        wanted.setdefault("sponsor_id", PLAN_FIELDS["sponsor_id"])
        derivable |= {name: [] for name in RISK_FIELDS}
    helpers = [*_ID_PARTS, *(_MEMBER_GROUPS if "participants" in wanted else ())]
    helpers += korea.BASES if "liabilities" in wanted else ()
    draft = Draft(
        source,
        list(wanted.values()),
        identity=("plan_id", *_ID_PARTS),
        helpers=[*(PLAN_FIELDS[name] for name in helpers), *address_parts(wanted.values())],
        derivable=derivable | {"participants": list(_MEMBER_GROUPS)},
        last_resorts={"plan_id": korea.BUSINESS_NUMBER_HEADINGS},
        stand_ins={"liabilities": korea.BASES},
        others=PLAN_FIELDS.values(),
    )
    _doubt_balance_sheet(draft)
    _derive_plan_id(draft)
    if korea.holds_business_numbers(draft.headings.get("plan_id", "")):
        draft.columns["plan_id"] = korea.spelt_alike(draft.columns["plan_id"])
    if "liabilities" in wanted:
        korea.derive_legal_liability(draft, in_korea or currency == "KRW")
    if "participants" in wanted:
        _derive_participants(draft)
    if "sponsor_id" in wanted:
        _derive_sponsor_id(draft)
        draft.columns["sponsor_id"] = korea.spelt_alike(draft.columns["sponsor_id"])
    if "rating" in wanted:
        _settle_ratings(draft)
    if source.sponsors is not None:
        take_from_sponsors(draft, source.sponsors, wanted)
    if "address" in wanted:
        derive_address(draft)
    if "sector" in wanted:
        _name_sectors(draft)
    table = draft.finish("plan_id")
    stated = [name for name, _ in unit_pairs(draft.source.unit)]
    reading = Reading(draft.powers, stated, stored=isinstance(draft.source.data, Grid))
    return replace(table, warnings=[*table.warnings, *plan_doubts(table, currency, reading)])


def _doubt_balance_sheet(draft: Draft) -> None:
    """A Korean file often has the company's totals beside the plan's."""
    present = set(map(bare, draft.layout.headings))
    read = {n for n, names in _BALANCE_SHEET.items() if bare(draft.headings.get(n, "")) in names}
    left = {n for n, names in _BALANCE_SHEET.items() if n in draft.places and present & {*names}}
    if "liabilities" in read - draft.source.columns.keys() and draft.places.keys() & korea.BASES:
        del draft.places["liabilities"], draft.headings["liabilities"]
        draft.columns["liabilities"] = [None] * len(draft.body.rows)
        read.remove("liabilities")
    for name in sorted(read - draft.source.columns.keys()):
        doubt = (
            f"{draft.name}: {draft.headings[name]} is usually the company's figure, not the plan's."
        )
        remedy = Remedy("To say which column holds the plan's", "--column", f"{name}=HEADING")
        if left - read:
            raise InputError(Note(doubt, "column", remedy))
        draft.warnings.append(warning(f"{doubt} It is read as the plan's.", "column", remedy))


def _settle_ratings(draft: Draft) -> None:
    if "rating" in draft.defaults:
        draft.columns["rating"] = [None if is_unrated(e) else e for e in draft.columns["rating"]]
    if not isinstance(draft.source.data, Grid):  # a registry's were settled when they came in
        korea.settle_scale(draft)


def _name_sectors(draft: Draft) -> None:
    sectors = draft.columns["sector"]
    if re.match("businesscode|naics", squeezed(draft.headings.get("sector", ""))):
        draft.columns["sector"] = [code and sector_name(code) for code in sectors]
    elif draft.has_korean or re.search("[가-힣]", "".join(filter(None, set(sectors)))):
        draft.columns["sector"] = as_sections(sectors)


def _parts(draft: Draft, whole: str, names: Sequence[str]) -> list[tuple[int, list[Any]]]:
    """The index and the parts of each record where `whole` is blank and no part is."""
    blanks = draft.blanks(whole)
    if not blanks:
        return []
    needed = draft.known[whole].required and whole not in draft.defaults
    complete = []
    for index, *parts in zip(blanks, *(draft.read(name, blanks) for name in names), strict=True):
        for at, name in enumerate(names):
            if parts[at] is not None or (index, name) in draft.faults:
                continue
            if name in draft.defaults:
                parts[at] = draft.defaults[name]
                if name not in draft.columns:  # or else it is counted with the other defaults
                    draft.defaulted.setdefault(name, []).append(draft.body.rows[index])
            elif needed and whole not in draft.places:
                draft.reject(index, name, f"blank, but {name} is needed to work out {whole}")
        if None not in parts:
            complete.append((index, parts))
        elif any((index, name) in draft.faults for name in names):
            draft.explained.add((index, whole))
    return complete


def _padded(text: str, digits: int) -> str | None:
    """An EIN or a plan number with the zeros that a spreadsheet drops, or None if it is not one."""
    bare = text.removesuffix(".0").replace("-", "").replace(" ", "")
    return bare.zfill(digits) if bare.isascii() and bare.isdigit() and len(bare) <= digits else None


def _name_derived(draft: Draft, whole: str, names: Sequence[str]) -> None:
    draft.headings.setdefault(whole, " + ".join(draft.headings.get(name, name) for name in names))


def _derive_plan_id(draft: Draft) -> None:
    names = list(_ID_PARTS)
    if not draft.has_all(names):
        return
    _name_derived(draft, "plan_id", names)
    for index, parts in _parts(draft, "plan_id", names):
        padded = []
        for (name, digits), part in zip(_ID_PARTS.items(), parts, strict=True):
            if text := _padded(part, digits):
                padded.append(text)
            else:
                draft.reject(index, name, f"must be a number of up to {digits} digits", part)
                draft.explained.add((index, "plan_id"))
        if len(padded) == len(names):
            draft.columns["plan_id"][index] = "-".join(padded)


def _derive_participants(draft: Draft) -> None:
    if draft.has_all(_MEMBER_GROUPS):
        _name_derived(draft, "participants", _MEMBER_GROUPS)
        for index, parts in _parts(draft, "participants", _MEMBER_GROUPS):
            draft.columns["participants"][index] = sum(parts)


def _derive_sponsor_id(draft: Draft) -> None:
    if "sponsor_id" in draft.defaults:
        return
    origin = "ein" if "ein" in draft.places else "plan_id"
    _name_derived(draft, "sponsor_id", [origin])
    if blanks := draft.blanks("sponsor_id"):
        sponsors, plans = draft.columns["sponsor_id"], draft.columns["plan_id"]
        for index, ein in zip(blanks, draft.read("ein", blanks), strict=True):
            sponsors[index] = (_padded(ein, _ID_PARTS["ein"]) or ein) if ein else plans[index]

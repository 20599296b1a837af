"""A second file with each sponsor's probability, rating or score, since filings have none."""

from collections.abc import Collection
from dataclasses import replace

from guarantee.core.errors import InputError, RowsError, by_cause, counted
from guarantee.core.notes import Note, warning
from guarantee.core.table import Table
from guarantee.plans import korea
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.grades import is_unrated
from guarantee.tables.draft import Draft
from guarantee.tables.grid import listed
from guarantee.tables.source import Source, as_source

RISK_FIELDS = ("insolvency_probability", "rating", "failure_score")
_SOLVED_FROM = "sponsor_equity"
_ID, _EIN = PLAN_FIELDS["sponsor_id"], PLAN_FIELDS["ein"]
_KEY = replace(_ID, required=True, synonyms=(*_ID.synonyms, _EIN.name, *_EIN.synonyms))


def sponsor_key(sponsor: str) -> str:
    """One spelling for a registration number, whose hyphens and leading zeros are often lost."""
    digits = sponsor.removesuffix(".0").replace("-", "").replace(" ", "")
    return digits.lstrip("0") if digits.isdigit() and len(digits) > 6 else sponsor


def take_from_sponsors(draft: Draft, sponsors: Source, wanted: Collection[str]) -> None:
    """A plan that says anything of its own risk takes nothing. No default overrides a sponsor."""
    if not (names := [name for name in RISK_FIELDS if name in wanted]):
        draft.warnings.append("The sponsors' file has no effect: no figure here depends on risk.")
        return
    given = _read(sponsors, names)
    row_of = {key: at for at, key in enumerate(given.columns[_KEY.name])}
    keys = [sponsor_key(each or "") for each in draft.columns[_KEY.name]]
    own = [name for name in (*names, _SOLVED_FROM) if name in wanted]
    taken = kept = 0
    for index, key in enumerate(keys):
        if key not in row_of or not _describes(given.columns, names, row_of[key]):
            continue
        if _describes(draft.columns, own, index):
            kept += 1
            continue
        taken += 1
        for name in names:
            draft.columns[name][index] = given.columns[name][row_of[key]]
            if not draft.known[name].required:
                draft.explained.add((index, name))
    for name in given.headings.keys() - {_KEY.name}:
        draft.headings.setdefault(name, f"{given.headings[name]} in {given.source}")
    said = f"{given.source} gives the risk of {counted(taken, 'plan')} of {len(keys):,}"
    said += f"; {kept:,} had their own, which wins." if kept else "."
    draft.warnings.append(Note(said) if taken else warning(said))
    draft.warnings += given.warnings
    if unmatched := sorted(row_of.keys() - set(keys), key=row_of.__getitem__):
        spelt = [given.columns["as_written"][row_of[key]] for key in unmatched]
        said = f"{given.source}: no plan belongs to {counted(len(unmatched), 'sponsor')}"
        draft.warnings.append(warning(f"{said}: {listed(spelt, 5)}.", "unmatched_sponsors"))


def _describes(columns: dict[str, list[object]], names: Collection[str], at: int) -> bool:
    cells = ((name, columns[name][at]) for name in names)
    return any(x is not None and not (name == "rating" and is_unrated(str(x))) for name, x in cells)


def _read(sponsors: Source, names: Collection[str]) -> Table:
    """The options that read the plans do not reach this file, so its errors offer none."""
    source = replace(as_source(sponsors), skip_invalid=False)
    try:
        draft = Draft(source, [_KEY, *map(PLAN_FIELDS.__getitem__, names)], identity=[_KEY.name])
    except InputError as error:
        raise InputError(error.note.finding) from None
    if draft.places.keys().isdisjoint(names):
        raise InputError(f"{draft.name}: no column for {' or '.join(names)}.")
    if "rating" in names:
        korea.settle_scale(draft)
    written = draft.columns["as_written"] = draft.columns[_KEY.name]
    draft.columns[_KEY.name] = [each and sponsor_key(each) for each in written]
    try:
        return draft.finish(_KEY.name).checked()
    except RowsError as error:
        raise InputError(error.worded(by_cause(error.problems), could_skip=False)) from None

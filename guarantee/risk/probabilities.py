"""Each sponsor's one-year probability of insolvency: given, looked up, solved for, or a mix."""

from dataclasses import replace
from decimal import Decimal

import numpy as np

from guarantee.core.errors import FieldError, InputError, Problem, counted
from guarantee.core.notes import Note, Remedy, warning
from guarantee.core.table import Table
from guarantee.levy.design import Design
from guarantee.levy.grade_mix import MIX, Grade, likeliest, unrated_rows
from guarantee.plans.grades import in_default, is_unrated, letter_grade, long_term
from guarantee.plans.sponsor_file import RISK_FIELDS
from guarantee.risk.sections import Assumptions, Credit
from guarantee.risk.sponsors import MARKET_FIELDS, NO_EQUITY, market_probabilities

_BY_RATING, _RATING_TABLE = "probability_is_by_rating", "rating_table"
_GIVEN = RISK_FIELDS[0]


def with_probabilities(table: Table, assumptions: Assumptions, needed: bool) -> Table:
    """Adds the column `probability`. A rule sees it too, unless it can read the plan's score."""
    present = table.headings.keys() | table.defaulted.keys()
    grades = _grades_in_mix(assumptions.credit)
    table = _with_mix(table, grades)
    mean = float(sum(each.share * each.insolvency_probability for each in grades))
    if needed and not grades and present.isdisjoint((*RISK_FIELDS, *MARKET_FIELDS)):
        said = f"{table.source}: no column for insolvency_probability, rating or failure_score."
        either = f"FIELD=HEADING, or assume one, as in --default {_GIVEN}=0.5%"
        remedy = Remedy("To name one", "--column", either)
        raise InputError(Note(said, "no_input", remedy, field=_GIVEN))
    known, for_rules = list(table.columns[_GIVEN]), list(table.columns[_GIVEN])
    problems, looked_up, by_rating = [], 0, [False] * len(table)
    solved = market_probabilities(table, assumptions.rates.initial)
    for index, (rating, score) in enumerate(
        zip(table.columns["rating"], table.columns["failure_score"], strict=True)
    ):
        if table.columns[MIX][index]:
            known[index], by_rating[index] = mean, True
        if known[index] is not None:
            continue
        try:
            if index in solved:
                known[index] = solved[index]
            else:
                known[index] = probability_of(rating, score, assumptions.credit)
                looked_up += 1
        except FieldError as fault:
            if needed or fault.field == "rating":
                gap = None if fault.field == "rating" else _market_gap(table, index)
                problems.append(gap or table.problem(index, fault.field, fault.cause))
            continue
        if score is None:
            for_rules[index] = Decimal(repr(known[index]))
            by_rating[index] = index not in solved and bool(letter_grade(rating or ""))
    origins = {
        "comes from a rating or a score": looked_up,
        "is solved from the sponsor's equity and debt, and is risk-neutral": len(solved),
    }
    notes = [f"The probability of {counted(n, 'plan')} {how}." for how, n in origins.items() if n]
    return replace(
        table,
        columns=table.columns | {"probability": known, _GIVEN: for_rules, _BY_RATING: by_rating},
        warnings=[*table.warnings, *notes],
    ).without(problems)


def as_the_rule_rates(table: Table, design: Design) -> Table:
    """A rule whose table of ratings is its own looks a rating up there, as it does in `levy`.

    An unrated sponsor stands at the likeliest grade, and `assess` tries the others.
    """
    at, grades = unrated_rows(table)
    if grades:
        filled = {name: list(table.columns[name]) for name in ("rating", _GIVEN)}
        for name, cells in filled.items():
            value = getattr(likeliest(grades), name)
            for index in at:
                cells[index] = value
        table = replace(table, columns=table.columns | filled)
    parameter = design.pack.parameters.get(_RATING_TABLE)
    is_own = parameter and (not parameter.assumption or _RATING_TABLE in design.changes)
    has_value = all(_RATING_TABLE in period.values for period in design.periods)
    if not (is_own and has_value and "rating" in design.formula.spec.inputs):
        return table
    pairs = zip(table.columns[_GIVEN], table.columns[_BY_RATING], strict=True)
    filed = [None if by_rating else given for given, by_rating in pairs]
    return replace(table, columns=table.columns | {_GIVEN: filed})


def probability_of(rating: str | None, score: Decimal | None, credit: Credit) -> float:
    if score is not None and credit.scores:
        scores = sorted(credit.scores)
        return float(np.interp(float(score), scores, [credit.scores[each] for each in scores]))
    if rating is None or is_unrated(rating):
        raise FieldError(_GIVEN, "blank, and there is no rating or failure_score")
    for key in (rating, rating.upper(), long_term(rating), letter_grade(rating)):
        if key in credit.ratings:
            return credit.ratings[key]
    if in_default(rating):
        return 1.0
    raise FieldError("rating", f"unknown; give it one with --assume credit.ratings.{rating}=VALUE")


def _grades_in_mix(credit: Credit) -> tuple[Grade, ...]:
    """From strongest to weakest, so that a small change of the mix moves a sponsor by one grade."""
    shares = {name: Decimal(repr(share)) for name, share in credit.unrated_mix.items() if share}
    grades = (
        Grade(name, share / sum(shares.values()), Decimal(repr(_probability_in_mix(name, credit))))
        for name, share in shares.items()
    )
    return tuple(sorted(grades, key=lambda each: (each.insolvency_probability, each.rating)))


def _with_mix(table: Table, grades: tuple[Grade, ...]) -> Table:
    """Marks the plans of the sponsors of which nothing is known."""
    sponsors, ratings = table.columns["sponsor_id"], table.columns["rating"]
    others = (table.columns[name] for name in (_GIVEN, "failure_score", *MARKET_FIELDS))
    described = {
        sponsor
        for sponsor, rating, *figures in zip(sponsors, ratings, *others, strict=True)
        if not is_unrated(rating) or figures.count(None) < len(figures)
    }
    unrated = set(sponsors) - described if grades else set()
    mixes = [grades if sponsor in unrated else None for sponsor in sponsors]
    said = (
        f"No probability, rating or score is given for {counted(len(unrated), 'sponsor')} "
        f"({counted(len(mixes) - mixes.count(None), 'plan')}), so each figure is a mean over the "
        "grades of an assumed mix. It says nothing of any one sponsor's strength, and no "
        "standard error covers the mix itself."
    )
    remedy = Remedy("The mix is credit.unrated_mix. To give ratings", "--sponsors", "FILE")
    notes = [*table.warnings, warning(said, "unrated", remedy)] if unrated else table.warnings
    return replace(table, columns=table.columns | {MIX: mixes}, warnings=notes)


def _probability_in_mix(grade: str, credit: Credit) -> float:
    try:
        return probability_of(grade, None, credit)
    except FieldError:
        raise InputError(
            f"credit.unrated_mix has the grade {grade}, which credit.ratings lacks."
        ) from None


def _market_gap(table: Table, index: int) -> Problem | None:
    """Why a row that gives some of its sponsor's market figures gets no probability from them."""
    blank = [name for name in MARKET_FIELDS if table.columns[name][index] is None]
    if not blank:
        return table.problem(index, "sponsor_equity", NO_EQUITY)
    if len(blank) < len(MARKET_FIELDS):
        return table.problem(index, blank[0], "blank, but needed to solve for the probability")
    return None

"""Each sponsor's one-year probability of insolvency: given, looked up, solved for, or drawn."""

from bisect import bisect_right
from dataclasses import replace
from decimal import Decimal
from hashlib import blake2b
from itertools import accumulate

import numpy as np

from guarantee.core.errors import FieldError, InputError, Problem, counted
from guarantee.core.notes import Note, Remedy, warning
from guarantee.core.table import Table
from guarantee.levy.design import Design
from guarantee.plans.grades import in_default, is_unrated, letter_grade, long_term
from guarantee.risk.sections import Assumptions, Credit
from guarantee.risk.sponsors import MARKET_FIELDS, NO_EQUITY, market_probabilities

_BY_RATING, _RATING_TABLE = "probability_is_by_rating", "rating_table"
RISK_FIELDS = ("insolvency_probability", "rating", "failure_score")
_GIVEN = RISK_FIELDS[0]


def with_probabilities(table: Table, assumptions: Assumptions, needed: bool, seed: int) -> Table:
    """Adds the column `probability`. A rule sees it too, unless it can read the plan's score."""
    present = table.headings.keys() | table.defaulted.keys()
    drawn: set[int] = set()
    if needed and any(assumptions.credit.unrated_mix.values()):
        table, drawn = _with_drawn_grades(table, assumptions.credit, seed)
    elif needed and present.isdisjoint((*RISK_FIELDS, *MARKET_FIELDS)):
        said = f"{table.source}: no column for insolvency_probability, rating or failure_score."
        either = f"FIELD=HEADING, or assume one, as in --default {_GIVEN}=0.5%"
        remedy = Remedy("To name one", "--column", either)
        raise InputError(Note(said, "no_input", remedy, field=_GIVEN))
    known, for_rules = list(table.columns[_GIVEN]), list(table.columns[_GIVEN])
    problems, looked_up, by_rating = [], 0, [False] * len(table)
    solved = market_probabilities(table, assumptions.rates.initial)
    for index, (given, rating, score) in enumerate(
        zip(*(table.columns[n] for n in RISK_FIELDS), strict=True)
    ):
        if given is not None:
            continue
        try:
            if index in solved:
                known[index] = solved[index]
            else:
                known[index] = probability_of(rating, score, assumptions.credit)
                looked_up += index not in drawn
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
    """A rule whose table of ratings is its own looks a rating up there, as it does in `levy`."""
    parameter = design.pack.parameters.get(_RATING_TABLE)
    is_own = parameter and (not parameter.assumption or _RATING_TABLE in design.changes)
    has_value = all(_RATING_TABLE in period.values for period in design.periods)
    if not (is_own and has_value and "rating" in design.formula.spec.inputs):
        return table
    cells = zip(table.columns[_GIVEN], table.columns[_BY_RATING], strict=True)
    filed = [None if by_rating else given for given, by_rating in cells]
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


def _with_drawn_grades(table: Table, credit: Credit, seed: int) -> tuple[Table, set[int]]:
    """Rates the sponsors of which nothing is known, and gives the indexes of their plans."""
    sponsors, ratings = table.columns["sponsor_id"], list(table.columns["rating"])
    others = (table.columns[name] for name in (_GIVEN, "failure_score", *MARKET_FIELDS))
    described = {
        sponsor
        for sponsor, rating, *figures in zip(sponsors, ratings, *others, strict=True)
        if not is_unrated(rating) or figures.count(None) < len(figures)
    }
    unrated = set(sponsors) - described
    if not unrated:
        return table, set()
    # From strongest to weakest, so that a small change of the mix moves a sponsor by one grade.
    mix = sorted(
        (_probability_in_mix(grade, credit), grade, share)
        for grade, share in credit.unrated_mix.items()
        if share
    )
    *edges, total = accumulate(share for _, _, share in mix)
    grades = {each: mix[bisect_right(edges, total * _uniform(seed, each))][1] for each in unrated}
    drawn = {index for index, sponsor in enumerate(sponsors) if sponsor in grades}
    for index in drawn:
        ratings[index] = grades[sponsors[index]]
    note = warning(
        f"No probability, rating or score is given for {counted(len(unrated), 'sponsor')} "
        f"({counted(len(drawn), 'plan')}), so their grades are drawn at random from "
        f"credit.unrated_mix, with seed {seed}. They say nothing of any one sponsor, and the "
        "standard errors do not cover this draw.",
        "drawn_grades",
        Remedy("To see how much it matters", "--seed", verb="try another"),
    )
    columns = table.columns | {"rating": ratings}
    return replace(table, columns=columns, warnings=[*table.warnings, note]), drawn


def _probability_in_mix(grade: str, credit: Credit) -> float:
    try:
        return probability_of(grade, None, credit)
    except FieldError:
        raise InputError(
            f"credit.unrated_mix has the grade {grade}, which credit.ratings lacks."
        ) from None


def _uniform(seed: int, sponsor: str) -> float:
    digest = blake2b(f"{seed}:{sponsor}".encode(), digest_size=6, person=b"grade").digest()
    return int.from_bytes(digest) / 2**48


def _market_gap(table: Table, index: int) -> Problem | None:
    """Why a row that gives some of its sponsor's market figures gets no probability from them."""
    blank = [name for name in MARKET_FIELDS if table.columns[name][index] is None]
    if not blank:
        return table.problem(index, "sponsor_equity", NO_EQUITY)
    if len(blank) < len(MARKET_FIELDS):
        return table.problem(index, blank[0], "blank, but needed to solve for the probability")
    return None

"""The fund's book: plans grouped by sponsor, in an order that the file's own cannot change."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import counted
from guarantee.core.notes import Note, warning
from guarantee.plans.groups import NOT_STATED
from guarantee.risk.exposure import Exposure, Floats, floats
from guarantee.risk.sections import Credit
from guarantee.risk.unrated import Unrated
from guarantee.simulation.draws import Keys, name_keys
from guarantee.simulation.kernel.records import Grade, Plan
from guarantee.tables.grid import listed

Whole = NDArray[np.int64]

_NODE_SPACING = 0.3  # in log-odds
_TYPICAL_MEMBERS = 1000
NO_TAPER = 1e30  # a slope at which any shortfall has the whole chance


@dataclass(frozen=True)
class Book:
    order: Whole  # each plan's row in the exposure
    records: Floats  # a row for each plan, with the fields of `Plan`
    plan_keys: Keys
    method: Whole  # by plan: the premium method whose rates it follows
    starts: Whole  # each sponsor's first plan, and then the number of plans
    sponsor_ids: list[str]  # by sponsor, as are the next five
    sponsor_names: list[str | None]
    keys: Keys
    probability: Floats
    is_unrated: NDArray[np.bool_]
    sector: Whole
    nodes: "Nodes"
    sectors: list[str]
    notes: list[str]

    @cached_property
    def plans(self) -> Plan:
        return Plan(*np.ascontiguousarray(self.records.T))

    def described(self, sponsor: int) -> str:
        key, name = self.sponsor_ids[sponsor], self.sponsor_names[sponsor]
        return f"{name} (sponsor {key})" if name else f"Sponsor {key}"


def book_of(exposure: Exposure) -> Book:
    ids, sponsors = (exposure.table.columns[name] for name in ("plan_id", "sponsor_id"))
    stated = [name or NOT_STATED for name in exposure.table.columns["sector"]]
    sectors = sorted(set(stated))
    code = {name: number for number, name in enumerate(sectors)}
    sizes = exposure.liabilities.tolist()
    # Within a sponsor the largest plan comes first, and gives the sector.
    order = np.array(sorted(range(len(ids)), key=lambda at: (sponsors[at], -sizes[at], ids[at])))
    names = np.array(sponsors, dtype=object)[order]
    starts = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])
    probability, sector = exposure.probability[order], np.array([code[s] for s in stated])[order]
    highest = np.maximum.reduceat(probability, starts)
    lowest = np.minimum.reduceat(probability, starts)
    spans = np.maximum.reduceat(sector, starts) != np.minimum.reduceat(sector, starts)
    notes: list[str] = []
    for differs, what, kind in (
        (highest != lowest, "probability, so it takes the highest", warning),
        (spans, "sector, so it takes its largest plan's", Note),
    ):
        if mixed := list(names[starts][differs]):
            said = f"The plans of {counted(len(mixed), 'sponsor')} disagree on its {what}"
            notes.append(kind(f"{said}: {listed(mixed, 5)}.", "sponsors_differ"))
    # Sponsors of one sector and probability run together, and share their chances of failing.
    is_unrated = np.isin(order[starts], exposure.unrated.at)
    kinds = (highest, is_unrated, sector[starts])
    by_sector = np.lexsort(kinds)
    counts = np.diff(np.r_[starts, len(ids)])
    order = order[np.lexsort([np.repeat(each, counts) for each in kinds])]
    given = exposure.table.columns.get("sponsor_name", [None] * len(ids))
    called = {sponsors[at]: given[at] for at in order[::-1].tolist() if given[at]}
    in_order = names[starts][by_sector].tolist()
    return Book(
        order,
        np.column_stack(_plans(exposure))[order],
        name_keys(f"plan {ids[at]}" for at in order),
        exposure.bases.method[order] if exposure.bases else np.zeros_like(order),
        np.r_[0, np.cumsum(counts[by_sector])],
        in_order,
        list(map(called.get, in_order)),
        name_keys(f"sponsor {name}" for name in in_order),
        highest[by_sector],
        is_unrated[by_sector],
        sector[starts][by_sector],
        nodes_of(highest[by_sector]),
        sectors,
        notes,
    )


def _plans(exposure: Exposure) -> Plan:
    def per_unit(amounts: Floats, base: Floats = exposure.liabilities, blank: float = 0) -> Floats:
        return np.divide(amounts, base, out=np.full(len(base), float(blank)), where=base > 0)

    terms, claim = exposure.assumptions.plan, exposure.assumptions.claim
    participants = floats(exposure.table, "participants")
    size = np.nan_to_num(np.maximum(participants, 1) / _TYPICAL_MEMBERS, nan=1)
    own = per_unit(exposure.outgo, exposure.funding_liabilities, np.nan)
    above_usual = np.nan_to_num(np.clip(own, 0, 3 * terms.benefit_rate) - terms.benefit_rate)
    return Plan(
        assets=exposure.assets,
        liabilities=exposure.liabilities,
        participants=np.nan_to_num(participants),
        equity_share=exposure.equity_share,
        duration=exposure.duration,
        dispersion=exposure.dispersion,
        benefit_rate=terms.benefit_rate + terms.outgo_persistence * above_usual,
        transfer_rate=terms.transfer_rate * size**terms.transfer_by_size,
        exit_rate=np.minimum(terms.exit_rate * size**terms.exit_by_size, 1),
        funding_basis=per_unit(exposure.funding_liabilities, blank=1),
        premium_basis=per_unit(exposure.premium_liabilities, blank=1),
        cover=exposure.cover,
        unsecured=exposure.cover - per_unit(exposure.pledged),
        guaranteed=per_unit(exposure.guaranteed),
        guarantor_stands=exposure.guarantor_stands,
        ending_share=np.full(len(size), claim.ending_share),
        ending_slope=np.full(len(size), 1 / max(claim.ending_taper, 1 / NO_TAPER)),
    )


class Nodes(NamedTuple):
    """Probabilities on a fixed lattice, which stand for the sponsors' own."""

    probability: Floats
    below: Whole  # by sponsor, which lies between this node and the next
    blend: Floats  # by sponsor: the weights of those two, for what is near proportional to it


def nodes_of(probability: Floats) -> Nodes:
    inner = np.clip(probability, 1e-7, 1 - 1e-4)
    lower, part = np.divmod(np.log(inner / (1 - inner)) / _NODE_SPACING, 1)
    lattice = np.union1d(lower, lower + 1)
    nodes, below = 1 / (1 + np.exp(-lattice * _NODE_SPACING)), np.searchsorted(lattice, lower)
    blend = np.column_stack([(1 - part) / nodes[below], part / nodes[below + 1]])
    return Nodes(nodes, below, blend * probability[:, None])


def yearly_odds(probability: Floats, credit: Credit, years: int) -> Floats:
    """By sponsor and year: the odds that give each probability among those that have survived.

    Survivors have mostly met good years, which tend to last. This makes up for it, to first order.
    """
    lift = np.exp(np.outer(probability, survivors_lifts(credit, years)))
    found: Floats = base_odds(probability, credit)[:, None] * lift
    return found


def survivors_lifts(credit: Credit, years: int) -> Floats:
    found: Floats = credit.sensitivity**2 * (np.cumsum(credit.persistence ** np.arange(years)) - 1)
    return found


def grades_of(unrated: Unrated, credit: Credit) -> Grade:
    def odds(probability: Floats) -> Floats:
        inner = np.clip(probability, 1e-12, 1 - 1e-12)
        return inner / (1 - inner)

    shares, own = unrated.shares, unrated.probabilities
    return Grade(
        drawn_above=np.cumsum(shares) - shares,
        share=shares,
        probability=own,
        credit=odds(own) / odds(shares @ own),
        odds=base_odds(own, credit),
    )


def base_odds(probability: Floats, credit: Credit) -> Floats:
    """The odds e^a that give each probability on average, once the year's shocks are added to a."""
    spread = math.hypot(credit.sensitivity, credit.sector_sensitivity)
    distinct, where = np.unique(probability, return_inverse=True)
    odds = np.where(distinct < 1, 0.0, np.inf)
    inner = np.flatnonzero((distinct > 0) & (distinct < 1))
    for part in np.array_split(inner, len(inner) // 2000 + 1):
        odds[part] = np.exp(_intercepts(distinct[part], spread))
    return odds[where]


def _intercepts(probability: Floats, spread: float) -> Floats:
    # The trapezoid rule converges very fast on a smooth integrand, at any sensitivity.
    shocks = np.arange(-8, 8 + spread, 0.6 / max(spread, 1))
    weights = np.exp(-(shocks**2) / 2)
    weights /= weights.sum()
    smaller = np.minimum(probability, 1 - probability)  # the other half is its mirror image
    intercept = np.log(smaller / (1 - smaller))
    for _ in range(100):
        odds = np.exp(intercept[:, None] + spread * shocks)
        chance = odds / (1 + odds)
        mean, slope = (chance * weights).sum(axis=1), (chance / (1 + odds) * weights).sum(axis=1)
        # Newton's method on the logarithm, which is concave, so it cannot diverge.
        step = np.log(smaller / mean) * mean / slope
        moving = np.abs(step) > 1e-11  # each stops by itself, whatever else is in the file
        if not moving.any():
            break
        intercept += step * moving
    return np.where(probability > 0.5, -intercept, intercept)

"""The work of one batch of scenarios: draw the economy, run the kernel, and roll the fund."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from guarantee.core.errors import InputError
from guarantee.risk.exposure import Floats
from guarantee.simulation.book import NO_TAPER, Whole, survivors_lifts
from guarantee.simulation.draws import Keys, normals, scenario_keys
from guarantee.simulation.economy import Economy, economy
from guarantee.simulation.fund import balance_sheet
from guarantee.simulation.kernel.records import (
    MOST_REVALUED,
    ROW_BYTES,
    WIDTH,
    Block,
    Fate,
    Markets,
    Move,
    Switches,
    Terms,
    Totals,
)
from guarantee.simulation.model import Model, Outcome, Paths, Sums


def run_batch(
    model: Model, scenarios: Whole, weights: Floats, stop: NDArray[np.bool_] | None = None
) -> Outcome:
    assumptions, years, count = model.assumptions, model.years, len(scenarios)
    # The last block is filled with scenarios that carry no weight, and are then dropped.
    scenarios = np.resize(scenarios, math.ceil(count / WIDTH) * WIDTH)
    weights = np.r_[weights, np.zeros(len(scenarios) - count)]
    keys = scenario_keys(model.seed, scenarios)
    world = economy(assumptions, years, scenarios, keys, model.imposed, model.riskless)
    _check_moves(model, world)
    sums = _run_kernel(model, world, scenarios, keys, weights, stop)

    totals = Totals(*sums["totals"].swapaxes(0, 1))
    bills = sums["premiums"].reshape(len(model.programs), years, len(keys))
    for design, program in enumerate(model.programs):
        bills[design, 0] = program.opening
        bills[design] *= program.scale
    lost = 1 - assumptions.claim.recovery
    claims = lost * totals.shortfall
    accounts = balance_sheet(assumptions, world, claims, totals.taken_over, bills)
    paths: dict[str, Any] = accounts._asdict() | {
        "claims": claims,
        "expected_claims": lost * totals.expected,
        "discount": np.cumprod(1 / (1 + world.rate), axis=0),
        "bills": bills,
        "taken_over": totals.taken_over,
        "failures": totals.failures,
        "extra_contributions": totals.extra_contributions,
    }
    totals.participants[:] *= (1 + assumptions.plan.participant_growth) ** np.c_[1 : years + 1]
    for name in ("plans", "participants", "assets", "liabilities"):
        paths[name] = np.where(scenarios < model.counted, getattr(totals, name), np.nan)

    def summed(kind: str) -> Sums:
        sectors = lost * sums[f"{kind}_by_sector"]
        return Sums(
            sums[f"{kind}_by_plan"].T * [[lost], [lost**2]],
            np.array([(sectors * weights).sum(axis=1), (sectors**2 * weights).sum(axis=1)]),
        )

    kept = Paths(**{name: path[..., :count] for name, path in paths.items()})
    so_far = sums["billed_so_far"][:-1, 0].reshape(len(model.book.order), -1)
    return Outcome(kept, summed("expected"), summed("drawn"), np.diff(so_far, axis=0, prepend=0))


def _check_moves(model: Model, world: Economy) -> None:
    move = np.abs(world.change(model.assumptions.claim.spread_share)).max()
    duration = model.book.plans.duration.max()
    if move * duration > MOST_REVALUED:
        raise InputError(
            f"Interest rates move by {100 * move:.1f} points in one year, and the simulation can "
            f"value a plan of duration {duration:.3g} only for moves of up to "
            f"{100 * MOST_REVALUED / duration:.1f}. Check the rates and their volatility."
        )


def _run_kernel(
    model: Model, world: Economy, scenarios: Whole, keys: Keys, weights: Floats, stop: Any
) -> dict[str, Floats]:
    # Numba is slow to load, and a comparison of bills alone does not need it.
    from guarantee.simulation.compiled_premiums import addresses
    from guarantee.simulation.kernel.block import run_block
    from guarantee.simulation.kernel.sponsor import no_failures

    book, years, plans = model.book, model.years, model.book.records
    if model.riskless.bonds:  # see `_markets`
        plans = np.column_stack(book.plans._replace(dispersion=-(book.plans.duration**2)))
    # With the scenario as their last axis; each block gets its own part of these.
    sums = {
        "totals": np.zeros((years, len(Totals._fields), len(keys))),
        "premiums": np.zeros((len(model.programs) * years, len(keys))),
        "expected_by_sector": np.zeros((len(book.sectors), len(keys))),
        "drawn_by_sector": np.zeros((len(book.sectors), len(keys))),
    }
    markets = _markets(model, world)
    drawn = {
        "markets": np.stack(markets, axis=1),
        "moves": np.concatenate([np.stack(move, axis=1) for move in _moves(model, world)]),
        "hazards": _hazards(model, world, keys),
        "weights": weights,
    }
    by_plan = {f"{kind}_by_plan": np.zeros((len(book.order), 2)) for kind in ("expected", "drawn")}
    itemised = np.zeros(0, bool) if model.itemised is None else model.itemised.ravel()
    by_plan["billed_so_far"] = np.zeros(
        (len(book.order) * len(model.programs) * itemised.any() + 1, 2)
    )
    shared = {
        "itemised": itemised,
        "plans": plans,
        "plan_keys": book.plan_keys,
        "method": np.minimum(book.method + 1, len(drawn["moves"]) // years - 1),
        "starts": book.starts,
        "like_the_last": model.like_the_last,
        "fates": _aligned(np.ones((years + 1, len(Fate._fields), WIDTH))),
        "sponsor_keys": book.keys,
        "odds": model.odds,
        "is_unrated": book.is_unrated,
        "grades": np.column_stack(model.grades),
        "lifts": survivors_lifts(model.assumptions.credit, years),
        "sector": book.sector,
        "node": book.nodes.below,
        "blend": book.nodes.blend,
        "programs": addresses(model.programs),
        "stop": np.zeros(1, bool) if stop is None else stop,
    }
    # Arrays can arrive from a cluster read-only, for which Numba would compile a second kernel.
    shared = {name: np.require(array, requirements=["C", "W"]) for name, array in shared.items()}
    terms = _terms(model)
    switches = _switches(model, terms)
    for first in range(0, len(keys), WIDTH):
        part = np.s_[..., first : first + WIDTH]
        own = {name: _aligned(array[part]) for name, array in (sums | drawn).items()}
        own["chances"] = _chances(model, world.cycle[part], markets.migration[part], terms)
        block = Block(scenario_keys=keys[part].copy(), **shared, **by_plan, **own)
        on = switches._replace(counts=bool(scenarios[first] < model.counted))
        run_block(block, terms, on, no_failures(years))
        for name, array in sums.items():
            array[part] = own[name]
    return sums | by_plan


def _markets(model: Model, world: Economy) -> Markets:
    assumptions = model.assumptions
    credit, share = assumptions.credit, assumptions.claim.spread_share
    bonds = world.bonds(assumptions.plan.bond_duration, assumptions.rates.spread_kept)
    risen, change = world.level(share) - world.level(share)[0], world.change(share)
    bend = change * (risen + change / 2)
    if model.riskless.bonds:  # with a dispersion of −duration², this is a bond's correction
        bend = np.full_like(change, world.convexity(share))
    with_cycle = credit.migration_volatility * credit.migration_correlation
    return Markets(
        bonds=bonds,
        equity_excess=world.held_equity - bonds,
        growth=(1 + world.level(0 if model.riskless.liabilities else share)) * world.longevity,
        change=change,
        bend=bend,
        migration=np.exp(credit.migration_drift + with_cycle * world.cycle),
    )


def _moves(model: Model, world: Economy) -> list[Move]:
    """The funding rate's move against the termination rate, and then each premium method's."""
    own = world.level(model.assumptions.claim.spread_share)
    if model.bases is None:
        return [Move(0 * own, 0 * own)]
    corporate, moves = world.level(1), []
    for rate in (model.bases.funding_rates(corporate), *model.bases.premium_rates(corporate)):
        change, bend = rate - own, ((rate - own[0]) ** 2 - (own - own[0]) ** 2) / 2
        moves.append(Move(change - change[0], (bend - bend[0]) * (not model.riskless.bonds)))
    return moves


def _hazards(model: Model, world: Economy, keys: Keys) -> Floats:
    credit = model.assumptions.credit
    shocks = (normals(f"sector {name}", model.years, keys) for name in model.book.sectors)
    common = credit.sensitivity * world.cycle
    return np.exp(np.concatenate([common + credit.sector_sensitivity * each for each in shocks]))


def _chances(model: Model, cycle: Floats, migration: Floats, terms: Terms) -> Floats:
    from guarantee.simulation.kernel.averaged_credit import failure_chances

    if model.node_odds is None:
        return np.zeros((1, WIDTH))
    credit = model.assumptions.credit
    common = np.exp(credit.sensitivity * cycle) * np.cumprod(migration, axis=0) / migration
    return _aligned(
        failure_chances(model.node_odds, common, terms.own_migration, credit.sector_sensitivity)
    )


def _terms(model: Model) -> Terms:
    plan, claim, credit = model.assumptions.plan, model.assumptions.claim, model.assumptions.credit
    own_step = credit.migration_volatility * math.sqrt(1 - credit.migration_correlation**2)
    values = dict(plan) | dict(claim) | {"own_migration": own_step}
    scale = model.programs[0].scale if model.responds else 0
    values |= {f"response_{name}": scale * each for name, each in model.assumptions.response}
    return Terms(*(float(values[name]) for name in Terms._fields))


def _switches(model: Model, terms: Terms) -> Switches:
    plans = model.book.plans
    own_loops = {
        "restates": model.bases is not None,
        "adapts": any(
            (terms.derisking, terms.exit_by_funding, plans.transfer_rate.any(), model.responds)
        ),
        "responds": model.responds,
        "has_own_returns": bool(terms.return_volatility),
        "averages": model.node_odds is not None,
        "migrates": model.assumptions.credit.migrates or bool(model.book.is_unrated.any()),
    }
    in_the_main_loop = (
        *(terms.voluntary_rate, terms.voluntary_deficit_rate, terms.expense_rate),
        *(terms.distress_loss, terms.missed_contributions, model.riskless.bonds),
        *((plans.ending_share < 1).any(), (plans.ending_slope < NO_TAPER / 2).any()),
        *(plans.dispersion.any(), plans.guaranteed.any(), (plans.unsecured != plans.cover).any()),
    )
    return Switches(
        **own_loops, counts=False, is_plain=not any((*own_loops.values(), *in_the_main_loop))
    )


def _aligned(values: Floats) -> Floats:
    """A copy that starts on a cache line, and half a row from where the kernel's own rows do.

    A processor stalls on a load whose address ends like that of a store just before it.
    """
    spare = np.empty(values.size + WIDTH)
    skip = (ROW_BYTES // 2 - spare.ctypes.data) % ROW_BYTES // 8
    block = spare[skip : skip + values.size].reshape(values.shape)
    block[...] = values
    return block

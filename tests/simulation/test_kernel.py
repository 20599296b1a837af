"""The kernel against the model written plainly in NumPy, on the same draws."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit
from scipy.stats import norm

import guarantee
from guarantee.risk.assumptions import load_assumptions
from guarantee.simulation import draws
from guarantee.simulation.book import base_odds
from guarantee.simulation.economy import Imposed, economy
from guarantee.simulation.estimates import expected_shortfall, quantiles, tail_weights
from guarantee.simulation.futures import run_model
from guarantee.simulation.solvency import run_of
from guarantee.simulation.stresses import stressed

SCENARIOS, YEARS = 300, 8


def series(x):
    return 1 + x + x**2 / 2 + x**3 / 6 + x**4 / 24


def true_normal(bits):
    """At the quantile of the sum of the four uniforms in `bits`, so it ranks as `bell` does."""
    total = sum((((bits >> shift) % 2**16) + 0.5) / 2**16 for shift in (0, 16, 32, 48))
    tail = np.minimum(total, 4 - total)
    return np.sign(total - 2) * norm.isf((tail**4 - 4 * np.maximum(tail - 1, 0) ** 4) / 24)


def plain_numpy(exposure, exp=series, normal=draws.bell):
    """docs/simulation.md, for PBGC's rule of 2024. Arrays are by plan and scenario."""
    assumptions, table, scenarios = exposure.assumptions, exposure.table, np.arange(SCENARIOS)
    keys = draws.scenario_keys(7, scenarios)
    world = economy(assumptions, YEARS, scenarios, keys, Imposed())
    terms, credit, fund, claim = (
        getattr(assumptions, n) for n in ("plan", "credit", "fund", "claim")
    )

    def column(name):
        return getattr(exposure, name)[:, None]

    def named(kind):
        return draws.name_keys(f"{kind} {each}" for each in table.columns[f"{kind}_id"])[:, None]

    def own_draw(kind, year):
        step = np.uint64((year + 1) * int(draws.GOLDEN) % 2**64)
        return normal(draws.mix((named(kind) ^ keys) + step))

    def held(duration, share, year):
        moved = world.rate_change[year] + share * world.spread_change[year]
        return (1 + world.rate[year] + share * world.spread[year]) * np.exp(-duration * moved)

    bits = draws.mix(named("sponsor") ^ keys)
    fails_below, leaves_below = ((bits >> 24) + 0.5) / 2**40, ((bits % 2**24) + 0.5) / 2**24
    ends_below = (draws.mix(named("sponsor") ^ keys ^ np.uint64(0xE7D1)) >> 24) / 2**40
    sector = np.array([draws.normals(f"sector {n}", YEARS, keys) for n in table.columns["sector"]])
    log_odds = np.log(base_odds(exposure.probability, credit))[:, None]
    assets, owed, cover = column("assets"), column("liabilities"), column("cover")
    heads = np.array(table.columns["participants"], float)[:, None]
    size, opening_level = heads / 1000, np.clip(assets / owed, 0.5, 1.5)

    rate = world.rate + claim.spread_share * world.spread

    def log_value(at):
        return -column("duration") * (at - rate[0]) + column("dispersion") * (at - rate[0]) ** 2 / 2

    def on_basis(name, rates, year):
        gaps = [log_value(rates[t]) - log_value(rate[t]) for t in (0, year)]
        return owed * column(name) / column("liabilities") * exp((gaps[1] - gaps[0]) / 8) ** 8

    funding_rates = premium_rates = rate
    if exposure.bases:
        funding_rates = exposure.bases.funding_rates(world.rate + world.spread)
        premium_rates = exposure.bases.premium_rates(world.rate + world.spread)[-1]
    live, survival, staying = np.ones(bits.shape, bool), 1.0, 1.0
    fund_assets, fund_owed, rows = fund.assets, fund.liabilities, []
    for year in range(YEARS):
        wages = (1 + assumptions.wages.growth) ** year
        unfunded = np.maximum(on_basis("premium_liabilities", premium_rates, year) - assets, 0)
        variable = np.minimum(52 * np.ceil(unfunded / 1000), 686 * wages * heads)
        income = ((101 * wages * heads + variable) * live).sum(axis=0)

        level = np.clip(assets / owed, 0.5, 1.5)
        equities = np.clip(column("equity_share") - terms.derisking * (level - opening_level), 0, 1)
        leaving = terms.exit_rate * size**terms.exit_by_size
        leaving = np.minimum(leaving * exp(terms.exit_by_funding * (level - 1)), 1)
        settled = terms.transfer_rate * size**terms.transfer_by_size
        settled = settled * exp(terms.transfer_by_funding * (level - 1))
        assets, owed = np.maximum(assets - settled * owed, 0), owed * (1 - settled)
        heads = heads * (1 - terms.transfer_members * settled) * (1 + terms.participant_growth)

        target = on_basis("funding_liabilities", funding_rates, year)
        paid = terms.normal_cost_rate * target * (assets <= terms.funding_ceiling * target)
        paid = paid + terms.deficit_payment_rate * np.maximum(target - assets, 0)
        paid += terms.voluntary_rate * target
        paid += terms.voluntary_deficit_rate * np.maximum(owed - assets, 0)
        bonds = held(terms.bond_duration, assumptions.rates.spread_kept, year)
        noise = terms.return_volatility
        gross = equities * world.held_equity[year] + (1 - equities) * bonds
        gross *= exp(noise * own_draw("plan", year) - noise**2 / 2)
        benefits = terms.benefit_rate * target
        assets = np.maximum(assets * (1 - terms.expense_rate) + paid - benefits, 0) * gross
        closing = (
            rate[year] + world.rate_change[year] + claim.spread_share * world.spread_change[year]
        )
        owed = (owed * (1 + terms.normal_cost_rate) - benefits) * (1 + rate[year])
        owed *= exp((log_value(closing) - log_value(rate[year])) / 8) ** 8 * world.longevity[year]

        remembered = sum(credit.persistence**k for k in range(1, year + 1))
        shocks = (
            credit.sensitivity * world.cycle[year] + credit.sector_sensitivity * sector[:, year]
        )
        chance = expit(
            log_odds + credit.sensitivity**2 * column("probability") * remembered + shocks
        )
        left = np.maximum(assets - claim.missed_contributions * paid * gross, 0)
        short = (cover * owed - (1 - claim.distress_loss) * left) * (cover * owed > left)
        ending = claim.ending_share + 0 * short
        if claim.ending_taper:
            ending *= np.clip((1 - left / (cover * owed)) / claim.ending_taper, 0, 1)
        expected = (survival * chance * staying * ending * short).sum(axis=0)
        survival = survival * (1 - chance)
        taken = live & (survival < fails_below) & (short > 0) & (ends_below < ending)
        lost = (1 - claim.recovery) * (short * taken).sum(axis=0)
        staying = staying * np.where(assets >= terms.exit_threshold * cover * owed, 1 - leaving, 1)
        live &= (survival >= fails_below) & (staying >= leaves_below)
        link, step = credit.migration_correlation, credit.migration_volatility
        own = step * np.sqrt(1 - link**2) * own_draw("sponsor", year)
        log_odds = log_odds + credit.migration_drift + step * link * world.cycle[year]
        log_odds = log_odds + 16 * np.log(exp(own / 16))

        fund_bonds = held(fund.bond_duration, assumptions.rates.spread_kept, year)
        earned = fund.equity_share * world.equity[year] + (1 - fund.equity_share) * fund_bonds
        spent = (fund.benefit_rate + fund.expense_rate) * fund_owed
        fund_assets = (fund_assets + income - spent) * earned + (cover * owed * taken).sum(axis=0)
        fund_assets -= lost
        fund_owed = (
            fund_owed * (1 - fund.benefit_rate) * held(fund.duration, claim.spread_share, year)
        )
        fund_owed = fund_owed * world.longevity[year] + (cover * owed * taken).sum(axis=0)
        counts = [(each * live).sum(axis=0) for each in (1, heads, assets, owed)]
        rows.append(
            (lost, (1 - claim.recovery) * expected, *counts, income, fund_assets - fund_owed)
        )
    return np.array(rows).transpose(1, 0, 2)


# What lets the kernel take its shorter loop.
NEW_PARTS_OFF = dict.fromkeys(
    [
        *("credit.migration_drift", "credit.migration_volatility", "plan.voluntary_rate"),
        *("plan.voluntary_deficit_rate", "plan.expense_rate", "plan.derisking"),
        *("plan.return_volatility", "plan.transfer_rate", "plan.exit_by_funding"),
        *("claim.distress_loss", "claim.missed_contributions", "claim.ending_taper"),
    ],
    0,
) | {"claim.ending_share": 1}


def kernel_paths(basis, assume):
    plans = guarantee.sample_plans("us", 150).drop(columns=["plan_type", "employees"])
    options = {"scenarios": SCENARIOS, "years": YEARS, "seed": 7, "liability_basis": basis}
    assume = assume | {"fund.assets": 5e8, "fund.liabilities": 4e8}
    found = run_of(guarantee.simulate_fund(plans, "pbgc", 2024, assume=assume, **options))
    # The expected claims here are for each sponsor's drawn credit; test_parts.py has the average.
    return found.exposure, run_model(replace(found.model, node_odds=None), found.settings).paths


@pytest.mark.parametrize(
    ("basis", "assume"), [("as-given", NEW_PARTS_OFF), ("as-given", {}), ("us-funding", {})]
)
def test_the_kernel_agrees_with_plain_numpy(basis, assume):
    exposure, paths = kernel_paths(basis, assume)
    *exact, premiums, position = plain_numpy(exposure)
    assert np.count_nonzero(paths.claims) > 300
    names = ("claims", "expected_claims", "plans", "participants", "assets", "liabilities")
    for name, figures in zip(names, exact, strict=True):
        np.testing.assert_allclose(getattr(paths, name), figures, rtol=1e-9, err_msg=name)
    np.testing.assert_allclose(paths.premiums[0], premiums, rtol=1e-5)
    np.testing.assert_allclose(paths.unfunded + paths.saved[0], position, rtol=1e-6, atol=1000)


@pytest.mark.parametrize("basis", ["as-given", "us-funding"])
def test_the_kernels_shortcuts_hardly_move_a_years_mean(basis):
    """Against the true exponential and normal. A draw near its limit may fall the other way."""
    exposure, paths = kernel_paths(basis, {})
    claims, *exact, premiums, position = plain_numpy(exposure, np.exp, true_normal)
    names = ("expected_claims", "plans", "participants", "assets", "liabilities")
    pairs = {name: (getattr(paths, name), each) for name, each in zip(names, exact, strict=True)}
    pairs["premiums"] = paths.premiums[0], premiums
    for name, (found, true) in pairs.items():
        np.testing.assert_allclose(found.mean(axis=1), true.mean(axis=1), rtol=0.01, err_msg=name)
    assert paths.claims.mean() == pytest.approx(claims.mean(), rel=0.02)
    assert (paths.unfunded + paths.saved[0]).mean() == pytest.approx(position.mean(), rel=0.01)


@pytest.mark.parametrize("assume", [NEW_PARTS_OFF, {}])
@pytest.mark.parametrize("stress", [None, "largest-deficits"])
def test_a_sponsor_takes_nothing_from_the_one_before_it(assume, stress):
    """Sponsors of one sector and grade share work, so a book must equal the sum of its halves."""
    plans = guarantee.sample_plans("us", 300)
    assume = assume | {"stress.largest_deficits": 1000}

    def paths(some):
        found = run_of(guarantee.simulate_fund(some, "pbgc", 2024, scenarios=50, assume=assume))
        model = stressed(found.model, stress)[0] if stress else found.model
        assert model.like_the_last.any()
        return run_model(model, found.settings).paths

    is_odd = plans.groupby("sponsor_id").ngroup() % 2 == 1
    whole, odd, even = paths(plans), paths(plans[is_odd]), paths(plans[~is_odd])
    for name in ("claims", "expected_claims", "failures", "assets"):
        halves = getattr(odd, name) + getattr(even, name)
        np.testing.assert_allclose(getattr(whole, name), halves, rtol=1e-9, err_msg=name)


def test_the_cheap_normal_has_a_normals_moments():
    z = draws.bell(draws.mix(np.arange(4_000_000, dtype=np.uint64) * draws.GOLDEN))
    assert [(z**n).mean() for n in range(1, 5)] == pytest.approx([0, 1, 0, 3], abs=0.01)
    assert (z > 2).mean() == pytest.approx(norm.sf(2), abs=0.001)


def test_the_spread_has_the_stated_moments_and_rates_do_not_drift():
    assumptions, scenarios = load_assumptions(), np.arange(100_000)
    world = economy(assumptions, 10, scenarios, draws.scenario_keys(0, scenarios), Imposed())
    rates = assumptions.rates
    assert world.rate[9].mean() == pytest.approx(rates.initial, abs=3e-4)
    assert world.spread[9].mean() == pytest.approx(rates.spread, abs=1e-4)
    assert np.corrcoef(world.spread[8:])[0, 1] == pytest.approx(rates.spread_persistence, abs=0.01)
    shocks = [world.spread_change[0], world.rate_change[0], np.log(world.equity[0])]
    stated = [1, rates.spread_rate_correlation, rates.spread_equity_correlation]
    assert np.corrcoef(shocks)[0] == pytest.approx(stated, abs=0.01)


@pytest.mark.parametrize("lag", [0, 1])
def test_the_economy_has_the_stated_moments(lag):
    assumptions = load_assumptions(
        None, {"credit.equity_lag": lag, "equity.rate_correlation": -0.4, "rates.drift": 1}
    )
    scenarios = np.arange(200_000)
    world = economy(assumptions, 6, scenarios, draws.scenario_keys(0, scenarios), Imposed())
    rates, credit = assumptions.rates, assumptions.credit
    excess = np.log(world.equity / (1 + world.rate))
    decay = np.exp(-rates.reversion * 5)
    assert world.rate[5].mean() == pytest.approx(
        rates.mean + (rates.initial - rates.mean) * decay, abs=2e-4
    )
    variance = rates.volatility**2 * (1 - decay**2) / (2 * rates.reversion)
    assert world.rate[5].var() == pytest.approx(variance, rel=0.015)
    assert np.corrcoef(excess[0], world.rate_change[0])[0, 1] == pytest.approx(-0.4, abs=0.01)
    assert world.cycle.var(axis=1) == pytest.approx(np.ones(6), abs=0.015)
    assert np.corrcoef(world.cycle[2:4])[0, 1] == pytest.approx(credit.persistence, abs=0.01)
    link = -credit.equity_correlation * np.sqrt(1 - credit.persistence**2)
    assert np.corrcoef(world.cycle[3], excess[3 - lag])[0, 1] == pytest.approx(link, abs=0.01)


@pytest.mark.parametrize("sensitivity", [0, 0.5, 5])
@pytest.mark.parametrize("probability", [1e-7, 0.003, 0.5, 0.97])
def test_the_intercept_gives_the_mean_probability(probability, sensitivity):
    assume = {"credit.sensitivity": sensitivity, "credit.sector_sensitivity": 0}
    (odds,) = base_odds(np.array([probability]), load_assumptions(None, assume).credit)
    mean, _ = quad(lambda z: expit(np.log(odds) + sensitivity * z) * norm.pdf(z), -12, 12, epsabs=0)
    assert mean == pytest.approx(probability, rel=1e-6)


def test_expected_shortfall_counts_ties_at_the_edge():
    losses = np.array([0.0] * 995 + [100.0] * 5)
    assert quantiles(losses, [0.99])[0].value == 0
    assert expected_shortfall(losses, 0.99).value == pytest.approx(50)
    assert tail_weights(losses, 0.99) @ losses == pytest.approx(50)


def test_standard_errors_match_the_spread_of_repeated_estimates():
    samples = np.random.default_rng(0).exponential(size=(400, 5000))
    for estimate in (lambda x: quantiles(x, [0.99])[0], lambda x: expected_shortfall(x, 0.99)):
        values, errors = np.array([estimate(sample) for sample in samples]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.15)

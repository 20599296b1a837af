"""Pricing against a QuantLib loop over the same plans. Exits 1 if the target is missed."""

import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import QuantLib as ql

from benchmarks.harness import guarantee, hardware, run_once, show, time_function, time_processes
from guarantee.pricing.models import value_exposure
from guarantee.pricing.options import fair_rate, put
from guarantee.risk.assumptions import load_assumptions
from guarantee.risk.exposure import read_filed

PLANS = 30_000
TIMES_QUANTLIB = 20


def quantlib_puts(plans: list[list[float]], share_engine: bool) -> list[tuple[float, ...]]:
    """Each plan's put, delta and vega, from an engine of its own or from one that is requoted."""
    today, days = ql.Date(1, 1, 2025), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    exercise = ql.EuropeanExercise(today + 365)
    rates = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, days))
    spot, sigma, calendar = ql.SimpleQuote(1), ql.SimpleQuote(1), ql.NullCalendar()

    def engine_on(spot: ql.SimpleQuote, sigma: ql.SimpleQuote) -> ql.PricingEngine:
        flat = ql.BlackConstantVol(today, calendar, ql.QuoteHandle(sigma), days)
        surface = ql.BlackVolTermStructureHandle(flat)
        return ql.AnalyticEuropeanEngine(
            ql.BlackScholesProcess(ql.QuoteHandle(spot), rates, surface)
        )

    engine, found = engine_on(spot, sigma), []
    for assets, owed, volatility in plans:
        if share_engine:
            spot.setValue(assets)
            sigma.setValue(volatility)
        else:
            engine = engine_on(ql.SimpleQuote(assets), ql.SimpleQuote(volatility))
        option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, owed), exercise)
        option.setPricingEngine(engine)
        found.append((option.NPV(), option.delta(), option.vega()))
    return found


def main() -> int:
    print(f"{hardware()}\n\n{PLANS:,} synthetic US plans, one year")
    assumptions = load_assumptions()
    with TemporaryDirectory() as folder:
        path, out = Path(folder, "plans.csv"), Path(folder, "out.csv")
        run_once(guarantee("sample", "us", "--plans", str(PLANS), "--out", path))
        (whole,) = time_processes(guarantee("price", path, "--out", out), repeat=3)
        exposure = read_filed(path, need_probability=True).exposure(assumptions)
    show("guarantee price, CSV to CSV", whole)

    values = value_exposure(exposure, assumptions)
    inputs = (exposure.assets, values.owed, values.volatility)
    plans = np.column_stack(inputs).tolist()
    np.testing.assert_allclose(np.transpose(quantlib_puts(plans, True)), values.put, 1e-9, 1e-4)
    rows = np.column_stack([*inputs, exposure.probability]).tolist()
    one_rate = partial(fair_rate, cover=1.0, correlation=0.3, recovery=0.11)
    jobs = {
        "QuantLib puts, an engine for each plan": lambda: quantlib_puts(plans, False),
        "QuantLib puts, one engine": lambda: quantlib_puts(plans, True),
        "puts": lambda: put(*inputs),
        "puts and fair premiums": lambda: value_exposure(exposure, assumptions),
        "the same with jumps": lambda: value_exposure(exposure, assumptions, "jump"),
        "fair premiums, one call for each plan": lambda: [one_rate(*row) for row in rows],
    }
    times = []
    for label, job in jobs.items():
        show(label, measure := time_function(job, repeat=3))
        times.append(measure.seconds)
    separate, shared, puts, everything, *_ = times
    met = shared / puts >= TIMES_QUANTLIB
    print(
        f"  The same puts: {shared / puts:.0f} x as fast as one engine (target at least "
        f"{TIMES_QUANTLIB} x: {'met' if met else 'MISSED'}), {separate / puts:.0f} x as one each.\n"
        f"  With fair premiums, which the loops omit: {shared / everything:.0f} x and "
        f"{separate / everything:.0f} x."
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())

"""Every data frame that the Python interface gives, from the files of command_inputs.py."""

import inspect

import guarantee
from tests.command_outputs import CASES

_FLOWS = "data/synthetic-cash-flows.csv"
_FUTURES = {"scenarios": 40, "years": 2, "workers": 1}
_TABLES = {"benefit (members)": "members plans parameters"}  # where the command has no --table
_LISTINGS = {"account": ["A", "2025-01-31"], "export": [2024], "history": ["A"]}
_LISTINGS |= dict.fromkeys(["bills", "journal", "log", "payments", "runs"], ())


def _results():
    """Each result, by the name of its command's case."""
    us, roster, sponsors, members = (
        guarantee.TableSource(f"{name}.csv", skip_invalid=True)
        for name in ("us", "roster", "sponsors", "members-us")
    )
    fund, panel = guarantee.Registry("fund.db"), guarantee.Registry("panel.db")
    staff = {"date": "2025-12-31", "currency": "KRW"}
    basis = {"discount_rate": "3.5%", "salary_growth": "3%", "retirement_age": 60}
    study = {"scenarios": 100, "resamples": 2, "years": 2, "insolvency_probability": "1%"}
    designs, sweep = ["pbgc:2024", "flat:2024"], {"participant_cap": [300, 900]}
    history = {"history": "history.csv"}

    yield "alm", guarantee.plan_alm(roster, assets="900m", **staff, **study)
    yield "backtest", guarantee.backtest_model(panel, "pbgc", 2021, scenarios=40, **history)
    yield "benefit (members)", guarantee.compute_benefits(members, "pbgc", 2026)
    yield "billing aged", fund.aged("2025-01-31")
    yield "billing balance", fund.balance("2025-01-31")
    yield (
        "calibrate defaults",
        guarantee.calibrate_defaults("data/synthetic-cohorts.csv", cumulative="cumulative.csv"),
    )
    yield "calibrate markets", guarantee.calibrate_markets("data/synthetic-markets.csv")
    yield "calibrate plans", guarantee.calibrate_plans(panel, rule="pbgc", **history)
    yield "calibrate sponsors", (fit := guarantee.calibrate_sponsors(sponsors, target="failed"))
    yield "calibrate sponsors (score)", guarantee.score_sponsors(fit.model, "ratios.csv")
    yield "compare", guarantee.compare_designs(us, designs, revenue="5m", sweep=sweep, **_FUTURES)
    yield "ias19", guarantee.ias19_accounts("data/synthetic-ias19.csv", currency="EUR")
    yield "levy", guarantee.compute_levies(us, "pbgc", 2024)
    yield "premium", guarantee.plan_premium(_FLOWS, 2025, participants=1200, assets="80m")
    yield "price", guarantee.price_guarantee(us, rule="pbgc", year=2024)
    yield "project", guarantee.project_system()
    yield "simulate", guarantee.simulate_fund(us, "pbgc", 2024, sensitivity=True, **_FUTURES)
    valued = guarantee.value_roster(
        "data/synthetic-roster-kr.csv", assets="1.5bn", **staff, **basis
    )
    yield "value", valued
    yield "value (cash flows)", guarantee.value_cash_flows(_FLOWS, discount_rate="3%")
    yield "watch", guarantee.watch_plans(us, earlier="data/synthetic-us.csv", year=2024)


def frames():
    for name, result in _results():
        yield f"{name}: to_frame()", result.to_frame()
        takes = inspect.signature(result.to_frame).parameters
        if "steps" in takes:
            yield f"{name}: to_frame(steps=True)", result.to_frame(steps=True)
        if "table" in takes:
            for table in _TABLES.get(name, CASES[name].tables).split():
                yield f"{name}: to_frame({table})", result.to_frame(table)
    fund = guarantee.Registry("fund.db")
    for method, arguments in _LISTINGS.items():
        yield f"Registry.{method}", getattr(fund, method)(*arguments)
    yield "list_assumptions", guarantee.list_assumptions()
    yield "list_rules", guarantee.list_rules()
    yield "rule_parameters", guarantee.rule_parameters("pbgc", 2024)
    for country in ("us", "uk", "kr"):
        yield f"sample_plans({country})", guarantee.sample_plans(country, 5)

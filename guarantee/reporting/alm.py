"""An ALM study as a screen and as a report."""

from dataclasses import replace
from typing import Any

from guarantee.actuarial.alm.alm_plan import AlmPlan
from guarantee.actuarial.alm.settings import YEARLY
from guarantee.core.display import Display, percent
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Bars, Fan, Lines, Series
from guarantee.reporting.kit.page import Figure, Pages, Pair, Report, Section
from guarantee.result import by_title, sheets_of, table_of

_YEARS = Axis("Years from now", "year")
_COLOURS = {"Resampled": 0, "Plain": 1, "Present": 2, "Without risk": 7}


def _percent(rate: float) -> str:
    return percent(rate, 2)


def _with_error(estimate: dict[str, float]) -> str:
    return f"{_percent(estimate['value'])} ± {_percent(estimate['standard_error'])}"


def _figures(title: str, columns: dict[str, Any], *notes: str) -> Sheet:
    """Text that is aligned as figures, after a first column of labels."""
    return Sheet(title, columns, dict.fromkeys(list(columns)[1:], "number"), notes=notes)


def _rows(sheet: Sheet, column: str, value: str) -> dict[str, Any]:
    keep = [at for at, cell in enumerate(sheet.columns[column]) if cell == value]
    return dict(sheet.where(keep).columns)


def _about(summary: dict[str, Any]) -> str:
    counts = (counted(summary[f"{noun}s"], noun) for noun in ("member", "scenario", "resample"))
    return f"{', '.join(counts)}, seed {summary['seed']}"


def _headline(plan: AlmPlan) -> Sheet:
    summary = plan.summary
    money, share = Display(summary["currency"]).compact, f"{100 * summary['confidence']:.4g}%"
    rows = {
        "Liability today": money(summary["liability"]),
        "Legal liability: the greater of that and termination": money(summary["legal_liability"]),
        "Assets today": money(summary["assets"]),
        "Funded, on the legal liability": f"{summary['funding_ratio'] or 0:.1%}",
        "Deficit, on the legal liability": money(summary["deficit"]),
        f"Level return: funded throughout in {share} of scenarios": _with_error(
            summary["level_return"]
        ),
        "Mean of the returns that each year needs": _with_error(summary["yearly_return"]),
    }
    columns = {"": list(rows), " ": list(rows.values())}
    return _figures(_about(summary), columns, "± is one standard error.")


def _by_year(plan: AlmPlan) -> Sheet:
    sheets, money = by_title(sheets_of(plan)), Display(plan.summary["currency"]).compact
    liability, cost, benefits, assets = (
        _rows(sheets["years"], "measure", name)
        for name in ("liability", "normal_cost", "benefits", "assets")
    )
    amounts = {
        "liability": liability["p50"],
        "liability,_95th": liability["p95"],
        "normal_cost": cost["p50"],
        "benefits": benefits["p50"],
        "assets": assets["p50"],
    }
    columns = {
        "year": liability["year"],
        **{name: list(map(money, cells)) for name, cells in amounts.items()},
        "yearly_return": ["", *map(_percent, sheets["returns"].columns["yearly_return"])],
    }
    earned = "each yearly return" if plan.summary["target"] == YEARLY else "the target"
    return _figures("Medians by year", columns, f"The assets earn {earned} for certain.")


def _allocations(plan: AlmPlan) -> Sheet:
    sheets, summary = by_title(sheets_of(plan)), plan.summary
    weights, money = sheets["weights"].columns, Display(summary["currency"]).compact
    labels = ["Expected return", "Volatility", "Chance of staying funded", "Fair premium"]
    columns = {"": [*weights["asset_class"], *labels]}
    for row in sheets["allocations"].records():
        rates = [*weights[row["allocation"]], row["expected_return"], row["volatility"]]
        rest = [f"{row['always_funded']:.1%}", money(row["fair_premium"])]
        columns[row["allocation"]] = [*map(_percent, rates), *rest]
    return _figures(
        f"Allocations for a target of {_percent(summary['target_return'])}",
        columns,
        "The chance of staying funded allows for investment risk.",
        "The premium is for one year, with an insolvency probability of "
        f"{100 * summary['insolvency_probability']:.4g}%.",
    )


def alm_overview(plan: AlmPlan) -> list[Sheet]:
    return [_headline(plan), _by_year(plan), _allocations(plan)]


def _fan(title: str, sheet: Sheet, measure: str) -> Fan:
    rows = _rows(sheet, "measure", measure)
    paths: dict[float, Any] = {level: rows[f"p{level}"] for level in (5, 25, 50, 75, 95)}
    return Fan(title, rows["year"], paths, _YEARS, Axis("", sheet.kinds["p50"], sheet.currency))


def _lead(plan: AlmPlan) -> str:
    summary = plan.summary
    money, premiums = Display(summary["currency"]).compact, summary["fair_premium"]
    needed = (
        f"A certain return of {_percent(summary['level_return']['value'])} a year would keep the "
        f"plan fully funded for {counted(summary['years'], 'year')} in "
        f"{100 * summary['confidence']:.4g}% of scenarios."
    )
    if summary["legal_liability"] > summary["liability"] and summary["deficit"]:
        rest = "The rest is on the lower, ongoing one. " if summary["ongoing"] else ""
        needed = (
            f"The plan is {summary['funding_ratio']:.0%} funded on its legal liability, and "
            f"{money(summary['deficit'])} short. {rest}{needed}"
        )
    if summary["allocation"] is None:
        return needed
    held = table_of(plan, "allocations").records()[-1]
    return (
        f"{needed} The resampled allocation for {_percent(summary['target_return'])} has risk of "
        f"its own, and stays funded in {held['always_funded']:.0%} of them. It takes the fair "
        f"premium from {money(premiums['present'])} to {money(premiums['resampled'])}."
    )


def _investing(plan: AlmPlan) -> Section:
    sheets = by_title(sheets_of(plan))
    frontiers = {n: _rows(sheets["frontier"], "frontier", n) for n in ("plain", "resampled")}
    names, weights = sheets["classes"].columns["asset_class"], sheets["weights"].columns
    returns = Axis("Expected return", "rate")
    curves = Lines(
        "Efficient frontiers",
        [
            Series(n.capitalize(), f["volatility"], f["expected_return"])
            for n, f in frontiers.items()
        ],
        Axis("Volatility", "rate"),
        returns,
        references={"Target": plan.summary["target_return"]},
        colours=_COLOURS,
    )
    held = {
        name.capitalize(): weights[name] for name in sheets["allocations"].columns["allocation"]
    }
    mixes = [
        Lines(
            f"Weights along the {title} frontier",
            [Series(name, rows["expected_return"], rows[f"weight_{name}"]) for name in names],
            returns,
            Axis(kind="share", limits=(0, 1)),
        )
        for title, rows in frontiers.items()
    ]
    return Section(
        "The allocation",
        "The plain frontier takes the estimates as true. The resampled one averages the frontiers "
        "of many histories that could have given them, so it holds more classes and ends sooner.",
        [
            _allocations(plan),
            Pair(curves, Bars("Allocations", names, held, Axis(kind="share"), colours=_COLOURS)),
            Pair(*mixes),
        ],
    )


def _funding(plan: AlmPlan) -> Section:
    sheets, summary = by_title(sheets_of(plan)), plan.summary
    years, by_year = sheets["years"], sheets["returns"].columns
    last = sheets["allocations"].columns["allocation"][-1]
    chances = [
        Series(name.removeprefix("funded_").replace("_", " ").capitalize(), by_year["year"], cells)
        for name, cells in by_year.items()
        if name.startswith("funded_")
    ]
    needed = Lines(
        "Return required each year",
        [Series("", by_year["year"], by_year["yearly_return"])],
        _YEARS,
        Axis(kind="rate"),
        markers=True,
        references={"Level": summary["level_return"]["value"]},
    )
    return Section(
        "The required return",
        "The level return is the same every year, and is set by the hardest. Each yearly return is "
        "just enough for its year, given those before it.",
        [
            replace(_headline(plan), title=""),
            Pair(
                needed,
                Lines(
                    "Chance of being funded", chances, _YEARS, Axis(kind="share"), colours=_COLOURS
                ),
            ),
            Pair(
                _fan("Assets with certain returns", years, "assets"),
                _fan(f"Assets in the {last} allocation", years, f"assets_{last}"),
            ),
        ],
    )


def alm_pages(plan: AlmPlan) -> Pages:
    sheets, summary = by_title(sheets_of(plan)), plan.summary
    years, rates, money = sheets["years"], sheets["rates"], Display(summary["currency"]).compact
    figures = [
        Figure("Liability", money(summary["liability"]), f"assets {money(summary['assets'])}"),
        *(
            Figure(label, _percent(found["value"]), f"± {_percent(found['standard_error'])}")
            for label, found in (
                ("Level return", summary["level_return"]),
                ("Mean yearly return", summary["yearly_return"]),
            )
        ),
        *(
            Figure("Fair premium", money(premium), f"{name} allocation")
            for name in ("present", "resampled")
            if (premium := summary["fair_premium"][name]) is not None
        ),
    ]
    obligations = Section(
        "What the plan will owe",
        "Nobody joins. The normal cost and the benefits are those of the year that starts then.",
        [
            _fan("Liability", years, "liability"),
            Pair(_fan("Normal cost", years, "normal_cost"), _fan("Benefits", years, "benefits")),
            Pair(
                _fan("Discount rate", rates, "discount_rate"), _fan("Pay rise", rates, "pay_rise")
            ),
            _by_year(plan),
        ],
    )
    inputs = Section(
        "Inputs and assumptions",
        f"{_about(summary)}.",
        [sheets["classes"], sheets["assumptions"]],
    )
    report = Report(
        "Required return and allocation",
        _about(summary),
        _lead(plan),
        figures,
        [_investing(plan), _funding(plan), obligations, inputs],
    )
    return report, [replace(_headline(plan), title="Summary"), *sheets_of(plan)]

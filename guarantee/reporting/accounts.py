"""IAS 19 accounts as a screen and as a report."""

from typing import Any

from guarantee.actuarial.accounting.accounts import Accounts
from guarantee.core.display import Display
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Lines, Series
from guarantee.reporting.kit.page import Figure, Pages, Pair, Report, Section, Totalled
from guarantee.result import table_of

_METHODS = {
    "corridor": (
        "10% corridor",
        "Gains and losses beyond the corridor are spread over the remaining service.",
    ),
    "alternative": (
        "Sung's alternative",
        "What is beyond the corridor is recognised at once, and the rest is spread.",
    ),
    "immediate": (
        "Immediate",
        "Today's standard: gains and losses go to other comprehensive income as they arise.",
    ),
}
_OBLIGATION = (
    "opening_obligation",
    "service_cost",
    "past_service_cost",
    "interest_cost",
    "-benefits",
    "obligation_loss",
    "obligation",
)
_ASSETS = (
    "opening_assets",
    "expected_return",
    "contributions",
    "-benefits_from_assets",
    "-asset_loss",
    "assets",
)
_EXPENSE = (
    "service_cost",
    "interest_cost",
    "-expected_return",
    "loss_recognised",
    "past_service_recognised",
    "expense",
)
_POSITION = ("deficit", "-unrecognised_loss", "-unrecognised_past_service", "net_liability")
_LABELS = {
    "-asset_loss": "Gain on assets",
    "obligation_loss": "Loss on obligation",
    "-unrecognised_loss": "Unrecognised gain",
    "obligation": "Closing obligation",
    "assets": "Closing assets",
}
_MOST_YEARS = 6  # that fit across a page

Rows = list[dict[str, Any]]


def _by_method(sheet: Sheet) -> dict[str, Rows]:
    rows = sheet.records()
    return {
        method: [r for r in rows if r["method"] == method] for method in sheet.columns["method"]
    }


def _side_by_side(sheet: Sheet, name: str, title: str) -> Sheet:
    methods = _by_method(sheet)
    first = next(iter(methods.values()))
    money = {"deficit": [row["deficit"] for row in first]} if name == "net_liability" else {}
    money |= {_METHODS[method][0]: [row[name] for row in rows] for method, rows in methods.items()}
    years = {"year": [row["year"] for row in first]}
    return Sheet(title, years | money, dict.fromkeys(money, "money"), sheet.currency)


def accounts_overview(accounts: Accounts) -> list[Sheet]:
    sheet = table_of(accounts)
    return [
        _side_by_side(sheet, "expense", "Expense in profit or loss"),
        _side_by_side(sheet, "net_liability", "Net liability on the balance sheet"),
    ]


def _statement(title: str, rows: Rows, names: tuple[str, ...], currency: str) -> Totalled:
    """Years across and items down, signed so that each column adds up to its last line."""
    labels = [_LABELS.get(name, name.lstrip("-").replace("_", " ").capitalize()) for name in names]
    years = {
        str(row["year"]): [0 - row[name[1:]] if name[0] == "-" else row[name] for name in names]
        for row in rows[-_MOST_YEARS:]
    }
    return Totalled(Sheet(title, {"": labels} | years, dict.fromkeys(years, "money"), currency))


def accounts_pages(accounts: Accounts) -> Pages:
    sheet = table_of(accounts)
    methods, currency = _by_method(sheet), sheet.currency
    money, first = Display(currency).compact, next(iter(methods.values()))
    last, years = first[-1], [row["year"] for row in first]

    def lines(title: str, name: str) -> Lines:
        series = [
            Series(_METHODS[m][0], years, [r[name] for r in rows]) for m, rows in methods.items()
        ]
        return Lines(title, series, Axis(kind="year"), Axis(kind="money", currency=currency), True)

    shown = " and ".join(
        f"{money(rows[-1]['net_liability'])} ({_METHODS[m][0]})" for m, rows in methods.items()
    )
    gap = "deficit" if last["deficit"] >= 0 else "surplus"
    sections = [
        Section(
            "The methods compared",
            "",
            [
                Pair(lines("Expense", "expense"), lines("Net liability", "net_liability")),
                *accounts_overview(accounts),
            ],
        ),
        Section(
            "The obligation",
            "It is the same under every method.",
            [_statement("", first, _OBLIGATION, currency)],
        ),
        *(
            Section(
                *_METHODS[method],
                [
                    _statement(title, rows, names, currency)
                    for title, names in (
                        ("Assets", _ASSETS),
                        ("Expense", _EXPENSE),
                        ("Balance sheet", _POSITION),
                    )
                ],
            )
            for method, rows in methods.items()
        ),
    ]
    report = Report(
        "The plan in its sponsor's accounts",
        f"IAS 19, {years[0]} to {years[-1]}",
        f"At the end of {last['year']} the plan has a {gap} of {money(abs(last['deficit']))}. "
        f"The net liability is {shown.replace(' and ', ', ', len(methods) - 2)}.",
        [
            Figure(name.capitalize(), money(last[name]), f"end of {last['year']}")
            for name in ("obligation", "assets", "deficit")
        ],
        sections,
        [f"The statements show the last {_MOST_YEARS} years."] if len(years) > _MOST_YEARS else [],
    )
    return report, [sheet]

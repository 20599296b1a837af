"""The watch list as a screen and as a report."""

from dataclasses import replace
from decimal import Decimal

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.notes import as_note
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Bars
from guarantee.reporting.kit.page import Figure, Pages, Pair, Report, Section
from guarantee.reporting.kit.short_tables import compacted
from guarantee.result import by_title, sheets_of, table_of
from guarantee.supervision.watch.watch_list import WatchList

FIRST_CALLS, IN_A_REPORT = 10, 50
_NAME_WIDTH = 24


def _flagged(found: WatchList) -> int:
    return sum(rank is not None for rank in table_of(found, "plans").columns["rank"])


def _amount(found: WatchList, amount: Decimal | None) -> str:
    return "not assessed" if amount is None else Display(found.currency).compact(amount)


def _is_foreign(why: str) -> bool:
    return as_note(why).code == "other_law"


def _never_assessed(found: WatchList) -> list[str]:
    tests = table_of(found, "tests").records()
    return [
        each["test"] for each in tests if each["flagged"] is None and not _is_foreign(each["why"])
    ]


def _lead(found: WatchList) -> str:
    plans = table_of(found, "plans")
    return (
        f"{_flagged(found):,} of {counted(len(plans), 'plan')} are flagged. If every plan ended "
        f"today the fund would owe {_amount(found, found.exposure)}."
    )


def _cut(name: str) -> str:
    return name if len(name) <= _NAME_WIDTH else name[: _NAME_WIDTH - 1] + "…"


def watch_overview(found: WatchList) -> list[Sheet]:
    """One screen of 80 columns: whom to call and why, and then what was not tested."""
    top = table_of(found, "plans").where(range(min(_flagged(found), FIRST_CALLS))).records()
    names = [each["sponsor_name"] or each["plan_name"] or "" for each in top]
    columns = {
        "#": [each["rank"] for each in top],
        "plan": [f"{_cut(n)}\n{e['plan_id']}".strip() for n, e in zip(names, top, strict=True)],
        "funded": [each["funding_level"] for each in top],
        "exposure": [each["exposure"] for each in top],
        "why": [each["flags"] for each in top],
    }
    notes = [
        _lead(found),
        f"Provision: {_amount(found, found.provision)}. "
        f"Exposure to disclose: {_amount(found, found.disclosed_exposure)}.",
        *([f"Not assessed: {', '.join(never)}."] if (never := _never_assessed(found)) else []),
        "For every reason and amount, add --report watch.html or --out watch.xlsx.",
    ]
    title = "Call these plans first" if top else "No plan is flagged"
    return [
        compacted(
            Sheet(title, columns, {"funded": "rate", "exposure": "money"}, found.currency, notes)
        )
    ]


def calls_sheet(found: WatchList, first: int, last: int) -> Sheet:
    sheets, money = by_title(sheets_of(found)), Display(found.currency).compact
    top = sheets["plans"].where(range(first, min(_flagged(found), last))).records()
    reasons: dict[str, list[str]] = {each["plan_id"]: [] for each in top}
    flags = sheets["flags"].columns
    for at, plan_id in enumerate(flags["plan_id"]):
        if plan_id in reasons:
            amount = (
                ""
                if flags["amount_is"][at] == "Exposure"
                else f" {flags['amount_is'][at]}: {money(flags['amount'][at])}."
            )
            reasons[plan_id].append(flags["reason"][at] + amount)
    columns = {
        "rank": [each["rank"] for each in top],
        "plan_id": [each["plan_id"] for each in top],
        "sponsor": [each["sponsor_name"] or each["plan_name"] for each in top],
        "exposure": [each["exposure"] for each in top],
        "why": [" ".join(each) for each in reasons.values()],
    }
    return compacted(Sheet("", columns, {"exposure": "money"}, found.currency))


def _tests(found: WatchList) -> Sheet:
    tests = table_of(found, "tests")
    names = ("test", "flagged", "passed", "not_assessed", "why", "amount", "amount_is")
    columns = tests.columns
    why = ["another country's law" if _is_foreign(each) else each for each in columns["why"]]
    tests = replace(tests, columns={**columns, "why": why})
    made_first = sorted(
        range(len(tests)),
        key=lambda at: (columns["flagged"][at] is None, _is_foreign(columns["why"][at])),
    )
    return compacted(replace(tests.where(made_first, *names), title=""))


def _concentration(found: WatchList) -> Section:
    sheets, axis = by_title(sheets_of(found)), Axis(kind="money", currency=found.currency)
    charts, words = [], []
    for table, title in (("sponsors", "Largest sponsors"), ("sectors", "Largest sectors")):
        top = sheets[table].where(range(min(len(sheets[table]), FIRST_CALLS))).records()
        labels = [each.get("sector") or each["sponsor_name"] or each["sponsor_id"] for each in top]
        charts.append(Bars(title, labels, {"Exposure": [each["exposure"] for each in top]}, axis))
        over = [
            f"{n} ({e['share']:.1%})" for n, e in zip(labels, top, strict=True) if e["concentrated"]
        ]
        if over:
            words.append(f"{table.capitalize()} over the threshold include {', '.join(over[:5])}.")
    return Section("Concentration of exposure", " ".join(words), [Pair(*charts)])


def watch_report(found: WatchList) -> Report:
    sheets, flagged = by_title(sheets_of(found)), _flagged(found)
    figures = [
        Figure("Plans flagged", f"{flagged:,}", f"of {len(sheets['plans']):,}"),
        Figure("Exposure", _amount(found, found.exposure), "all plans"),
        Figure("Provision", _amount(found, found.provision), "probable terminations"),
        Figure("To disclose", _amount(found, found.disclosed_exposure), "reasonably possible ones"),
    ]
    order = "Probable terminations come first, then plans by exposure, weighted by their flags."
    rest = f"To rank {min(flagged, IN_A_REPORT)} of {flagged:,}. The workbook has them all."
    thresholds = sheets["thresholds"]
    sections = [
        Section("Call these plans first", order, [calls_sheet(found, 0, FIRST_CALLS)])
        if flagged
        else None,
        Section(
            "What was tested", "A plan that lacks a test's inputs is not assessed.", [_tests(found)]
        ),
        _concentration(found),
        Section("The next plans", rest, [calls_sheet(found, FIRST_CALLS, IN_A_REPORT)])
        if flagged > FIRST_CALLS
        else None,
        Section(
            "Thresholds",
            "",
            [replace(thresholds, title="")],
        ),
    ]
    never = _never_assessed(found)
    return Report(
        "Watch list",
        f"Under the law of {found.year}",
        _lead(found),
        figures,
        [section for section in sections if section],
        warnings=[f"Not assessed for any plan: {', '.join(never)}."] if never else [],
    )


def watch_pages(found: WatchList) -> Pages:
    return watch_report(found), sheets_of(found)

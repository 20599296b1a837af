"""The board's five questions, each answered in a sentence or two."""

import math
from typing import Any

from guarantee.core.display import Display, short_percent
from guarantee.core.errors import counted
from guarantee.reporting.solvency import tables
from guarantee.reporting.solvency.words import any_year, chance_seen, give_or_take, level
from guarantee.simulation.capital import INSURERS_LEVEL
from guarantee.simulation.concentration import TOP
from guarantee.simulation.solvency import Run

_RELIABLE_TAIL = 10  # scenarios beyond a percentile


def _money(found: Run, amount: float) -> str:
    return Display(found.design.currency).compact(amount)


def must_hold(found: Run) -> str:
    summary, fund = found.summary, found.model.assumptions.fund
    if (needed := summary["required_surplus"]) is None:
        return "The levy rises and falls with the fund's position, so no one surplus is required."
    held, confidence = fund.assets - fund.liabilities, summary["solvent_scale"]["confidence"]

    def surplus(amount: float) -> str:
        return _money(found, amount) if amount else "no surplus"

    aim = f"a {level(found)} chance of no deficit {any_year(found)}"
    said = f"The fund needs {surplus(needed)}{give_or_take(found)} for {aim}"
    if confidence != INSURERS_LEVEL:
        said += f", and {surplus(summary['required_surplus_995'])} for 99.5%"
    if not held:
        said += ". It opens with no surplus."
    else:
        gap = f"{_money(found, abs(held - needed))} {'short of' if held < needed else 'more than'}"
        has = (
            f"holds {_money(found, held)}"
            if held > 0
            else f"opens {_money(found, -held)} in deficit"
        )
        said += f". It {has}" + (f", which is {gap} the need at {level(found)}." if needed else ".")
    if summary["scenarios"] * (1 - max(confidence, INSURERS_LEVEL)) < _RELIABLE_TAIL:
        said += " There are too few scenarios to rely on the figure for so rare an event."
    return said


def could_hurt(found: Run) -> str:
    sheet, shares = found.sheets["sponsors"], found.summary["top_ten_share"]
    deficits = sheet.columns["deficit"]
    if not any(deficits):
        return "No plan has a deficit today, on the guarantee's basis."
    largest = max(range(len(sheet)), key=deficits.__getitem__)
    said = (
        f"Plans' deficits come to {_money(found, math.fsum(deficits))}. The largest sponsor's is "
        f"{_money(found, deficits[largest])}, at "
        f"{tables.sponsor_labels(found)[largest].rstrip('.')}."
    )
    if len(sheet) <= TOP:
        return said
    said += f" The ten largest have {shares['deficit']:.0%} of the total"
    if (tail := shares.get("tail_share", math.nan)) > 0:
        said += f", and ten sponsors bring {tail:.0%} of the claims in the worst 1% of futures"
    return f"{said}."


def would_break(found: Run) -> str:
    if not (reverse := found.summary.get("reverse_stresses")):
        return what_they_share(found)
    fall, failures = reverse["equity_fall"], reverse["largest_failures"]
    likely = f"a deficit within {counted(reverse['years'], 'year')} as likely as not"
    if fall == 0:
        return f"It takes no shock: today's position already makes {likely}."
    who = (
        "the sponsor with the largest deficit"
        if failures == 1
        else (f"the {failures or 0:,} sponsors with the largest deficits")
    )
    enough = [f"a fall in equities of {short_percent(fall)}"] if fall else []
    enough += [f"the failure of {who}"] if failures else []
    if not enough:
        return f"No fall in equities alone, and no number of failures, would make {likely}."
    said = f"In the first year, {' or '.join(enough)} would make {likely}."
    if failures:
        deficit, claims = (
            _money(found, reverse[n]) for n in ("their_deficit", "first_year_claims")
        )
        said += (
            f" Such failures turn {deficit} of today's deficits into a year's claims of {claims}."
        )
    if not fall:
        return f"{said} No fall in equities would do so alone."
    return said if failures else f"{said} No number of failures would do so alone."


def what_they_share(found: Run) -> str:
    futures = found.summary["failing_futures"]
    if futures["scenarios"] == found.summary["scenarios"]:
        return "No futures stand apart as the worst, so both columns below are of them all."
    count = counted(futures["scenarios"], "future")
    which = f"the {count} with a deficit" if futures["all_in_deficit"] else f"the worst {count}"
    (claims, usual_claims), (equity, usual_equity) = (
        (futures["failing"][name], futures["all"][name]) for name in ("claims", "equity_return")
    )
    return (
        f"In {which}, claims are typically {_money(found, claims)} and equities return "
        f"{equity:.1%} a year, against {_money(found, usual_claims)} and {usual_equity:.1%} in all "
        "futures."
    ).replace(" -", " −")


def how_to_invest(found: Run) -> str:
    mixes, count = found.summary["investments"], found.summary["scenarios"]
    matched, today, most = mixes[0], next(each for each in mixes if each["in_force"]), mixes[-1]
    by_surplus = bool(today["required_surplus"])

    def figures(mix: dict[str, Any]) -> tuple[str, str]:
        chance = chance_seen(mix["any_deficit_probability"], count)
        risk = _money(found, mix["required_surplus"]) if by_surplus else chance
        return risk, _money(found, mix["net_position_p50"])

    risk, median = figures(today)
    said = (
        f"With today's {today['name']}, the "
        f"{'surplus needed' if by_surplus else 'chance of a deficit'} is {risk} and the median "
        f"position at the end is {median}."
    )
    if most is not today:
        said += f" With {most['name']} they are {' and '.join(figures(most))}."
    return f"{said} With liabilities matched they are {' and '.join(figures(matched))}."


def what_moves(found: Run) -> str:
    parts, years = found.summary["movement"], counted(found.summary["years"], "year")
    total = math.fsum(parts.values())
    markets = parts["investments"] + parts["revaluation"]
    return (
        f"Over {years} the net position {'falls' if total < 0 else 'rises'} by "
        f"{_money(found, abs(total))} on average. Premiums add {_money(found, parts['premiums'])}, "
        f"claims cost {_money(found, -parts['claims'])} and expenses "
        f"{_money(found, -parts['expenses'])}. Investments earn {_money(found, abs(markets))} "
        f"{'less' if markets < 0 else 'more'} than the liabilities grow."
    )

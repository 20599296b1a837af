"""A comparison's answer in sentences, each no surer than its evidence."""

from collections.abc import Mapping
from typing import Any

from guarantee.comparison.result import Compared
from guarantee.core.display import Display, percent
from guarantee.core.errors import counted
from guarantee.reporting.solvency.words import chance_seen, listed
from guarantee.simulation.estimates import mean
from guarantee.simulation.futures import in_deficit, net_position
from guarantee.synthetic.registry import ID_PREFIX

LEAST_HOLDING, LEAST_GAP = 0.75, 0.01  # below either, the fairest design is too close to call
_ERRORS = 2  # standard errors that a difference must exceed
_MORE_PREMIUMS = 0.02


def lead(found: Compared) -> str:
    return " ".join(filter(None, (revenue(found), safety(found), fairness(found))))


def revenue(found: Compared) -> str:
    """Designs that raise different amounts differ in that before all else."""
    base, *others = (entry.figures for entry in found.entries)
    money = Display(found.currency).compact
    gaps = [(each["name"], each["revenue"] - base["revenue"]) for each in others]
    moved = [
        f"{quoted(name)} raises {money(abs(gap))} {'less' if gap < 0 else 'more'}"
        + (f" ({percent(float(abs(gap) / base['revenue']), 0)})" if base["revenue"] else "")
        for name, gap in gaps
        if 200 * abs(gap) > base["revenue"]
    ]
    if not moved:
        return ""
    against = f"the {money(base['revenue'])} of {quoted(base['name'])}"
    return f"Revenue changes: against {against} in the first year, {listed(moved)}."


def about(found: Compared) -> str:
    # This report names no plan, so nothing else would show that they are invented.
    ids = found.entries[0].assessment.table.columns["plan_id"]
    kind = "synthetic plan" if all(each.startswith(ID_PREFIX) for each in ids) else "plan"
    parts = [counted(len(found.entries), "design"), counted(len(ids), kind)]
    if found.revenue is not None:
        parts[0] += f" scaled to {Display(found.currency).compact(found.revenue)}"
    if found.settings:
        parts += [counted(found.settings.scenarios, "scenario"), f"seed {found.settings.seed}"]
    return ", ".join(parts)


def any_year(found: Compared) -> str:
    years = found.settings.years if found.settings else 1
    return f"in any of {years} years" if years > 1 else "after 1 year"


def responds(found: Compared) -> bool:
    return "response" in found.entries[0].figures


def is_matched(found: Compared) -> bool:
    return found.match == "lifetime" and len(found.entries) + len(found.variants) > 1


def deficit_chance(found: Compared, figures: Mapping[str, Any], name: str = "any_deficit") -> str:
    assert found.settings
    return chance_seen(figures[f"{name}_probability"], found.settings.scenarios)


def safety(found: Compared) -> str:
    """Nothing where the fund was not simulated."""
    if found.paths is None:
        return ""
    designs = [entry.figures for entry in found.entries]
    order = sorted(range(len(designs)), key=lambda at: designs[at]["any_deficit_probability"])
    safest, riskiest = designs[order[0]], designs[order[-1]]
    low, high = (deficit_chance(found, each) for each in (safest, riskiest))
    terms = ["at equal lifetime revenue"] * is_matched(found)
    terms += ["once sponsors respond"] * responds(found)
    opening = f"{' and '.join(terms).capitalize()}, the" if terms else "The"
    opening += f" chance of a deficit {any_year(found)}"
    if low == high:
        return f"{opening} is {low}{' under each design' * (len(designs) > 1)}."
    span = (
        f"{opening} runs from {low} under {quoted(safest['name'])} to {high} under "
        f"{quoted(riskiest['name'])}."
    )
    deficits = [in_deficit(own, net_position(own, 0)) for own in found.paths]
    ever = [each.any(axis=0) for each in deficits]
    level = [at for at in order[1:] if not _is_rarer(ever[order[0]], ever[at])]
    if len(level) == len(order) - 1:
        return (
            f"{span} That gap is within the simulation's error, so no design is shown to be safer."
        )
    if level:
        names = listed([quoted(designs[at]["name"]) for at in (order[0], *level)])
        span += f" The simulation cannot tell which is the safest of {names}."
    else:
        span += f" The lead of {quoted(safest['name'])} is beyond the simulation's error."
    more, less = (each["premiums"]["mean"] for each in (safest, riskiest))
    if not is_matched(found) and more > (1 + _MORE_PREMIUMS) * less > 0:
        span += (
            f" But {quoted(safest['name'])} also collects {percent(more / less - 1, 0)} more in "
            f"premiums than {quoted(riskiest['name'])}."
        )
    last = min(order, key=lambda at: designs[at]["deficit_probability"])
    if _is_rarer(deficits[last][-1], deficits[order[0]][-1]):
        span += f" In the last year alone, {quoted(designs[last]['name'])} does better."
    return span


def _is_rarer(one: Any, other: Any) -> bool:
    """Designs meet the same futures, so two are compared scenario by scenario."""
    gap = mean(other * 1.0 - one)
    return bool(gap.value > _ERRORS * gap.standard_error)


def lead_over_next(case: Mapping[str, Any], name: str) -> float:
    """In one case of the ranking; below zero where another design is fairer."""
    shares: dict[str, float] = case["cross_subsidy"]
    return min(share for other, share in shares.items() if other != name) - shares[name]


def fairness(found: Compared) -> str:
    """Nothing where there is no cross-subsidy to measure."""
    if not found.fairest:
        return ""
    name, cases, lost = (found.fairest[key] for key in ("name", "cases", "reversed_by"))
    shares = sorted(found.ranking[0]["cross_subsidy"].items(), key=lambda each: each[1])
    figures = listed([f"{percent(share)} under {quoted(each)}" for each, share in shares])
    paid = f"The share of revenue that some plans pay for others is {figures}."
    if len(shares) == 1:
        return paid
    ranked = dict(shares)
    has_fair = any(e.name not in ranked and e.figures["rule"] == "fair" for e in found.entries)
    the = "Apart from the fair premium itself, the" if has_fair else "The"
    tried = f"{counted(cases, 'other case')} tried"
    held = f"{cases - len(lost)} of the {tried}"
    close = []
    if lead_over_next(found.ranking[0], name) < LEAST_GAP:
        close.append("the best two are under a point apart")
    if lost and (close or found.fairest["holds_in"] < LEAST_HOLDING):
        close.append(f"{quoted(name)} stays first in {held}")
    if close:
        return f"{the} fairest design is too close to call: {', and '.join(close)}. {paid}"
    verdict = f"{the} fairest design is {quoted(name)}"
    if not cases:
        return f"{verdict}; no other assumption that was tried moves the figures. {paid}"
    if not lost:
        return f"{verdict}, and it stays first in every other case tried ({cases}). {paid}"
    return f"{verdict}, but it stays first in only {held}. {reversals(found)} {paid}"


def reversals(found: Compared) -> str:
    lost = found.fairest["reversed_by"] if found.fairest else ()
    by_winner: dict[str, list[str]] = {}
    for row in found.ranking:
        if row["case"] in lost:
            by_winner.setdefault(row["first"], []).append(f"“{row['case']}”")
    return " ".join(
        f"It is overtaken by {quoted(winner)} with {listed(cases, 'or')}."
        for winner, cases in by_winner.items()
    )


def matching(found: Compared) -> str:
    """What the solvency figures hold equal. Nothing where there is nothing to hold equal."""
    if not found.settings or len(found.entries) + len(found.variants) < 2:
        return ""
    if not is_matched(found):
        return (
            "The solvency figures are not matched on lifetime revenue, so a design may look safer "
            "only because it collects more."
        )
    base, *others = found.entries
    scales = [f"{e.figures['lifetime_scale']:.3f} for {quoted(e.name)}" for e in others]
    return (
        "The solvency figures are matched on lifetime revenue: each design's bills are scaled "
        f"until its expected premiums have the present value of those of {quoted(base.name)}"
        f"{', before sponsors respond' * responds(found)}."
    ) + (f" The scale is {listed(scales)}." if scales else "")


def quoted(name: str) -> str:
    """A name with a comma in it would otherwise read as two."""
    return f"“{name}”" if "," in name else name


def signed(shown: str) -> str:
    """A change as it is shown, with a plus sign if it is a rise."""
    if not any(digit in shown for digit in "123456789"):
        return shown.lstrip("-−")
    return shown.replace("-", "−") if shown[0] in "-−" else f"+{shown}"

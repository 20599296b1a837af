"""A simulation's answer, in sentences."""

import math
from collections.abc import Callable, Mapping, Sequence

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.simulation.solvency import Run


def chance(probability: float) -> str:
    return f"{probability:.1%}" if probability >= 0.001 or not probability else f"{probability:.2%}"


def chance_seen(share: float, scenarios: int) -> str:
    """What happens in no scenario, or in all, is given as its one-sided 95% confidence limit."""
    rarer = round(min(share, 1 - share), 12)
    if rarer >= 0.001:
        return f"{share:.1%}"
    gap = 100 * (rarer or 1 - 0.05 ** (1 / scenarios))
    places = max(0, (not rarer) - math.floor(math.log10(gap)))
    if rarer:
        return f"{100 * share:.{places}f}%"
    gap = math.ceil(round(gap * 10**places, 9)) / 10**places
    return f"over {100 - gap:.{places}f}%" if share else f"under {gap:.{places}f}%"


def limit_notes(shares: Sequence[float], scenarios: int) -> list[str]:
    """What `chance_seen` means by "under" and "over", if it says either."""
    cases = {0: "“Under” means that it happened in none", 1: "“Over” means that it happened in all"}
    return [
        f"{words} of {counted(scenarios, 'scenario')}; the figure is the 95% confidence limit."
        for share, words in cases.items()
        if share in shares
    ]


def error_text(error: float, show: Callable[[float], str]) -> str:
    """One scenario gives no standard error."""
    return "n/a" if math.isnan(error) else show(error)


def plausible(found: Run) -> str:
    """Nothing unless the range was worked out."""
    if not (ranges := found.summary.get("plausible_range")):
        return ""
    return (
        f"With all the uncertain assumptions varied together, the chance of a deficit "
        f"{any_year(found)} is plausibly {plausible_chance(found)}, and expected claims "
        f"{span(ranges['claims'], Display(found.design.currency).compact)}."
    )


def plausible_chance(found: Run) -> str:
    count = found.summary["sensitivity_base"]["scenarios"]
    ends = found.summary["plausible_range"]["any_deficit_probability"]
    if ends["high"] and not ends["low"]:
        return f"up to {chance_seen(ends['high'], count).removeprefix('over ')}"
    return span(ends, lambda share: chance_seen(share, count))


def span(ends: Mapping[str, float], show: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(show(ends[end]) for end in ("low", "high")))


def level(found: Run) -> str:
    return f"{100 * found.summary['solvent_scale']['confidence']:.4g}%"


def listed(items: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def about(found: Run) -> str:
    design, summary = found.design, found.summary
    return (
        f"{design.pack.manifest.title}, {design.year_label}: {counted(summary['plans'], 'plan')}, "
        f"{counted(summary['scenarios'], 'scenario')}, seed {summary['seed']}"
    )


def any_year(found: Run) -> str:
    years = found.summary["years"]
    return f"in any of {years} years" if years > 1 else "after 1 year"


def answer(found: Run) -> str:
    summary = found.summary
    share, count = summary["any_deficit_probability"], summary["scenarios"]
    opening = f"The chance of a deficit {any_year(found)} is {chance_seen(share, count)}"
    if lead := plausible(found):
        return f"{lead} On the central assumptions the chance is {chance_seen(share, count)}."
    if share in (0, 1):
        return (
            f"{opening} on these assumptions: there was one in {'all' if share else 'none'} of "
            f"{counted(count, 'scenario')}."
        )
    if summary["years"] == 1 or not summary["deficit_probability"]:
        return f"{opening}."
    at_the_end = chance_seen(summary["deficit_probability"], count)
    return f"{opening} ({at_the_end} at the end)."


def give_or_take(found: Run) -> str:
    """The required surplus's plausible range, or else its standard error, to follow it."""
    money, error = (
        Display(found.design.currency).compact,
        found.summary["required_surplus_standard_error"],
    )
    if ranges := found.summary.get("plausible_range"):
        return f" (plausibly {span(ranges['required_surplus'], money)})"
    return f" (±\N{NO-BREAK SPACE}{money(error)})" if error > 0 else ""


def verdict(found: Run) -> str:
    """Nothing where no surplus is required."""
    fund, needed = found.model.assumptions.fund, found.summary["required_surplus"]
    if not needed:
        return ""
    spare = fund.assets - fund.liabilities - needed
    held = "enough" if spare >= 0 else "too little"
    if abs(spare) < 2 * found.summary["required_surplus_standard_error"]:
        held = "about what it needs"
    said = f"holds {held} to be {level(found)} sure of avoiding one"
    if not (ends := found.summary.get("plausible_range", {}).get("required_surplus")):
        return f"The fund {said}."
    is_open = ends["low"] <= fund.assets - fund.liabilities < ends["high"]
    return f"On those the fund {said}{', but the range does not settle that' * is_open}."


def premiums_against_claims(found: Run) -> str:
    summary, money = found.summary, Display(found.design.currency).compact
    premiums, claims = (money(summary[name]["mean"]) for name in ("premiums", "claims"))
    return (
        f"Over {counted(summary['years'], 'year')} the fund can expect {premiums} of premiums "
        f"against {claims} of claims. {levy_policy(found) or _scale_needed(found)}"
    )


def levy_policy(found: Run) -> str:
    """Nothing where rates are fixed."""
    fund = found.model.assumptions.fund
    if not fund.recovery_years:
        return ""
    return (
        f"The levy follows a policy: from the second year it adds 1/{fund.recovery_years:g} of any "
        f"shortfall from {100 * fund.target:.4g}% funding to the rule's bills, rises by at most "
        f"{100 * fund.rise_limit:.4g}% at a time, and stops while there is no shortfall. No "
        "premium scale for solvency is given, since the policy would undo it."
    )


def _scale_needed(found: Run) -> str:
    scale = found.summary["solvent_scale"]
    aim = f"a {level(found)} chance of staying solvent in every year"
    if not scale["value"]:
        return f"It would have {aim} even with no premiums."
    if math.isfinite(scale["value"]):
        return f"Premiums at {scale['value']:,.2f} times their level would give {aim}."
    return f"No multiple of these premiums would give {aim}."

"""What the answer rests on: measured with --sensitivity, and otherwise only listed."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from guarantee.core.display import Display, short_percent
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet
from guarantee.plans.grades import GRADES, letter_grade
from guarantee.reporting.kit.charts import Axis, Ranges
from guarantee.reporting.kit.page import Pair, Section
from guarantee.reporting.solvency.words import chance_seen, limit_notes, listed
from guarantee.risk.assumptions import MEANINGS, shown_value, value_of
from guarantee.risk.sections import MONEY_KEYS, PLAIN_KEYS
from guarantee.simulation.sensitivity import swing
from guarantee.simulation.solvency import Run

_NAMES = {
    "rates.initial": "opening interest rate",
    "rates.drift": "drift of interest rates",
    "rates.volatility": "volatility of interest rates",
    "rates.spread": "corporate bond spread",
    "rates.spread_kept": "share of the spread that bonds earn",
    "equity.premium": "equity premium",
    "equity.volatility": "volatility of equities",
    "wages.growth": "growth of wages",
    "credit.sensitivity": "effect of the cycle on failures",
    "credit.sector_sensitivity": "effect of a sector on failures",
    "credit.persistence": "persistence of the credit cycle",
    "credit.equity_correlation": "link of failures to equity falls",
    "credit.migration_drift": "trend in sponsors' credit",
    "credit.migration_volatility": "volatility of sponsors' credit",
    "credit.migration_correlation": "link of downgrades to the cycle",
    "credit.unrated_mix": "mix of grades for unrated sponsors",
    "plan.equity_share": "share of plans' assets in equities",
    "plan.duration": "duration of plans' liabilities",
    "plan.bond_duration": "duration of plans' bonds",
    "plan.normal_cost_rate": "cost of new benefits",
    "plan.benefit_rate": "rate of benefits paid",
    "plan.outgo_persistence": "persistence of a plan's own outgo",
    "plan.deficit_payment_rate": "share of a deficit paid each year",
    "plan.voluntary_rate": "rate of voluntary contributions",
    "plan.voluntary_deficit_rate": "share of a deficit paid voluntarily",
    "plan.longevity_volatility": "volatility of longevity",
    "plan.participant_growth": "growth in members",
    "plan.exit_rate": "rate at which plans leave",
    "plan.exit_threshold": "funding that a plan needs to leave",
    "plan.exit_by_size": "effect of size on leaving",
    "plan.exit_by_funding": "effect of funding on leaving",
    "plan.expense_rate": "rate of plans' expenses",
    "plan.derisking": "move from equities as funding rises",
    "plan.return_volatility": "noise in a plan's own return",
    "plan.transfer_rate": "rate of annuity purchases",
    "plan.transfer_by_size": "effect of size on annuity purchases",
    "plan.transfer_by_funding": "effect of funding on annuity purchases",
    "plan.transfer_members": "loss of members to annuity purchases",
    "claim.guaranteed_share": "share of benefits guaranteed",
    "claim.termination_load": "load on liabilities at termination",
    "claim.restated_load": "load on liabilities at termination",
    "claim.recovery": "recovery from failed sponsors",
    "claim.spread_share": "share of the spread in annuity prices",
    "claim.ending_share": "share of failures that end the plan",
    "claim.ending_taper": "funding gap at which failures end the plan",
    "plan.premium_choice": "gain from choosing the premium method",
    "claim.distress_loss": "loss of a plan's assets in distress",
    "claim.missed_contributions": "share of last contributions missed",
    "fund.assets": "fund's opening assets",
    "fund.liabilities": "fund's opening liabilities",
    "fund.equity_share": "share of the fund in equities",
}
TITLE = "What the answer rests on"
_ADVICE = "Add --sensitivity for the plausible range, and to see what moves the answer most."
_CHANCE = "any_deficit_probability"
_MEASURES = {
    _CHANCE: "chance of a deficit in any year",
    "net_position": "mean net position at the end",
    "claims": "mean claims",
}
_IN_THE_LEAD, _ON_THE_PAGE = 3, 8


def plain_name(key: str) -> str:
    """To follow "the" in a sentence."""
    return _NAMES.get(key, f"value of {key}")


def label(key: str) -> str:
    return _NAMES[key].capitalize() if key in _NAMES else MEANINGS[key]


def plain_value(key: str, value: Any, currency: str) -> str:
    if key == "credit.unrated_mix":
        sound = GRADES[: GRADES.index("BBB") + 1]
        weak = sum(share for grade, share in value.items() if letter_grade(grade) not in sound)
        return f"{weak / (sum(value.values()) or 1):.0%} below BBB"
    if key in MONEY_KEYS:
        return Display(currency).compact(value)
    if key.endswith("_load"):
        return f"{value:.4g} ×"
    is_plain = key in PLAIN_KEYS or key.endswith(("correlation", "persistence"))
    shown = (
        shown_value(value) if is_plain or isinstance(value, dict | tuple) else short_percent(value)
    )
    return shown.replace("-", "−")


def rests_on(found: Run) -> str:
    """For the first page."""
    if "sensitivity" not in found.summary:
        load, ending, loss, premium = (_in_force(found, key) for key in _main_keys(found))
        parts = [
            f"liabilities at termination of {load} those "
            f"{'restated' if found.exposure.bases else 'given'}",
            f"{'up to ' if found.model.assumptions.claim.ending_taper else ''}{ending} of failures "
            "ending the plan",
            f"{loss} of its assets lost in distress",
            f"an equity premium of {premium}",
            *(["an assumed mix of grades"] if found.exposure.unrated else []),
            *(["a fund that opens with nothing"] if _opens_empty(found) else []),
        ]
        return f"These figures rest on {listed(parts)}. This run did not test those assumptions."
    measure = found.summary["sensitivity_base"]["ranked_by"]
    rows = [row for row in found.summary["sensitivity"][:_IN_THE_LEAD] if swing(row, measure)]
    if not rows:
        return "No assumption that has a stated range moves the answer."
    show, names = _shown(found, measure), [f"the {plain_name(r['assumption'])}" for r in rows]
    least, most = map(show, sorted(_ends(rows[0], measure)))
    moved = f"Across its range, {'the first' if rows[1:] else 'that'} alone takes"
    span, base = f"from {least} to {most}", found.summary["sensitivity_base"]
    in_full = found.summary[measure] if measure == _CHANCE else found.summary[measure]["mean"]
    if show(base[measure]) != show(in_full):
        span += f", in a shorter run of {counted(base['scenarios'], 'scenario')}"
    if measure == _CHANCE:
        return f"The chance of a deficit rests most on {listed(names)}. {moved} it {span}."
    return (
        f"No one assumption moves the chance of a deficit much. The {_MEASURES[measure]} rests "
        f"most on {listed(names)}. {moved} it {span}."
    )


def rests_on_table(found: Run, most: int = _ON_THE_PAGE, keys: bool = True) -> Sheet:
    """With `keys`, for a reader who can run it again."""
    if "sensitivity" not in found.summary:
        return _main_values(found, keys)
    everything, base = found.summary["sensitivity"], found.summary["sensitivity_base"]
    rows, measure, currency = everything[:most], base["ranked_by"], found.design.currency
    show = _shown(found, measure)

    def tried(row: dict[str, Any]) -> str:
        low, high = (plain_value(row["assumption"], row[end], currency) for end in ("low", "high"))
        unit = low.partition(" ")[2]
        return f"{low.removesuffix(f' {unit}')} to {high}"

    columns = {
        "assumption": [label(row["assumption"]) for row in rows],
        "in_force": [plain_value(row["assumption"], row["value"], currency) for row in rows],
        "range": list(map(tried, rows)),
        "at_low": [show(row[f"{measure}_at_low"]) for row in rows],
        "at_high": [show(row[f"{measure}_at_high"]) for row in rows],
    }
    if not keys:
        columns["status"] = [row["status"] for row in rows]
    shares = [base[measure], *(end for row in rows for end in _ends(row, measure))]
    notes = [
        f"With none moved it is {show(base[measure])}, in the "
        f"{counted(base['scenarios'], 'scenario')} used for each case.",
        *(limit_notes(shares, base["scenarios"]) if measure == _CHANCE else []),
    ]
    if len(everything) > most:
        advice = " For all, add --table sensitivity." if keys else ""
        notes.append(f"{most} of {len(everything)} assumptions.{advice}")
    kinds: Any = dict.fromkeys(("in_force", "range", "at_low", "at_high"), "number")
    return Sheet(f"What moves the {_MEASURES[measure]}", columns, kinds, notes=notes)


def rests_on_section(found: Run) -> Section:
    if "sensitivity" not in found.summary:
        text = "The main values that the data do not settle. No standard error covers them."
        return Section(TITLE, text, [replace(_main_values(found, keys=False), title="")])
    text = (
        "The plausible range runs from the 10th to the 90th percentile of "
        f"{found.summary['plausible_range']['cases']} cases, in each of which every assumption is "
        "drawn from its stated range. Below, each is moved alone to the two ends of that range. A "
        "value with no range, such as one given for this run, is never moved."
    )
    if _opens_empty(found):
        text += " The fund opens with nothing, so one early claim can put it in deficit."
    if not found.summary["sensitivity"]:
        return Section(TITLE, text, [rests_on(found)])
    ranked = _tornado(found, found.summary["sensitivity_base"]["ranked_by"])
    charts = Pair(ranked, _tornado(found, "claims"))
    return Section(TITLE, text, [charts, rests_on_table(found, keys=False)])


def _tornado(found: Run, measure: str) -> Ranges:
    rows = sorted(found.summary["sensitivity"], key=lambda row: -swing(row, measure))[:_ON_THE_PAGE]
    return Ranges(
        _MEASURES[measure].capitalize(),
        [label(row["assumption"]) for row in rows],
        {f"At its {end}": [row[f"{measure}_at_{end}"] for row in rows] for end in ("low", "high")},
        found.summary["sensitivity_base"][measure],
        "In force",
        Axis(kind="share" if measure == _CHANCE else "money", currency=found.design.currency),
    )


def _main_values(found: Run, keys: bool) -> Sheet:
    assumptions = found.model.assumptions
    main = [*_main_keys(found), *(["credit.unrated_mix"] if found.exposure.unrated else [])]
    rows = [(label(key), _in_force(found, key), key) for key in main]
    opening = Display(found.design.currency).compact(
        assumptions.fund.assets - assumptions.fund.liabilities
    )
    rows.append(
        (
            "The fund's opening position",
            "nothing" if _opens_empty(found) else opening,
            "fund.assets",
        )
    )
    names, values, sources = zip(*rows, strict=True)
    statuses = [assumptions.basis[key].status for key in sources]
    columns = {"assumption": names, "in_force": values, "status": statuses}
    columns |= {"key": sources} if keys else {}
    return Sheet(TITLE, columns, {"in_force": "number"}, notes=[_ADVICE] if keys else [])


def _main_keys(found: Run) -> list[str]:
    load = "claim.restated_load" if found.exposure.bases else "claim.termination_load"
    return [load, "claim.ending_share", "claim.distress_loss", "equity.premium"]


def _in_force(found: Run, key: str) -> str:
    return plain_value(key, value_of(found.model.assumptions, key), found.design.currency)


def _opens_empty(found: Run) -> bool:
    fund = found.model.assumptions.fund
    return not (fund.assets or fund.liabilities)


def _shown(found: Run, measure: str) -> Callable[[float], str]:
    if measure != _CHANCE:
        return Display(found.design.currency).compact
    return lambda share: chance_seen(share, found.summary["sensitivity_base"]["scenarios"])


def _ends(row: dict[str, Any], measure: str) -> tuple[float, float]:
    return row[f"{measure}_at_low"], row[f"{measure}_at_high"]

"""Fields of a filing that cannot both be true, and those that only deserve a second look."""

from datetime import date, timedelta

from guarantee.formula import FieldError, Filing, Rates, add_months

SMALL_PLAN = 100  # the most participants: 29 CFR 4006.2
NEW_EXEMPTIONS_FROM = 2014
ENDING = ("standard_termination", "final_distribution")


def year_end(filing: Filing) -> date:
    end: date = filing.plan_year_end or add_months(filing.plan_year_start, 12) - timedelta(days=1)
    return end


def contradiction(filing: Filing, rates: Rates) -> FieldError | None:
    if filing.vrp_exemption != "none" and (cause := _against_exemption(filing)):
        return FieldError("vrp_exemption", cause)
    if filing.estimated_variable_premium is not None:
        if filing.plan_type == "multiemployer":
            return FieldError("estimated_variable_premium", "a multiemployer plan owes none")
        if "reconciliation_month" not in rates:
            cause = "the waiver for an estimate is known from plan year 2014; leave it blank"
            return FieldError("estimated_variable_premium", cause)
    return _against_dates(filing) if has_special_dates(filing) else None


def has_special_dates(filing: Filing) -> bool:
    return bool(
        filing.adoption_date
        or filing.coverage_date
        or filing.certification_date
        or filing.continuation_valuation_date
        or filing.year_change_date
    )


def _against_exemption(filing: Filing) -> str:
    exemption, assets, liabilities = filing.vrp_exemption, filing.assets, filing.liabilities
    if exemption == "new_small_plan" and filing.participants > SMALL_PLAN:
        return (
            f"only for plans with at most {SMALL_PLAN} participants; "
            "write exempt for one that is small by its valuation date"
        )
    if exemption == "new_small_plan" and filing.continuation_valuation_date:
        return "not for a continuation plan, which continuation_valuation_date says this is"
    if exemption == "no_vested_participants" and liabilities:
        return "the plan reports vested liabilities"
    if exemption == "fully_funded_small" and assets is not None and (liabilities or 0) > assets:
        return "the plan reports liabilities above its assets"
    return ""


def _against_dates(filing: Filing) -> FieldError | None:
    start, end = filing.plan_year_start, year_end(filing)
    if certified := filing.certification_date:
        if filing.plan_type == "multiemployer":
            cause = "a multiemployer plan has no standard termination"
            return FieldError("certification_date", cause)
        for name in ("plan_year_start", "adoption_date", "coverage_date"):
            if (day := getattr(filing, name)) and certified < day:
                return FieldError("certification_date", f"before {name}, {day}")
    if filing.coverage_date and filing.coverage_date > end:
        return FieldError("coverage_date", f"after the plan year's end, {end}")
    valued = filing.continuation_valuation_date
    if valued and not start <= valued <= end:
        return FieldError("continuation_valuation_date", f"not in the plan year, {start} to {end}")
    for name in ("adoption_date", "year_change_date"):  # either may reach back, but not so far
        if (day := getattr(filing, name)) and day > add_months(end, 12):
            return FieldError(name, f"over a year after the plan year's end, {end}")
    return None


def doubts(filing: Filing, rates: Rates) -> list[str]:
    found = []
    single = filing.plan_type != "multiemployer"
    if not filing.participants and filing.liabilities:
        found.append("Liabilities are reported with no participants")
    if not single and filing.vrp_exemption in ENDING:
        found.append("A multiemployer plan claims a single-employer plan's termination")
    if not has_special_dates(filing):
        return found
    start, small = filing.plan_year_start, filing.participants <= SMALL_PLAN
    began = max(filter(None, (filing.adoption_date, filing.coverage_date)), default=None)
    if filing.continuation_valuation_date and not small:
        found.append("A small continuation plan's due date is used with over 100 participants")
    if filing.vrp_exemption == "new_small_plan" and began and began < add_months(start, -12):
        found.append("The exemption of a new plan is claimed over a year after the plan began")
    if single and filing.vrp_exemption == "none" and start.year >= NEW_EXEMPTIONS_FROM:
        claim = "under 29 CFR 4006.5(a), but vrp_exemption claims none and it was billed in full"
        if small and began and began >= start and not filing.continuation_valuation_date:
            found.append(f"A new or newly covered small plan may be exempt {claim}")
        if filing.certification_date:
            found.append(f"A plan that has certified its final distribution may be exempt {claim}")
    return found

"""Fields of a filing that disagree, where the bill can still be made from one of them."""

from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal

from guarantee.formula import Filing, Rates, band

from .valuation import parse_split

_IDLE_GUARANTOR = "A guarantor is given but no contingent_a, so no guarantee is counted"
_ROUNDING = Decimal("0.01")


def first_framework(filing: Filing, rates: Rates) -> Iterator[str]:
    has_guarantor = filing.guarantor_score is not None or filing.guarantor_probability is not None
    if has_guarantor and not filing.contingent_a:
        yield _IDLE_GUARANTOR
    given, score = filing.insolvency_probability, filing.failure_score
    if given is not None and score is not None and "score_table" in rates:
        table = rates.score_table
        listed, by_score = table[bisect_left(table, (score,), 0, len(table) - 1)]
        if listed == score and by_score != given and 10 * abs(given - by_score) > by_score:
            yield "The insolvency_probability is not that of the failure_score, and it is used"


def second_framework(filing: Filing, rates: Rates) -> Iterator[str]:
    if not rates.scaling_factor:
        return
    guarantor = filing.guarantor_band, filing.guarantor_score, filing.guarantor_probability
    if any(each is not None for each in guarantor) and not filing.contingent_a:
        yield _IDLE_GUARANTOR
    given = [x for x in ("levy_rate", "employers", "levy_band") if getattr(filing, x) is not None]
    if given == ["levy_band"]:
        for name, table in (
            ("failure_score", "score_bands"),
            ("insolvency_probability", "probability_bands"),
        ):
            value = getattr(filing, name)
            known = value is not None and table in rates
            if known and band(getattr(rates, table), value) != filing.levy_band:
                yield f"The levy_band is not that of the {name}, and it is used"
    elif given == ["levy_rate", "levy_band"] and filing.scheme_structure == "standard":
        if dict(rates.levy_rates).get(filing.levy_band) != filing.levy_rate:
            yield "The levy_rate is not that of the levy_band, and it is used"
    elif len(given) > 1:
        yield f"The {given[0]} sets the rate, so {given[1]} is not used"
    sole = filing.employers and ";" not in filing.employers.strip("; ")
    if sole and filing.scheme_structure != "standard":
        yield "The scheme_structure is for several employers, and only one is listed"
    if filing.asset_split and filing.equity_share is not None and filing.stressed_assets is None:
        split = parse_split(filing.asset_split)
        quoted = split.get("uk_equity", 0) + split.get("overseas_equity", 0)
        most = quoted + split.get("private_equity", 0)
        if not quoted - _ROUNDING <= filing.equity_share <= most + _ROUNDING:
            yield "The asset_split does not agree with equity_share, and it is used"

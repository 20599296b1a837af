"""Option values, short enough for a screen."""

from heapq import nlargest

from guarantee.core.display import Display
from guarantee.core.errors import counted
from guarantee.core.sheet import Sheet, facts_sheet
from guarantee.pricing.models import MODELS
from guarantee.pricing.prices import LABELS, Prices
from guarantee.result import table_of
from guarantee.risk.sponsors import SponsorDefault

LARGEST = 10


def price_overview(prices: Prices) -> list[Sheet]:
    totals = {name: amount for name, amount in prices.totals.items() if amount is not None}
    names = [name for name in totals if not name.endswith("_point")]
    years = "1 year" if prices.horizon == 1 else f"{prices.horizon:g} years"
    lead, short = ("fair_premium", "fair") if "fair_premium" in totals else ("put_value", "put")
    display = Display(prices.currency)
    funding, volatility = (
        display.compact(totals[f"{short}_per_{each}_point"]) for each in ("funding", "volatility")
    )
    summary = Sheet(
        f"The guarantee over {years}, {MODELS[prices.model]}: {counted(len(prices), 'plan')}",
        {
            "": [LABELS[name] for name in names],
            " ": [totals[name] for name in names],
        },
        {" ": "money"},
        prices.currency,
        [
            f"{LABELS[lead]}: {funding} for one more point of funding, "
            f"{volatility} for one of volatility."
        ],
    )
    return [summary, _largest(prices, lead)]


def _largest(prices: Prices, lead: str) -> Sheet:
    sheet, display = table_of(prices), Display(prices.currency)
    # Beside a year's levy goes a year's fair premium.
    is_annual = "levy" in sheet.columns and "annual_fair_premium" in sheet.columns
    names = ["shortfall", "put_value", "annual_fair_premium" if is_annual else "fair_premium"]
    names.append("levy" if "levy" in sheet.columns else "expected_loss")
    names = [name for name in names if prices.totals[name] is not None]
    amounts = sheet.columns["annual_fair_premium" if "annual_fair_premium" in names else lead]
    top = nlargest(LARGEST, range(len(sheet)), key=lambda at: amounts[at] or 0)
    shown = sheet.where(top, "plan_id", *names)
    columns = dict(shown.columns) | {
        name: [None if cell is None else display.compact(cell) for cell in shown.columns[name]]
        for name in names
    }
    more = "For every plan and column, add --out prices.xlsx or --format csv."
    return Sheet(f"Largest by {LABELS[lead].lower()}", columns, sheet.kinds, notes=[more])


def sponsor_view(found: SponsorDefault, rate: str, horizon: str) -> Sheet:
    facts = {
        "Assets": Display().money(found.assets),
        "Asset volatility": f"{found.asset_volatility:.2%}",
        "Distance to default": f"{found.distance_to_default:.4g}".replace("inf", "unlimited"),
        "Default probability": f"{100 * found.default_probability:.4g}%",
    }
    note = f"Risk-neutral, at a rate of {rate} and a horizon in years of {horizon}."
    return facts_sheet("The sponsor, from its shares (Merton 1974)", facts, [note])

"""A filer's two methods, side by side."""

from guarantee.actuarial.premium.filing import PremiumFiling
from guarantee.core.display import Display
from guarantee.core.sheet import Sheet
from guarantee.result import table_of

_LABELS = {
    "at_risk_addition": "Added for being at risk",
    "market_value": "Market value of assets",
    "receivable": "Plus last year's contributions",
    "prepaid": "Less this year's contributions",
    "assets": "Assets that count",
    "total": "Total premium",
    "best_contribution": "Contribution that saves most",
    "of_which_saves_nothing": "Its first part, idle under the cap",
}


def premium_view(found: PremiumFiling) -> list[Sheet]:
    sheet, display = table_of(found), Display(found.currency)
    cells = sheet.columns
    optional = ("at_risk_addition", "receivable", "prepaid", "of_which_saves_nothing", "overpaid")
    hidden = {name for name in (*optional, "contribute_by") if not any(cells.get(name, ()))}
    if "at_risk_addition" in hidden:
        hidden.add("vested_benefits")
    if {"receivable", "prepaid"} <= hidden:
        hidden.add("market_value")
    names = [name for name in cells if name not in {"method", *hidden}]
    columns = {"figure": [_LABELS.get(n, n.replace("_", " ").capitalize()) for n in names]} | {
        method: [display.show(sheet.kinds[name], figures[name]) for name in names]
        for method, figures in found.methods.items()
    }
    return [Sheet(f"PBGC premium, {found.year}", columns, dict.fromkeys(found.methods, "count"))]

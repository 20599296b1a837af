"""The sections that show who pays under each design."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from guarantee.comparison import measures
from guarantee.comparison.result import Compared
from guarantee.core.sheet import Sheet
from guarantee.reporting.kit.charts import Axis, Bars, Lines, Scatter, Series
from guarantee.reporting.kit.page import Block, Pair, Section
from guarantee.reporting.kit.short_tables import compacted

_MOST_GROUPS = 10
_FUNDING_BANDS = np.arange(5, 14) / 10
_WAYS = {"rating": "credit risk", "funding": "funding level", "size": "members", "sector": "sector"}


def in_pairs(blocks: Sequence[Block]) -> list[Block]:
    if len(blocks) == 1:
        return list(blocks)
    return [Pair(left, right or "") for left, right in zip_longest(blocks[::2], blocks[1::2])]


def funding_section(found: Compared) -> Section | None:
    assets, owed = found.exposure.assets, found.exposure.liabilities
    known = np.flatnonzero(owed > 0)
    if len(known) < 2:
        return None
    band = np.digitize(assets[known] / owed[known], _FUNDING_BANDS)
    groups = [known[band == each] for each in np.unique(band)]

    def over_liabilities(amounts: np.ndarray) -> list[float]:
        return [float(amounts[at].sum() / owed[at].sum()) for at in groups]

    # A few very rich plans would stretch the axis.
    levels = np.minimum(over_liabilities(assets), _FUNDING_BANDS[-1] + 0.1).tolist()
    series = [Series(e.name, levels, over_liabilities(e.levy)) for e in found.entries]
    chart = Lines(
        "Levy as a share of liabilities",
        series,
        Axis("Funding level", "rate"),
        Axis(kind="share"),
        markers=True,
    )
    text = (
        "Each point is the total levy over the total liabilities of the plans in a band ten points "
        "wide, so large plans count for more. The end bands hold all under 50% and all over 130%."
    )
    return Section("The levy against funding", text, [chart])


def fair_premium_section(found: Compared) -> Section | None:
    if not found.fair.any():
        return None
    # Fair premiums of sound plans fall towards zero, and would stretch the axis without end.
    shown = np.flatnonzero(found.fair > np.median(found.fair[found.fair > 0]) / 1e4)
    x, y = (Axis(label, "money", found.currency, log=True) for label in ("Fair premium", "Levy"))
    clouds = [
        Scatter(
            e.name,
            [Series("", found.fair[shown], e.levy[shown])],
            x,
            y,
            "Levy equals fair premium",
            500,
        )
        for e in found.entries
        if e.levy[shown].any()
    ]
    text = "Each point is a plan. Above the line it pays more than its guarantee is worth."
    if hidden := len(found.fair) - len(shown):
        text += f" Plans whose fair premium is almost nothing ({hidden:,}) are not drawn."
    return Section("The levy against the fair premium", text, in_pairs(clouds))


def _group_bars(
    found: Compared, title: str, groups: dict[str, np.ndarray], amounts: dict[str, np.ndarray]
) -> Bars:
    sums = {
        name: {label: float(each[at].sum().round()) for label, at in groups.items()}
        for name, each in amounts.items()
    }
    largest = sorted(groups, key=lambda label: -sum(abs(each[label]) for each in sums.values()))
    labels = [label for label in groups if label in largest[:_MOST_GROUPS]]
    if len(labels) < len(groups):
        title += f", the {_MOST_GROUPS} largest"
    series = {name: [each[label] for label in labels] for name, each in sums.items()}
    colours = {entry.name: at for at, entry in enumerate(found.entries)}
    return Bars(title, labels, series, Axis(kind="money", currency=found.currency), colours=colours)


def subsidies_section(found: Compared) -> Section | None:
    paying = [entry for entry in found.entries if entry.levy.any()]
    if not (found.fair.any() and paying):
        return None
    lorenz = Lines(
        "Shares of the levy against shares of fair premiums",
        [Series(entry.name, *found.fairness.lorenz(entry.by_grade)) for entry in paying],
        Axis("Share of fair premiums, from the most undercharged plan up", "share"),
        Axis("Share of the levy", "share"),
        diagonal="No cross-subsidy",
        colours={entry.name: at for at, entry in enumerate(found.entries)},
    )
    given = {entry.name: measures.subsidies(entry.levy, found.fair) for entry in paying}
    bars = [
        _group_bars(found, f"By {_WAYS[way]}", groups, given)
        for way, groups in found.groups.items()
    ]
    text = (
        "The further a curve sags, the more a design shifts cost between plans. A bar to the right "
        "is what a group pays above its fair share of the revenue; one to the left is what it is "
        "spared."
    )
    return Section("Who subsidises whom", text, [lorenz, *in_pairs(bars)])


def winners_section(found: Compared) -> Section | None:
    base, *others = found.entries
    if not others:
        return None
    names = {"plans_paying_less": "winners", "they_save": "winners_save"}
    names |= {"plans_paying_more": "losers", "they_pay": "losers_pay"}
    columns = {"design": [entry.name for entry in others]}
    columns |= {label: [entry.figures[name] for entry in others] for label, name in names.items()}
    kinds = {
        "plans_paying_less": "count",
        "plans_paying_more": "count",
        "they_save": "money",
        "they_pay": "money",
    }
    table = compacted(Sheet("", columns, kinds, found.currency))  # type: ignore[arg-type]
    changes = {entry.name: entry.levy - base.levy for entry in others}
    bars = [
        _group_bars(found, f"Change in levy by {_WAYS[way]}", groups, changes)
        for way, groups in list(found.groups.items())[:2]
    ]
    return Section("Winners and losers", f"Against {base.name}.", [table, *in_pairs(bars)])

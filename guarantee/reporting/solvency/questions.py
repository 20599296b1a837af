"""A section of the board's paper for each of its five questions. Its text is the answer."""

import math
from dataclasses import replace

import numpy as np

from guarantee.core.errors import counted
from guarantee.reporting.kit.charts import Axis, Bars, Fan, Lines, Series
from guarantee.reporting.kit.page import Block, Pair, Section, Totalled
from guarantee.reporting.kit.short_tables import compacted
from guarantee.reporting.solvency import answers, tables, words
from guarantee.reporting.solvency.fans import YEAR_END, position_fan
from guarantee.risk.exposure import Floats
from guarantee.simulation.capital import INSURERS_LEVEL, required_surplus
from guarantee.simulation.futures import net_position
from guarantee.simulation.results import PERCENTILES
from guarantee.simulation.solvency import Run
from guarantee.simulation.stresses import LARGEST, MARKETS, SECTOR

_CHANCE = Axis(kind="share")
_STRESSES = {
    MARKETS: "A crash like that of 2000-02",
    LARGEST: "The largest deficits are claimed",
    SECTOR: "A sector collapses",
}


def five_questions(found: Run) -> list[Section]:
    """Two of them need a full run."""
    in_full = [_would_break(found), _how_to_invest(found)] if "investments" in found.summary else []
    return [_must_hold(found), _could_hurt(found), *in_full, _what_moves(found)]


def _money(found: Run) -> Axis:
    return Axis(kind="money", currency=found.design.currency)


def _must_hold(found: Run) -> Section:
    fund, paths, design = found.model.assumptions.fund, found.outcome.paths, found.design
    held = fund.assets - fund.liabilities
    meaning = (
        "The surplus, or net position, is the fund's assets less the liabilities that it has taken "
        "over. A deficit is a year that ends below zero; that alone does not mean that cash has "
        "run out."
    )
    if policy := words.levy_policy(found):
        years = list(range(design.year, design.year + found.settings.years))
        levy: dict[float, Floats] = dict(
            zip(PERCENTILES, np.percentile(paths.premiums[0], PERCENTILES, axis=1), strict=True)
        )
        blocks: list[Block] = [
            policy,
            Fan("The levy under the policy", years, levy, y_axis=_money(found)),
        ]
    else:
        levels = sorted(
            {0.9, 0.95, 0.99, INSURERS_LEVEL, found.summary["solvent_scale"]["confidence"]}
        )
        bars = {"Held today": held} | {
            f"Needed for {100 * each:.4g}%": required_surplus(fund, paths, each).value
            for each in levels
        }
        meaning += (
            " The surplus needed counts on all future premiums at today's rates, and on its own "
            "return, so it can be less than the largest deficit that it must cover."
        )
        title = "Opening surplus, by the chance of no deficit"
        blocks = [Bars(title, list(bars), {"": list(bars.values())}, _money(found))]
    fan = position_fan("Net position", net_position(paths, 0), held, design.year, design.currency)
    return Section("How much must we hold?", answers.must_hold(found), [meaning, *blocks, fan])


def _could_hurt(found: Run) -> Section:
    deficits, names = found.sheets["sponsors"].columns["deficit"], tables.sponsor_labels(found)
    top = sorted(range(len(names)), key=lambda at: -deficits[at])[: tables.LARGEST]
    amounts = {"": [deficits[at] for at in top]}
    chart = Bars("The largest deficits", [names[at] for at in top], amounts, _money(found))
    meaning = (
        "A deficit is today's, on the guarantee's basis, and leaves out a sponsor's plans in "
        "surplus."
    )
    if "tail_share" in found.sheets["sponsors"].columns:
        meaning += (
            " The tail share is of the claims in the worst 1% of futures, which here are "
            f"{math.ceil(found.settings.scenarios / 100):,}; with under a hundred it is rough."
        )
    if found.exposure.unrated:
        meaning += (
            " An unrated sponsor is given the average risk of failing, so its expected claim shows "
            "its size and says nothing of its strength."
        )
    grades = tables.grades(found)
    sectors = [tables.sectors(found)] if len(found.sheets["sectors"]) > 1 else []
    blocks: list[Block] = [
        chart,
        replace(tables.sponsors(found), notes=[meaning]),
        grades,
        *sectors,
    ]
    return Section("Who could hurt us?", answers.could_hurt(found), blocks)


def _would_break(found: Run) -> Section:
    summary, blocks = found.summary, list[Block]()
    if reverse := summary.get("reverse_stresses"):
        cases = {"No stress": summary} | {
            _STRESSES[each["name"]]: each for each in summary["stresses"]
        }
        chances = {"": [each["any_deficit_probability"] for each in cases.values()]}
        blocks = [
            f"That was found by trial, in runs of {counted(reverse['scenarios'], 'scenario')}. The "
            "stresses below use the same draws as the main run, with one event imposed.",
            Bars(f"Chance of a deficit {words.any_year(found)}", list(cases), chances, _CHANCE),
            *(replace(each, title="") for each in tables.stresses(found)),
            answers.what_they_share(found),
        ]
    futures, (table,) = summary["failing_futures"], tables.failing_futures(found)
    sides = zip(list(table.columns)[1:], ("failing", "all"), strict=True)
    flows = {
        heading.replace("_", " ").capitalize(): [futures[side]["claims"], futures[side]["premiums"]]
        for heading, side in sides
    }
    chart = Bars("Median claims and premiums", ["Claims", "Premiums"], flows, _money(found))
    blocks.append(Pair(replace(table, title="What those futures have in common"), chart))
    return Section("What would break us?", answers.would_break(found), blocks)


def _how_to_invest(found: Run) -> Section:
    mixes, (table,) = found.summary["investments"], tables.investments(found)
    fund = found.model.assumptions.fund

    def bars(title: str, name: str, axis: Axis) -> Bars:
        return Bars(title, table.columns["investments"], {"": [each[name] for each in mixes]}, axis)

    meaning = (
        "Every mix meets the same markets and claims. A matched fund holds bonds that move as its "
        "present liabilities do, and the rest at the long rate with no risk. In the other mixes, "
        f"whatever is not in equities is in bonds with a duration of {fund.bond_duration:g} years, "
        f"against liabilities of {fund.duration:g}. Claims rise when rates fall, so more bonds "
        "than would match can be safer still."
    )
    charts = Pair(
        bars("Chance of a deficit", "any_deficit_probability", _CHANCE),
        bars("Median position at the end", "net_position_p50", _money(found)),
    )
    blocks: list[Block] = [meaning, charts, compacted(replace(table, title=""))]
    return Section("How should we invest?", answers.how_to_invest(found), blocks)


def _what_moves(found: Run) -> Section:
    parts, years = found.summary["movement"], found.sheets["years"].columns
    chart = Bars(
        "Mean movement",
        [tables.PARTS[name] for name in parts],
        {"": list(parts.values())},
        _money(found),
    )
    meaning = (
        "Revaluation is interest on the liabilities, with the effect of rates and longevity. "
        "Claims here are those drawn, so that the parts add up; expected claims are a surer figure."
    )
    table = compacted(replace(tables.movement(found), title="From today to the end"))
    blocks: list[Block] = [Pair(chart, Totalled(table)), meaning]
    if found.model.assumptions.fund.liabilities:
        own = [Series("", years["year"], years["fund_funding_level"])]
        title = "The fund's median funding level"
        blocks.append(Lines(title, own, YEAR_END, Axis(kind="rate"), True, {"Fully funded": 1}))
    return Section(
        "What moves our position?", answers.what_moves(found), [*blocks, tables.years(found)]
    )

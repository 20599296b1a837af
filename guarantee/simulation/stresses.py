"""Named stresses, which combine, and run through the ordinary model."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeAlias

import numpy as np

from guarantee.core.display import short_percent
from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field
from guarantee.plans.sponsor_file import sponsor_key
from guarantee.risk.exposure import Floats
from guarantee.simulation.book import NO_TAPER, Book, Whole, base_odds
from guarantee.simulation.economy import Imposed
from guarantee.simulation.model import Model
from guarantee.tables.cells.values import parse_given

Stresses: TypeAlias = str | Sequence[str] | None

MARKETS, LARGEST, SECTOR = "markets-2000-2002", "largest-deficits", "sector"
_SPONSOR, _EQUITY, _RATE = "sponsor", "equity", "rate"
_FORMS = (MARKETS, LARGEST, SECTOR, "sector:NAME", "sponsor:ID", "equity:-40%", "rate:-2%")
_JOIN = " + "
_JOINED = re.compile(rf" \+ (?={'|'.join(form.partition(':')[0] for form in _FORMS)})")
_MARKETS = {"equity_return": "equities", "rate_change": "interest rates"}


def stress_names(stress: Stresses) -> list[str]:
    given = [stress] if isinstance(stress, str) else stress or []
    if not isinstance(given, Sequence) or not all(isinstance(each, str) for each in given):
        raise InputError(f"A stress is a name or a list of names, such as {LARGEST!r}.")
    names = (name.strip() for each in given for name in _JOINED.split(each))
    return list(dict.fromkeys(filter(None, names)))


def stress_label(stress: Stresses) -> str | None:
    return _JOIN.join(stress_names(stress)) or None


def stressed(model: Model, stress: Stresses) -> tuple[Model, str]:
    """The model under these stresses, and a sentence for each."""
    paths, set_by, sentences = dict(model.imposed.paths), dict[str, str](), []
    has_economy = bool(paths)
    for name in stress_names(stress):
        model, moves, words = _one(model, name)
        for series, path in moves.items():
            if has_economy:
                raise InputError(f"--stress {name} and --economy both set the markets. Choose one.")
            if series in set_by and paths[series][:, 0].tolist() != list(path):
                raise InputError(
                    f"The stresses {set_by[series]} and {name} contradict each other, since both "
                    f"say how {_MARKETS[series]} move in the first year. Choose one."
                )
            paths[series], set_by[series] = np.array(path)[:, None], name
        sentences.append(words)
    return replace(model, imposed=Imposed(paths)), " ".join(dict.fromkeys(sentences))


def _one(model: Model, name: str) -> tuple[Model, dict[str, Sequence[float]], str]:
    sizes = model.assumptions.stress
    kind, _, detail = (part.strip() for part in name.partition(":"))
    if name == MARKETS:
        returns, moves = sizes.equity_returns[: model.years], sizes.rate_changes[: model.years]
        first = f"{len(returns)} years" if len(returns) > 1 else "year"
        words = (
            f"Equities return {np.prod(np.add(returns, 1)) - 1:.0%} over the first {first}, and "
            f"the long rate moves by {100 * sum(moves):.2f} points."
        )
        return (
            model,
            {"equity_return": sizes.equity_returns, "rate_change": sizes.rate_changes},
            words,
        )
    if kind == _EQUITY:
        change = _size(name, detail, "-0.999", "5", "equity:-40%")
        way = f"{'fall' if change < 0 else 'return'} {short_percent(abs(change))}"
        return model, {"equity_return": [change]}, f"Equities {way} in the first year."
    if kind == _RATE:
        change = _size(name, detail, "-0.2", "0.2", "rate:-2%")
        way = f"{'falls' if change < 0 else 'rises'} by {100 * abs(change):.2f} points"
        return model, {"rate_change": [change]}, f"The long rate {way} in the first year."
    if name == LARGEST:
        worst = largest_deficits(model.book)[: sizes.largest_deficits]
        who = f"{len(worst):,} sponsors with the largest deficits fail"
        who = "sponsor with the largest deficit fails" if len(worst) == 1 else who
        words = f"The {who} in the first year, and the fund takes over all their underfunded plans."
        return failing(model, worst), {}, words
    if kind == _SPONSOR and detail:
        at = _sponsor(model.book, detail)
        words = (
            f"{model.book.described(at)} fails in the first year, and the fund takes over all its "
            "underfunded plans."
        )
        return failing(model, np.array([at])), {}, words
    if kind == SECTOR:
        shocked, words = _collapsing(model, detail)
        return shocked, {}, words
    raise InputError(f"There is no stress named {name!r}. {suggestion(name, _FORMS)}")


def _size(name: str, text: str, least: str, most: str, example: str) -> float:
    field = Field("size", "rate", "size", minimum=None)
    size = parse_given(field, text, f"--stress {name}") if text else None
    if (
        size is None
        or not Decimal(least) <= size <= Decimal(most)
        or (size > 1 and "%" not in text)
    ):
        ends = " and ".join(short_percent(float(each)) for each in (least, most))
        raise InputError(f"--stress {name} needs a change between {ends}, as in {example}.")
    return float(size)


def _sponsor(book: Book, text: str) -> int:
    ids = book.sponsor_ids
    if text in ids:
        return ids.index(text)
    if (
        len(same := [at for at, each in enumerate(ids) if sponsor_key(each) == sponsor_key(text)])
        == 1
    ):
        return same[0]
    named = {name.casefold(): at for at, name in enumerate(book.sponsor_names) if name}
    known = named | {each.casefold(): at for at, each in enumerate(ids)}
    near = [each for each in named if text.casefold() in each]
    near = get_close_matches(text.casefold(), near or known, n=1, cutoff=0)
    nearest = book.described(known[near[0]])
    raise InputError(f"No plan has the sponsor id {text!r}. The nearest is: {nearest}.")


def _collapsing(model: Model, sector: str) -> tuple[Model, str]:
    book, share = model.book, model.assumptions.stress.sector_failure
    known = {name.casefold(): number for number, name in enumerate(book.sectors)}
    if sector and sector.casefold() not in known:
        raise InputError(f"No plan is in the sector {sector!r}. {suggestion(sector, book.sectors)}")
    by_sector = np.bincount(book.sector, sponsor_deficits(book))
    number = known[sector.casefold()] if sector else int(by_sector.argmax())
    odds, hit = model.odds.copy(), book.sector == number
    odds[hit, 0] = np.maximum(odds[hit, 0], base_odds(np.array([share]), model.assumptions.credit))
    words = f"{share:.0%} of the sponsors in {book.sectors[number]} fail in the first year."
    return replace(model, odds=odds), words


def failing(model: Model, sponsors: Whole) -> Model:
    """They fail in the first year, and each hands over whichever of its plans are then short."""
    book, odds = model.book, model.odds.copy()
    odds[sponsors, 0] = np.inf
    hit = np.isin(np.repeat(np.arange(len(odds)), np.diff(book.starts)), sponsors)
    plans = book.plans._replace(
        ending_share=np.where(hit, 1, book.plans.ending_share),
        ending_slope=np.where(hit, NO_TAPER, book.plans.ending_slope),
    )
    return replace(model, odds=odds, book=replace(book, records=np.column_stack(plans)))


def largest_deficits(book: Book) -> Whole:
    """The sponsors that have a deficit, the largest first."""
    deficits = sponsor_deficits(book)
    return np.argsort(-deficits, kind="stable")[: np.count_nonzero(deficits)]


def sponsor_deficits(book: Book) -> Floats:
    deficits = np.maximum(book.plans.unsecured * book.plans.liabilities - book.plans.assets, 0)
    return np.add.reduceat(deficits, book.starts[:-1])

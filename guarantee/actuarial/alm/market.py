"""The asset classes that a plan may hold."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from guarantee.core.errors import InputError, suggestion
from guarantee.core.fields import Field
from guarantee.core.table import Table
from guarantee.risk.correlation import correlation_factor
from guarantee.risk.exposure import Floats, floats
from guarantee.tables.cells.values import parse_option
from guarantee.tables.reader import read_table
from guarantee.tables.source import Source, TableSource, as_source

MOST_CLASSES = 30
_LAYOUT = "Give each asset_class its expected_return, volatility and correlations."
_ONE = Decimal(1)
_NAME = Field("asset_class", "text", "Asset class", synonyms=("class", "asset", "name", "자산군"))
_FIELDS = (
    _NAME,
    Field(
        "expected_return",
        "rate",
        "Expected return",
        synonyms=("return", "mean", "기대수익률"),
        minimum=Decimal("-0.5"),
        maximum=Decimal("0.5"),
        required=True,
    ),
    Field(
        "volatility",
        "share",
        "Volatility",
        synonyms=("standard deviation", "risk", "표준편차", "변동성"),
        required=True,
    ),
)


@dataclass(frozen=True)
class Market:
    names: list[str]
    means: Floats
    volatilities: Floats
    correlations: Floats

    @property
    def factor(self) -> Floats:
        """F with F Fᵀ equal to the covariance."""
        return self.volatilities[:, None] * correlation_factor(self.correlations)

    def volatility(self, weights: Floats) -> Floats:
        return np.linalg.norm(weights @ self.factor, axis=-1)

    def weights(self, shares: Mapping[str, object], option: str) -> Floats:
        """An allocation as a user states it. A class that is not named has nothing."""
        places = {_plain(name): at for at, name in enumerate(self.names)}
        weights = np.zeros(len(self.names))
        for name, share in shares.items():
            if _plain(name) not in places:
                raise InputError(f"{option}: no class {name!r}. {suggestion(name, self.names)}")
            weights[places[_plain(name)]] += float(parse_option("share", share, option))
        # Shares that are printed to a decimal seldom add up exactly.
        if abs(weights.sum() - 1) > 0.002:
            raise InputError(f"{option}: the shares add up to {weights.sum():.1%}, not 100%.")
        return weights / weights.sum()


def read_market(classes: Source) -> Market:
    """A row for each class: its return, its volatility and its row of the correlation matrix."""
    try:
        # A class that was left out would silently change the frontier.
        return _read(replace(as_source(classes), skip_invalid=False))
    except InputError as error:
        # The reader ends by offering options that apply only to the roster.
        *fault, advice = str(error).split("\n")
        if not fault or "--" not in advice:
            raise
        raise InputError("\n".join([*fault, _LAYOUT])) from None


def _read(source: TableSource) -> Market:
    first = read_table(source, _FIELDS, key=_NAME.name).checked()
    names = first.columns[_NAME.name]
    if len(names) > MOST_CLASSES:
        raise InputError(f"{first.source}: {len(names)} classes; the most is {MOST_CLASSES}.")
    headings = {_plain(heading): heading for heading in first.unread}
    if absent := [name for name in names if _plain(name) not in headings]:
        raise InputError(
            f"{first.source}: no column of correlations for {', '.join(absent)}. "
            "Each class needs one, headed by its name."
        )
    columns = {f"correlation_{at}": headings[_plain(name)] for at, name in enumerate(names)}
    if len(set(columns.values())) < len(names):
        raise InputError(f"{first.source}: two classes differ only in case or punctuation.")
    fields = [
        Field(key, "rate", name, minimum=-_ONE, maximum=_ONE) for key, name in columns.items()
    ]
    source = replace(source, columns={**source.columns, **columns})
    table = read_table(source, [*_FIELDS, *fields], key=_NAME.name).checked()
    matrix = _correlations(table, list(columns))
    try:
        correlation_factor(matrix)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    return Market(names, floats(table, "expected_return"), floats(table, "volatility"), matrix)


def _correlations(table: Table, keys: list[str]) -> Floats:
    """One triangle is enough."""
    given = np.column_stack([floats(table, key) for key in keys])
    diagonal = np.eye(len(keys), dtype=bool)
    matrix = np.where(np.isnan(given), np.where(diagonal, 1, given.T), given)
    faults = {
        "a class's correlation with itself is 1": diagonal & (matrix != 1),
        "blank on both sides of the diagonal; write 0 if there is none": np.isnan(np.tril(matrix)),
        "it differs from its mirror across the diagonal": np.tril(abs(matrix - matrix.T) > 1e-9),
    }
    table.without(
        table.problem(row, keys[column], cause)
        for cause, cells in faults.items()
        for row, column in np.argwhere(cells)
    ).checked()
    return matrix


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))

"""What a run's bills and filings say, read only when a pack's late charges ask for it."""

from typing import Any

import sqlalchemy as sa

from guarantee.billing.bills import decode_steps
from guarantee.billing.run_definition import Definition, step_names
from guarantee.registry.filings import SELECTED, from_row
from guarantee.registry.models import BILLS, FILINGS
from guarantee.tables.cells.values import parse_value

_IN_COLUMNS = ("participants", "assets", "liabilities")


class BilledFacts:
    def __init__(self, connection: sa.Connection, run: Any, definition: Definition) -> None:
        self._connection, self._in_run = connection, BILLS.c.run_id == run.id
        self._steps, self._defaults = step_names(run), definition.terms.defaults
        formula = (definition.current or definition.design).formula
        self._fields = {each.name: each for each in formula.fields}
        self._filed: dict[str, dict[str, str | None]] = {}

    def of(self, plan_id: str, name: str) -> Any:
        if name in self._steps:
            query = sa.select(BILLS.c.steps).where(self._in_run, BILLS.c.plan_id == plan_id)
            steps = decode_steps(self._connection.execute(query).scalar_one())
            return steps[self._steps.index(name)]
        if name not in self._filed:
            self._filed[name] = self._read(name)
        text = self._filed[name].get(plan_id) or self._defaults.get(name)
        return None if text is None else parse_value(self._fields[name], text)

    def _read(self, name: str) -> dict[str, str | None]:
        """One query for the run, of only the filings that have the field."""
        query = sa.select(*SELECTED).join_from(BILLS, FILINGS).where(self._in_run)
        if name not in _IN_COLUMNS:
            query = query.where(FILINGS.c.fields.contains(f'"{name}"'))
        filings = (from_row(row).fields for row in self._connection.execute(query))
        return {each["plan_id"]: each.get(name) for each in filings}

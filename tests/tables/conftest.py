from dataclasses import replace

import pytest

from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.tables.source import TableSource


@pytest.fixture
def plans(tmp_path):
    """Read plans from text, bytes, a path or a frame. A field that ends in ? is optional."""

    def read(data, fields="assets", *, name="plans.csv", **options):
        if isinstance(data, str | bytes):
            path = tmp_path / name
            path.write_bytes(data.encode() if isinstance(data, str) else data)
            data = path
        wanted = [
            replace(PLAN_FIELDS[each.rstrip("?")], required=not each.endswith("?"))
            for each in fields.split()
        ]
        return read_plans(TableSource(data, **options), wanted)

    return read

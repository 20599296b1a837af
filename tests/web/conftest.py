import pytest
from fastapi.testclient import TestClient

import guarantee
from guarantee.web.app import create_app
from tests.support import plans_of
from tests.web.support import PLAN


@pytest.fixture
def registry(tmp_path):
    found = guarantee.Registry(tmp_path / "fund.db")
    names = [{"plan_name": f"Plan {n}", "liabilities": 1_000_000 + 1000 * n} for n in range(60)]
    found.import_plans(
        plans_of(PLAN | {"plan_id": "../a b", "plan_name": "Émile"}, *(PLAN | n for n in names)),
        2024,
    )
    return found


@pytest.fixture
def client(registry, tmp_path):
    with TestClient(create_app(tmp_path / "fund.db"), base_url="http://127.0.0.1:8000") as found:
        yield found

import gc
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path

import platformdirs
import pytest
from hypothesis import settings

import guarantee

# The workers already fill the cores, and a large heap makes full collections slow.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000, 20, 50)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

A_WEEK = 7 * 24 * 3600
# Each holds a test of many seconds, which would leave the other worker idle if it came last.
RUN_FIRST = ("test_packaging.py", "test_browser.py")


def pytest_addoption(parser):
    parser.addoption(
        "--all-on-postgres",
        action="store_true",
        help="also run on PostgreSQL the registry's tests that do not depend on the database",
    )


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.path.name not in RUN_FIRST)


@pytest.fixture(scope="session")
def shared_folder(tmp_path_factory):
    """One for all the parallel workers of a run."""
    run = tmp_path_factory.getbasetemp()
    return run.parent if "PYTEST_XDIST_WORKER" in os.environ else run


@pytest.fixture(scope="session", autouse=True)
def compiled_rules():
    """The tests' own cache. Its files are named by their sources, so that runs can share it."""
    default = platformdirs.user_cache_dir("pension-guarantee-tests")
    folder = Path(os.environ.get("GUARANTEE_TEST_CACHE") or default)
    os.environ["GUARANTEE_CACHE"] = str(folder)
    for path in folder.glob("*.code"):
        with suppress(OSError):  # another worker was first
            if time.time() - path.stat().st_mtime > A_WEEK:
                path.unlink()


@pytest.fixture(scope="session")
def battery(tmp_path_factory, shared_folder):
    """What each command writes. A command is run when a test on any worker first asks for it."""
    from tests.command_outputs import Battery

    return Battery(tmp_path_factory.mktemp("battery"), shared_folder)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("GUARANTEE_REAL_DATA")
    if not folder:
        pytest.skip("GUARANTEE_REAL_DATA does not name the folder of real public data")
    return Path(folder).resolve()


@pytest.fixture
def five_real_years(real_data, shared_folder, tmp_path):
    """A registry of the filings of 2019 to 2023. They are imported once, and then copied."""
    own, kept = tmp_path / "five-years.db", shared_folder / "five-years.db"
    if kept.exists():
        return guarantee.Registry(shutil.copy(kept, own))
    registry = guarantee.Registry(own)
    for year in range(2019, 2024):
        path = real_data / f"form5500_db_plans_{year}.csv"
        registry.import_plans(guarantee.TableSource(path, skip_invalid=True), year)
    Path(shutil.copy(own, tmp_path / "copy.db")).replace(kept)
    return registry


@pytest.fixture
def write(tmp_path):
    """Write a text file into the test's folder."""

    def write_file(text, name="plans.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write_file

"""The simulation on machines that are read-only, damaged, upgraded or failing."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

import guarantee
from guarantee import InputError
from guarantee.simulation import compiled_premiums, runner
from guarantee.simulation.batch import run_batch
from guarantee.simulation.solvency import run_of
from tests.support import ROOT, SAMPLES, edit, tutorial_pack

CLUSTER = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


def simulated(cache, folder=ROOT):
    command = [sys.executable, "-m", "guarantee", "simulate", SAMPLES["us"], "--design"]
    command += ["pbgc:2024", "--scenarios", "50", "--format", "json", "--assumptions", "still"]
    environment = os.environ | {"GUARANTEE_CACHE": str(cache), "PYTHONPATH": str(folder)}
    environment |= {"NUMBA_OPT": "1", "NUMBA_LOOP_VECTORIZE": "0"}  # compiles in half the time
    done = subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert "cannot be compiled" not in " ".join(found["notes"])
    return found["claims"], found["premiums"]


def test_the_cache_only_ever_saves_time(tmp_path):
    cache, install = tmp_path / "cache", tmp_path / "install"
    for name in ("guarantee", "rules", "data"):
        shutil.copytree(ROOT / name, install / name, ignore=shutil.ignore_patterns("__pycache__"))
    first = simulated(cache, install)
    assert list(install.rglob("*.nb[ic]")) == []

    emptied, *_, damaged = sorted(cache.glob("*.code"), key=lambda path: path.stat().st_size)
    emptied.write_bytes(b"")
    damaged.write_bytes(whole := damaged.read_bytes()[:-5000] + bytes(5000))
    assert simulated(cache, install) == first
    assert emptied.read_bytes() and damaged.read_bytes() != whole

    assert simulated(cache) == first  # another install, with the same cache

    # An upgrade of a file that the kernel only imports, against a cache that cannot be written.
    edit(install / "guarantee" / "simulation" / "draws.py", "np.uint64(27)", "np.uint64(26)")
    assert simulated(cache, install) == simulated(emptied / "not a folder", install) != first


def test_a_pack_may_read_a_file_beside_it_here_or_on_a_worker(tmp_path):
    def simulate(factor):
        (pack / "factor.txt").write_text(factor)
        return run_of(guarantee.simulate_fund(plans, "harbour", 2026, rules_dir=pack, scenarios=5))

    pack, plans = tutorial_pack(tmp_path), guarantee.sample_plans("us", 20)
    read = 'FACTOR = int(Path(__file__).with_name("factor.txt").read_text())'
    edit(pack / "formula.py", "class Steps", f"from pathlib import Path\n{read}\nclass Steps")
    edit(pack / "formula.py", "rates.member_rate *", "FACTOR * rates.member_rate *")
    edit(pack / "formula.py", "min(uncapped, cap)", "0 * cap")
    once, thrice = simulate("1"), simulate("3")
    np.testing.assert_allclose(thrice.outcome.paths.premiums, 3 * once.outcome.paths.premiums, 1e-4)

    shutil.rmtree(pack)
    compiled_premiums._LOADED.clear()
    elsewhere = run_batch(thrice.model, np.arange(5), np.ones(5))
    assert np.array_equal(elsewhere.paths.premiums, thrice.outcome.paths.premiums)


def on_dask(mishap):
    from distributed import LocalCluster

    def progress(done, count):
        if not happened:
            happened.append(done < count)
            mishap(machines)

    happened, options = [], {"scenarios": 30_000, "years": 20}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **CLUSTER) as machines:
        options |= {"scheduler": machines.scheduler_address, "progress": progress}
        found = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2024", **options)
    assert happened == [True]
    return found


def lose_the_worker(machines):
    machines.sync(next(iter(machines.workers.values())).close)


def test_a_run_outlives_its_only_worker():
    def replace_the_worker(machines):
        lose_the_worker(machines)
        machines.scale(2)

    local = guarantee.simulate_fund(SAMPLES["us"], "pbgc:2024", scenarios=30_000, years=20)
    assert on_dask(replace_the_worker).summary == local.summary


def test_a_lost_scheduler_or_last_worker_is_a_clear_error(monkeypatch):
    with pytest.raises(InputError, match=r"scheduler at .* was lost"):
        on_dask(lambda machines: machines.close())
    monkeypatch.setattr(runner, "PATIENCE", 2)
    with pytest.raises(InputError, match="has no workers"):
        on_dask(lose_the_worker)

"""Other processes: the cache of compiled kernels, and a real Dask cluster on loopback."""

import os
import shutil
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

import xlsolv
from tests.sample_insurer.calls import MARKET, insurer
from xlsolv import progress
from xlsolv.functions.arguments import prepare
from xlsolv.functions.calls import compute
from xlsolv_udfs.lsmc.capital import QUICK

COUNT_COMPILATIONS = """
import xlsolv
from numba.core import event
from xlsolv.internal_model import Model
from xlsolv.lsmc.valuation import nested_pvfp
with event.install_recorder("numba:compile") as compilations:
    value = nested_pvfp(Model(), [0, 0, 0, 0], 8).value[0]
print(len(compilations.buffer), value, xlsolv.__file__)
"""


@pytest.mark.slow
def test_a_second_process_compiles_nothing_also_from_a_read_only_install(tmp_path):
    install = tmp_path / "install"
    shutil.copytree(Path(xlsolv.__file__).parent, install / "xlsolv", ignore=shutil.ignore_patterns("__pycache__"))
    contents = sorted(install.rglob("*"))
    for path in [install, *contents]:
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    settings = os.environ | {"XLSOLV_CACHE": str(tmp_path / "cache"), "PYTHONPATH": str(install)}
    command = [sys.executable, "-B", "-c", COUNT_COMPILATIONS]
    try:
        first, second = (
            subprocess.check_output(command, env=settings, cwd=tmp_path, text=True).split(maxsplit=2) for _ in range(2)
        )
        # Permissions do not stop an administrator, so also see that nothing was written.
        assert sorted(install.rglob("*")) == contents
    finally:
        for path in [install, *contents]:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
    assert first[2].startswith(str(install))
    assert int(first[0]) > 0
    assert second == ["0", *first[1:]]


def everything(result):
    tables = {name: table.rows() for name, table in result.tables.items()}
    return {name: result.figure(name) for name in result.summary}, tables


@pytest.mark.slow
@pytest.mark.parametrize("whole_insurer", [False, True])
def test_a_cluster_gives_the_same_bits_even_if_a_worker_is_killed(tmp_path, monkeypatch, whole_insurer):
    distributed = pytest.importorskip("distributed")
    curve = [["maturity", "spot"], [1, 0.02], [30, 0.03]]
    options, tables = QUICK.replace("=1024", "=4096"), insurer().tables()
    cells = ["rate_level_sd=0.1", None, None, None, options, curve]
    if whole_insurer:
        book = (tables[name] for name in ("assumptions", "model_points", "mortality"))
        cells = [*book, None, f"{options}; standard_formula=FALSE", curve, MARKET, None, tables["assets"]]
    call = prepare("LSMC_SCR", cells)
    local = everything(compute(call))

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        victim, survivor = cluster.workers.values()
        victim_pid, killed = victim.pid, []

        def kill_during_the_fit(_, activity):
            if activity == "Valuing the fitting points" and not killed and client.processing()[victim.worker_address]:
                os.kill(victim_pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                killed.append(victim_pid)

        monkeypatch.setenv("XLSOLV_SCHEDULER", cluster.scheduler_address)
        with progress.listening(kill_during_the_fit):
            on_cluster = everything(compute(call))
        blocks_done = client.run(
            lambda dask_worker: dask_worker.state.executed_count, workers=[survivor.worker_address]
        )
        assert killed
        assert victim.pid != victim_pid
        # The restarted worker takes a share that varies, and the whole insurer has fewer blocks.
        assert blocks_done[survivor.worker_address] > (5 if whole_insurer else 20)
    assert on_cluster == local

"""Against a real scheduler and two workers on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from dataclasses import replace

import pytest

import engine
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.scenarios import sweep

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path):
    def start(program, *arguments):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", tmp_path / "scheduler.json", *arguments]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        return subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", "0"), *(start("worker", "--no-nanny", "--nthreads", "1") for _ in "ab")]
    try:
        from distributed import Client

        with Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_local_results_although_a_worker_is_killed(cluster):
    client, workers = cluster
    case = replace(engine.sample_case(), sites=engine.sample_case().sites[:40])
    vary, options = {"holding_cost": [1, 3, 9], "fixed_cost": [100, 300, 900]}, Options(iterations=15_000, seed=5)

    def kill_a_busy_worker(progress):
        if progress.fraction and workers[0].poll() is None:
            for _ in range(100):
                if all(client.processing().values()):
                    break
                time.sleep(0.01)
            workers[0].kill()
            workers[0].wait()

    remote_options = replace(options, scheduler=client.scheduler.address)
    remote = sweep("network", case, vary, remote_options, watch=engine.Watch(kill_a_busy_worker))
    local = sweep("network", case, vary, options)
    assert workers[0].poll() is not None
    assert all(point.result.has_plan for point in remote)
    assert [json.dumps(p.to_dict() | {"seconds": 0}) for p in remote] == [
        json.dumps(p.to_dict() | {"seconds": 0}) for p in local
    ]


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    monkeypatch.setattr("engine.analysis.whatif.executors.CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        options = Options(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
        with pytest.raises(engine.CaseError, match="No Dask scheduler answers"):
            sweep("network", engine.sample_case(), {"fixed_cost": [1]}, options)

import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest

from engine.case.diagnostics import CaseError
from engine.jobs.job import Call, Job, JobError
from engine.jobs.pool import Pool


def call(name, *args):
    return Call(f"tests.jobs.work:{name}", args)


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def ended(job):
    assert job.wait(30)
    return job


def gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_nothing_left(stage):
    worker, child, path = stage.strip().split(" ", 2)
    eventually(lambda: gone(worker) and gone(child) and not Path(path).parent.exists())


@pytest.fixture(scope="module")
def pool():
    pool = Pool(patience=1)
    yield pool
    pool.close()


def test_one_warm_worker_serves_job_after_job(pool):
    assert ended(pool.submit(call("pid"))).value == ended(pool.submit(call("pid"))).value


def test_work_that_gives_way_stops_for_a_request(pool):
    background = pool.submit(Call("tests.jobs.work:until_stopped", gives_way=True))
    eventually(lambda: background.progress)
    assert ended(pool.submit(call("pid"))).value
    assert background.stopped_at


def test_work_that_gives_way_leaves_a_busy_pool_alone_although_a_worker_is_free(monkeypatch):
    monkeypatch.setattr("engine.jobs.pool.GROW_AFTER_SECONDS", 0)
    pool = Pool(size=2)
    try:
        search = pool.submit(call("until_stopped"))
        ended(pool.submit(call("pid")))
        background = pool.submit(Call("tests.jobs.work:pid", gives_way=True))
        assert not background.wait(0.2)
        search.stop()
        assert ended(background).value
    finally:
        pool.close()


def test_only_one_of_two_idle_workers_gets_a_job():
    job = Job(call("pid"), lambda: True)
    assert (job.begin(), job.begin()) == (True, False)


def test_stop_keeps_the_best_so_far(pool):
    job = pool.submit(call("until_stopped"))
    assert eventually(lambda: job.progress).best == 42
    job.stop()
    assert (ended(job).state, job.value) == ("done", "best so far")


def test_jobs_wait_their_turn_and_can_leave_the_queue(pool):
    running = pool.submit(call("until_stopped"))
    eventually(lambda: running.progress)
    first, dropped, last = (pool.submit(call("clock")) for _ in range(3))
    assert pool.ahead_of(last) == 2
    dropped.stop()
    assert (dropped.state, pool.ahead_of(last)) == ("cancelled", 1)
    running.stop()
    assert ended(first).value < ended(last).value


def test_a_job_that_nobody_wants_is_stopped(pool):
    left = threading.Event()
    job = pool.submit(call("until_stopped"), wanted=lambda: not left.is_set())
    eventually(lambda: job.progress)
    left.set()
    assert ended(job).stopped_at


def test_bad_input_comes_back_with_its_row(pool):
    error = ended(pool.submit(call("refuse"))).error
    assert isinstance(error, CaseError)
    assert error.problems[0].row == 3


@pytest.mark.parametrize(
    ("work", "words"),
    [
        (call("crash"), "ended unexpectedly"),
        (call("divide", 0), "ZeroDivisionError"),
        (call("divide", threading.Lock()), "could not be passed"),
    ],
)
def test_a_failure_gives_a_message_and_the_next_job_runs(pool, work, words):
    error = ended(pool.submit(work)).error
    assert isinstance(error, JobError)
    assert words in str(error)
    assert ended(pool.submit(call("divide", 4))).value == 0.25


def test_a_worker_that_ignores_a_stop_is_killed_with_its_children_and_files(pool):
    job = pool.submit(call("deaf"))
    stage = eventually(lambda: job.progress).stage
    job.stop()
    assert ended(job).state == "cancelled"
    assert_nothing_left(stage)


def test_a_worker_that_cannot_start_fails_the_job():
    pool = Pool(prepare=call("crash"))
    assert ended(pool.submit(call("pid"))).state == "failed"
    pool.close()


def test_a_second_worker_starts_when_a_job_has_to_wait():
    pool = Pool(size=2)
    long = pool.submit(call("until_stopped"))
    assert ended(pool.submit(call("divide", 2))).value == 0.5
    assert not long.ended
    pool.close()
    assert long.state == "cancelled"


SERVER = """
import time
from engine.jobs.job import Call
from engine.jobs.pool import Pool
job = Pool().submit(Call("tests.jobs.work:deaf"))
while not (job.progress or job.wait(0.02)):
    pass
print(job.progress.stage, flush=True)
time.sleep(60)
"""


def test_workers_do_not_outlive_a_killed_server(pytestconfig):
    command = [sys.executable, "-c", SERVER]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=pytestconfig.rootpath) as server:
        stage = server.stdout.readline()
        server.kill()
    assert_nothing_left(stage)

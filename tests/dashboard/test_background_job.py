import threading

from dashboard.widgets.background_job import ThreadJob
from engine.case.diagnostics import CaseError, error


def test_a_request_reports_its_progress_and_its_value():
    job = ThreadJob("Asking", lambda report: report(1, 4) or "answer")
    assert job.wait(10)
    assert (job.value, job.progress.stage, job.progress.fraction) == ("answer", "Asking: 1 of 4", 0.25)


def test_a_failed_request_gives_its_diagnostics():
    def request(report):
        raise CaseError([error("The server is down.")])

    job = ThreadJob("Asking", request)
    assert job.wait(10)
    assert (job.value, [each.message for each in job.diagnostics]) == (None, ["The server is down."])


def test_a_stopped_request_ends_at_once_and_drops_a_late_answer():
    answered, earlier = threading.Event(), set(threading.enumerate())
    job = ThreadJob("Asking", lambda report: answered.wait(10))
    threads = set(threading.enumerate()) - earlier
    job.stop()
    assert job.ended
    answered.set()
    for thread in threads:
        thread.join(10)
    assert job.value is None

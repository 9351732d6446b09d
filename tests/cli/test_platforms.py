"""Solvers that cannot start, Windows' ways of stopping, and `hemoplan doctor`."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock, call

import pulp
import pytest

from engine.cli import output
from engine.formulations.solver import cbc, solve
from engine.jobs import __main__ as worker
from engine.models.budget import Budget
from engine.studies import dispatch
from tests.formulations.test_solver import knapsack


@pytest.fixture(params=["another processor's", "missing", "lacking a library"])
def broken_cbc(request, tmp_path, monkeypatch):
    program = tmp_path / "cbc"
    if request.param != "missing":
        program.write_bytes(b"#!/bin/sh\nexit 127" if "library" in request.param else b"\xcf\xfa\xed\xfe\x07\0\0\x01")
        program.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(program))
    cbc._is_usable.cache_clear()
    yield
    cbc._is_usable.cache_clear()


def test_highs_stands_in_for_cbc_and_that_is_said_once(broken_cbc, caplog):
    for solver in (None, "cbc"):
        assert solve(knapsack()[0], Budget(solver=solver)).objective == pytest.approx(88)
    assert caplog.text.count("HiGHS is used instead") == 1


@pytest.mark.slow
def test_warming_up_does_not_start_cbc(monkeypatch):
    monkeypatch.setattr(cbc, "is_usable", Mock(side_effect=AssertionError))
    dispatch.warm_up("search")
    assert not cbc.is_usable.called


def test_stop_on_windows_presses_ctrl_c_in_cbcs_console(monkeypatch):
    windows = Mock()

    def run_here(command, **_):
        monkeypatch.setattr(sys, "argv", ["-c", command[-1]])
        exec(command[-2], {})

    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=windows), raising=False)
    monkeypatch.setattr(cbc, "sys", SimpleNamespace(platform="win32", executable="python"))
    monkeypatch.setattr(subprocess, "run", run_here)
    cbc._interrupt(SimpleNamespace(pid=42))
    assert windows.mock_calls[:2] == [call.FreeConsole(), call.AttachConsole(42)]
    assert windows.mock_calls[-1] == call.GenerateConsoleCtrlEvent(0, 0)


def test_a_worker_on_windows_ignores_ctrl_c_but_lets_cbc_hear_it(monkeypatch):
    windows = Mock()
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=windows), raising=False)
    monkeypatch.setattr(worker, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(signal, "signal", windows.signal)
    worker.let_solvers_hear_ctrl_c()
    assert windows.mock_calls == [call.signal(signal.SIGINT, signal.SIG_IGN), call.SetConsoleCtrlHandler(None, False)]


def test_ctrl_c_cancels_while_the_main_thread_waits():
    """As on Windows, the signal arrives on another thread and does not wake the main one."""
    heard = []

    def solving(watch):
        watch.cancel.wait(0.2)
        signal.raise_signal(signal.SIGINT)
        heard.append(watch.cancel.wait(10))

    with output.watching() as watch:
        thread = threading.Thread(target=solving, args=(watch,))
        thread.start()
        thread.join()
    assert heard == [True]


def test_doctor_describes_a_sound_install_and_keeps_secrets(hemoplan, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", "http://ayse:secret@127.0.0.1:1")
    monkeypatch.setattr(Path, "home", lambda: Path(sys.executable).parent)
    done = hemoplan("doctor")
    rows = [line.split() for line in done.out.splitlines()]
    assert (done.status, rows[-1]) == (0, ["Nothing", "is", "wrong."])
    assert all(row in rows for row in (["CBC", "starts"], ["HiGHS", "starts"], ["pulp", pulp.__version__]))
    assert "HTTPS_PROXY" in done.out and "secret" not in done.out
    assert f"at ~{os.sep}python" in done.out


def test_doctor_says_what_is_wrong(hemoplan, broken_cbc, sites, monkeypatch):
    monkeypatch.setenv("HEMOPLAN_CACHE", str(sites / "in a file"))
    done = hemoplan("doctor")
    assert done.status == 1
    assert "- CBC cannot start. HiGHS is used" in done.out
    assert "Set HEMOPLAN_CACHE to another folder" in done.out

"""The second contract in a helper process, and every way of doing without one."""

import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest

from dtdp_xl.model.settings import Contract
from dtdp_xl.planning import side_by_side as module
from dtdp_xl.planning.side_by_side import side_by_side
from dtdp_xl.solve.common.control import Progress
from dtdp_xl.workers import run_tasks

BOTH = (Contract.DTDP, Contract.FWPT)
ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(module, "available_cores", lambda: 2)
    monkeypatch.setattr(module, "_DELAY_SECONDS", 0)


def wait_until(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def meet(folder, contract):
    """The first contract does not go on until the second is under way. A folder stands in for the problem."""
    if contract is Contract.FWPT:
        (folder / "begun").touch()
        return
    wait_until((folder / "begun").exists)
    time.sleep(0.3)


def plan_until_stopped(folder, contract, progress, stop):
    print("noise on standard output", flush=True)
    meet(folder, contract)
    progress(Progress(contract, 1.0, 3.0, 0.0))
    if contract is Contract.FWPT:
        assert stop.wait(60)
        progress(Progress(contract, 2.0, 2.0, 1.0))
    return os.getpid()


def plan_that_fails_in_a_helper(problem, contract, progress, stop):
    folder, parent, failure = problem
    meet(folder, contract)
    if contract is Contract.FWPT and failure == "raises":
        raise ValueError(os.getpid())
    if os.getpid() != parent:
        os._exit(1)
    return os.getpid()


def plan_briefly(seconds, contract, progress, stop):
    time.sleep(seconds)
    return contract, os.getpid()


def plan_both_briefly(seconds=0.1):
    return side_by_side(plan_briefly, seconds, BOTH, None, threading.Event())


@pytest.fixture
def launches(monkeypatch):
    processes, launch = [], module._launch
    monkeypatch.setattr(module, "_launch", lambda: processes.append(launch()) or processes[-1])
    return processes


def test_progress_comes_back_in_order_and_stop_is_passed_on(tmp_path, launches):
    stop, heard = threading.Event(), []

    def progress(report):
        heard.append((report.contract, report.profit, threading.current_thread()))
        if report.contract is Contract.FWPT:
            stop.set()

    first, second = side_by_side(plan_until_stopped, tmp_path, BOTH, progress, stop)
    assert first == os.getpid() != second
    here = threading.current_thread()
    assert heard == [(Contract.DTDP, 1, here), (Contract.FWPT, 1, here), (Contract.FWPT, 2, here)]
    assert launches[0].returncode is not None


def test_a_second_ctrl_c_ends_the_helper(tmp_path, launches):
    def interrupt(report):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        side_by_side(plan_until_stopped, tmp_path, BOTH, interrupt, threading.Event())
    assert launches[0].returncode is not None


def test_a_helper_that_dies_is_stood_in_for(tmp_path):
    problem = tmp_path, os.getpid(), "dies"
    assert side_by_side(plan_that_fails_in_a_helper, problem, BOTH, None, threading.Event()) == [os.getpid()] * 2


def test_an_error_is_raised_from_this_process(tmp_path):
    with pytest.raises(ValueError, match=f"^{os.getpid()}$"):
        side_by_side(plan_that_fails_in_a_helper, (tmp_path, os.getpid(), "raises"), BOTH, None, threading.Event())


def refuse(error):
    def refused(*_, **__):
        raise error

    return refused


@pytest.mark.parametrize(
    "change",
    [
        (module, "_DELAY_SECONDS", 3600),
        (module, "available_cores", lambda: 1),
        (sys, "executable", "EXCEL.EXE"),
        (threading.Thread, "start", refuse(RuntimeError("can't start new thread"))),
        (subprocess, "Popen", refuse(OSError("no processes"))),
    ],
    ids=["quick book", "one core", "embedded", "no threads", "no subprocesses"],
)
def test_one_after_the_other(change, monkeypatch, launches):
    monkeypatch.setattr(*change)
    assert plan_both_briefly() == [(contract, os.getpid()) for contract in BOTH]
    assert launches == []


def test_a_helper_that_is_not_needed_is_ended_only_once_python_is_up(tmp_path, monkeypatch, launches):
    slow_start = f"import time; time.sleep(0.5); open({str(tmp_path / 'up')!r}, 'w').close(); "
    monkeypatch.setattr(module, "_BOOTSTRAP", slow_start + module._BOOTSTRAP)
    helper = module._Helper(b"", threading.Event())
    wait_until(lambda: launches)
    helper.end()
    assert (tmp_path / "up").exists()
    assert launches[0].poll() is not None


def test_a_batch_worker_starts_no_helper(launches):
    assert [len(results) for _, results in run_tasks(plan_both_briefly, [0.1, 0.1], jobs=1)] == [2, 2]
    assert launches == []


def plan_forever(folder, contract, progress, stop):
    import fcntl

    with (folder / contract.name).open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        meet(folder, contract)
        stop.wait(120)
    return stop.is_set(), os.getpid()


SCRIPT = """
import pathlib, signal, sys, threading
sys.path.insert(0, sys.argv[1])
from tests.planning.test_side_by_side import BOTH, module, plan_forever
from dtdp_xl.solve.common.control import stop_on_ctrl_c
print("script ran")
module.available_cores = lambda: 2
signal.signal(signal.SIGINT, signal.default_int_handler)
with stop_on_ctrl_c(stop := threading.Event()):
    first, second = module.side_by_side(plan_forever, pathlib.Path.cwd(), BOTH, None, stop)
print(first[0], second[0], first[1] != second[1])
"""


@pytest.fixture
def script(tmp_path):
    """A script with no `__main__` guard, once both of its contracts are under way."""
    pytest.importorskip("fcntl")
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "script.py", str(ROOT)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            wait_until((tmp_path / "begun").exists)
            yield process
        finally:
            process.kill()


def test_ctrl_c_at_a_terminal_keeps_both_results(script):
    time.sleep(0.3)
    os.killpg(script.pid, signal.SIGINT)
    assert script.communicate(timeout=60)[0] == "script ran\nTrue True True\n"


def test_a_killed_script_leaves_no_orphan(script, tmp_path):
    import fcntl

    def helper_has_ended():
        with (tmp_path / "FWPT").open() as held:
            try:
                fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                return False
            return True

    assert not helper_has_ended()
    script.kill()
    wait_until(helper_has_ended)


def test_the_helper_ignores_pythonpath_if_this_process_does(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    code = f"import sys; sys.path.insert(0, {str(ROOT)!r}); import {module.__name__} as m; m._launch().communicate()"
    subprocess.run([sys.executable, "-E", "-c", code], env={**os.environ, "PYTHONPATH": str(tmp_path)}, check=True)
    assert not (tmp_path / "ran").exists()

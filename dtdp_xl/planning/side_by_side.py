"""Plans two contracts at once: the first in this process, and the second in a helper process.

The helper only ever saves time. If it cannot start, starts too late, dies or raises, the second contract is planned
here after the first, as it would have been anyway. It is a plain subprocess, because `multiprocessing` would run the
user's script a second time unless that has a `__main__` guard.

The two talk in lockstep. The helper sends its latest progress ten times a second, and each time is told whether to
stop. So it learns at once if this process has gone, and it never waits long on a pipe, which on Windows would hold up
the loading of compiled modules in its other thread.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, Any, Generic, TypeAlias, TypeVar

from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.solve.common.control import Progress, Reporter
from dtdp_xl.workers import available_cores, in_worker

Result = TypeVar("Result")
Planner: TypeAlias = Callable[[Problem, Contract, Reporter | None, threading.Event], Result]

# A book whose first contract takes less than this never starts a helper.
_DELAY_SECONDS = 0.2
_POLL_SECONDS, _GRACE_SECONDS = 0.1, 5.0
# The helper says that it is up. It finds modules where this process does, and not in the current folder.
_BOOTSTRAP = (
    "import os, pickle, sys; os.write(1, b'.'); "
    f"sys.path[:] = pickle.load(sys.stdin.buffer); import {__name__} as m; m._serve()"
)


def side_by_side(
    plan: Planner[Result],
    problem: Problem,
    contracts: Sequence[Contract],
    progress: Reporter | None,
    stop: threading.Event,
) -> list[Result]:
    """`plan(problem, contract, progress, stop)` for each contract. `plan` is a top-level function.

    `progress` is called in this thread alone, and hears of one contract after the other, as if there were no helper.
    """
    helper = _start_helper(plan, problem, contracts[1], stop) if len(contracts) == 2 else None
    if helper is None:
        return [plan(problem, contract, progress, stop) for contract in contracts]
    try:
        first = plan(problem, contracts[0], progress, stop)
        helper.wait(progress)
    finally:
        helper.end()
    return [first, helper.results[0] if helper.results else plan(problem, contracts[1], progress, stop)]


def _start_helper(
    plan: Planner[Result], problem: Problem, contract: Contract, stop: threading.Event
) -> "_Helper[Result] | None":
    # Where Python is embedded in another program, `sys.executable` is that program.
    is_python = os.path.basename(sys.executable or "").lower().startswith("python")
    if in_worker() or available_cores() < 2 or not is_python:
        return None
    try:
        return _Helper(pickle.dumps((plan, problem, contract)), stop)
    except (RuntimeError, pickle.PicklingError, AttributeError, TypeError):
        return None  # There are no threads, or the problem holds an object that cannot be sent.


class _Helper(Generic[Result]):
    """This process's side. `results` holds the helper's result once it has arrived."""

    def __init__(self, task: bytes, stop: threading.Event) -> None:
        self.results: list[Result] = []
        self._task, self._stop = task, stop
        self._process: subprocess.Popen[bytes] | None = None
        self._has_begun = False
        self._latest: Progress | None = None
        self._is_unwanted, self._is_up, self._launching = threading.Event(), threading.Event(), threading.Lock()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def wait(self, progress: Reporter | None) -> None:
        """Pass on its progress until it ends. One that has not begun to plan is not worth waiting for."""
        shown, is_running = None, self._has_begun
        while is_running:
            self._thread.join(_POLL_SECONDS)
            is_running, latest = self._thread.is_alive(), self._latest
            if progress and latest and latest != shown:
                progress(shown := latest)

    def end(self) -> None:
        with self._launching:
            self._is_unwanted.set()
        if self._process:
            # Killed before Python is up, it can leave its console's process behind, which holds every pipe open.
            self._is_up.wait(_GRACE_SECONDS)
            self._process.kill()
        self._thread.join(_GRACE_SECONDS)

    def _run(self) -> None:
        self._is_unwanted.wait(_DELAY_SECONDS)
        # Whatever goes wrong here, the contract is planned in this process instead.
        with suppress(Exception):
            with self._launching:
                if self._is_unwanted.is_set():
                    return
                self._process = _launch()
            with self._process as process:
                try:
                    self._converse(process.stdout, process.stdin)
                finally:
                    process.kill()

    def _converse(self, from_helper: Any, to_helper: Any) -> None:
        from_helper.read(1)
        self._is_up.set()
        _send(to_helper, sys.path)
        pickle.load(from_helper)
        _send(to_helper, self._task)
        while True:
            self._latest, self.results = pickle.load(from_helper)
            self._has_begun = True
            if self.results:
                return
            _send(to_helper, self._stop.is_set())


def _launch() -> "subprocess.Popen[bytes]":
    # As multiprocessing does it. Under -E, as Excel starts us, the helper too must ignore PYTHONPATH.
    flags = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
    return subprocess.Popen(
        [sys.executable, *flags, "-P", "-c", _BOOTSTRAP],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        # The other core is busy, so a thread pool in numpy would only contend.
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        # These keep a console window from opening, and keep Ctrl-C for this process, which passes it on as `stop`.
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        start_new_session=True,
    )


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve() -> None:
    """The helper's side. It ends with its result, or at the first error: a broken pipe means that nobody is waiting."""
    try:
        from_parent, to_parent = sys.stdin.buffer, open(os.dup(1), "wb")  # noqa: SIM115
        # Anything printed from here on goes where standard error does, and not down the pipe.
        os.dup2(2, 1)
        _send(to_parent, "ready")
        plan, problem, contract = pickle.loads(pickle.load(from_parent))
        stop = threading.Event()
        reports: list[Progress | None] = [None]
        results: list[object] = []
        planner = threading.Thread(target=lambda: results.append(plan(problem, contract, reports.append, stop)))
        planner.start()
        while planner.is_alive():
            _send(to_parent, (reports[-1], []))
            if pickle.load(from_parent):
                stop.set()
            planner.join(_POLL_SECONDS)
        _send(to_parent, (reports[-1], results))
    finally:
        os._exit(0)

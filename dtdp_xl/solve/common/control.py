"""How long a search may run, and how it reports and is stopped."""

import importlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from dtdp_xl.model.settings import Contract
from dtdp_xl.solve.common.parameters import Tuning


@dataclass(frozen=True)
class Progress:
    """The state of one contract's search, `seconds` after it began."""

    contract: Contract
    profit: float
    bound: float
    seconds: float


Reporter = Callable[[Progress], None]


class Clock:
    """A time limit that starts now, and that `stop` ends early. Long work calls `tick` to show that it is alive."""

    def __init__(self, limit: float, stop: threading.Event | None = None) -> None:
        self._start, self._limit = time.monotonic(), limit
        self.stop = stop or threading.Event()
        self.tick: Callable[[], None] = lambda: None

    def share(self, share: float) -> "Clock":
        """A clock for a step that may take this share of the time left."""
        part = Clock(self.left * share, self.stop)
        part.tick = self.tick
        return part

    def load(self, *modules: str) -> None:
        """Import modules with the clock stopped, so that the first solve in a process is as good as the second."""
        began = time.monotonic()
        for module in modules:
            importlib.import_module(module)
        self._start += time.monotonic() - began

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self._limit - self.elapsed, 0.0)


@dataclass(frozen=True)
class Effort:
    """A back end stops when `clock` runs out or `gap` is met, and tells `report` its profit and bound as it goes.

    A `patience` below 1 asks for a quick answer: at most that share of the usual work, whatever the gap. At 0 the
    answer is a greedy plan from the dual prices.
    """

    clock: Clock
    gap: float = 0.0
    report: Callable[[float, float], None] = lambda profit, bound: None
    patience: float = 1.0
    tuning: Tuning = field(default_factory=Tuning)


@contextmanager
def stop_on_ctrl_c(stop: threading.Event) -> Iterator[None]:
    """The first Ctrl-C sets `stop`, so that the best plan so far is kept. A second one interrupts as usual."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def on_signal(*_: object) -> None:
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)

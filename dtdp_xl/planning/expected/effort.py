"""The steps of planning for errors share one time limit, and each ends on its work if the clock allows."""

from dtdp_xl.model.settings import Method
from dtdp_xl.planning.typed.workloads import MenuWorkload
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.control import Clock, Effort
from dtdp_xl.solve.workload import Answer


def share_of(clock: Clock, share: float) -> Clock:
    """A clock for a step that may take this share of the time left."""
    part = Clock(clock.left * share, clock.stop)
    part.tick = clock.tick
    return part


def relaxed_answer(posed: MenuWorkload, clock: Clock) -> Answer:
    """The LP's bound and dual prices."""
    return backend_for(Method.SEARCH, posed.workload).solve(posed.workload, posed.start, Effort(clock, patience=0))

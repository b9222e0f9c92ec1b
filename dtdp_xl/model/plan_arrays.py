"""A plan as columns, for formulas that run on all its orders or lots at once."""

from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Self

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.planned_order import Lot
from dtdp_xl.model.problem import Problem


@dataclass(frozen=True, eq=False)
class LotArrays(Columns):
    """The fields of `Lot`, by line and in production sequence. `place` is the lot's order in `plan.accepted`.

    `line` is a position in the plant, or -1 for a name that it does not have. `order` is a position in the book,
    and `is_first` marks the first lot of a split delivery.
    """

    place: Ints
    line: Ints
    due: Floats
    quantity: Floats
    start: Floats
    finish: Floats
    machine_time: Floats
    load: Floats
    lateness: Floats
    setup: Floats
    to_make: Floats
    to_ship: Floats
    order: Ints
    is_first: Bools

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> Self:
        lots = [lot for planned in plan.accepted for lot in planned.lots]
        counts = np.array([len(planned.lots) for planned in plan.accepted], dtype=np.intp)
        place = np.repeat(np.arange(len(counts)), counts)
        line = np.array([problem.plant.number_of(lot.line) for lot in lots], dtype=np.intp)
        names = [each.name for each in fields(Lot) if each.name != "line"]
        columns = {name: np.array([getattr(lot, name) for lot in lots], dtype=float) for name in names}
        order, is_first = planned_column(plan, "order").astype(np.intp)[place], np.diff(place, append=-1) == 0
        table = cls(place, line, **columns, order=order, is_first=is_first)
        return table.take(np.lexsort((table.load, table.line)))


def planned_column(plan: Plan, name: str) -> Floats:
    """Any number of `PlannedOrder`, for each accepted order."""
    # A plan never changes, and its pages ask for the same few columns many times.
    kept: dict[str, Floats] = vars(plan).setdefault("_columns", {})
    if name not in kept:
        kept[name] = np.array(list(map(attrgetter(name), plan.accepted)), dtype=float)
    return kept[name].copy()


def planned_routes(problem: Problem, plan: Plan) -> Ints:
    """Each accepted order's route, or -1 if it is on a line that cannot make it."""
    line = np.array([problem.plant.number_of(planned.line) for planned in plan.accepted], dtype=np.intp)
    return problem.arrays.route_on(planned_column(plan, "order").astype(np.intp), line)


def planned_terms(problem: Problem, plan: Plan) -> Menu:
    """A menu row for each accepted order, worked out afresh from its line, price, date and quantities."""
    terms = (planned_column(plan, name) for name in ("due", "quantity", "price", "first_quantity"))
    return Menu.of(problem, planned_routes(problem, plan), *terms)

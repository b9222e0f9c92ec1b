"""The price of machine time: what a plan's time values make a lot's work worth to other orders."""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints, rows_by_group
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.problem import Problem


def price_of_time(problem: Problem, plan: Plan, route: Ints, due: Floats, work: Floats) -> Floats:
    """For each lot, made as late as it can be to arrive by `due`. It is NaN on a line that has no time values."""
    book, plant, price = problem.arrays, problem.plant, np.full(len(route), np.nan)
    ready_by = book.ready_by(book.routes.order[route], due)
    for line, rows in rows_by_group(book.routes.line[route]):
        if values := [value for value in plan.time_values if value.line == plant.names[line]]:
            capacity = plant.timelines[line].capacity
            marks = np.append(0.0, capacity(np.array([value.due for value in values])))
            total = np.append(0.0, np.cumsum(np.diff(marks) * [value.value for value in values]))
            end = capacity(ready_by[rows])
            price[rows] = np.interp(end, marks, total) - np.interp(end - work[rows], marks, total)
    return price

"""Where an order stands and what date it misses, in the same words on Plan, Work and To do."""

import math

from dtdp_xl.advice.orders.standing import Standing
from dtdp_xl.model.planned_order import Lot, PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.report.wording import Units

# Formulas test the Status column, so it keeps its words. These are for people, to whom "Accepted" reads as a deal.
_PLAINER = {Standing.ACCEPTED: "New offer", Standing.HELD: "Awaiting reply", Standing.REJECTED: "Rejected by us"}


def say_stage(standing: Standing) -> str:
    return _PLAINER.get(standing, standing.value)


def expected_arrival(problem: Problem, planned: PlannedOrder, lot: Lot) -> float:
    """The due date that the lot could meet."""
    finish = math.ceil(lot.finish) if problem.timeline.calendar else lot.finish
    return finish + problem.orders[planned.order].transit_days


def say_lateness(problem: Problem, planned: PlannedOrder, units: Units) -> str:
    """A sentence for each late lot, with the date that it misses. Empty if there is none."""
    sentences = []
    for lot in (lot for lot in planned.lots if lot.lateness):
        which = f"The {'first' if lot is planned.lots[0] else 'second'} delivery" if planned.first_quantity else "It"
        missed, on = units.say_time(lot.due), "on" if problem.timeline.calendar else "at"
        if not lot.to_ship:
            sentences.append(f"{which} missed {missed}: shipped {on} {units.say_time(lot.finish)}.")
        elif not lot.machine_time:
            sentences.append(f"{which} misses {missed}: ready, but not yet shipped.")
        else:
            arrival = units.say_time(expected_arrival(problem, planned, lot))
            sentences.append(f"{which} misses {missed}: expected {on} {arrival}.")
    return " ".join(sentences)

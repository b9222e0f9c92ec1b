"""Every place at which one more order could go into a plan, tried by plain loops."""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

from tests.plants import pays_penalty, shops_of


class Insertion(NamedTuple):
    """`cost` is what it adds in changeovers and pays as a penalty."""

    line: str | None
    end: float
    cost: float
    is_in_time: bool


def insertions(problem, contract, accepted, menu, row):
    """Those that make no accepted lot late, or later. The order takes what stock is left."""
    shop = list(shops_of(problem).values())[problem.arrays.routes.line[menu.route[row]]]
    order, due = problem.orders[menu.order[row]], menu.due[row]
    used = sum(each.from_stock for each in accepted if problem.orders[each.order].product == order.product)
    is_soft, stock = pays_penalty(order, contract, due, menu.price[row]), problem.stock.get(order.product, 0) - used
    jobs = shop.jobs(order, due, menu.quantity[row], menu.first_quantity[row], stock, is_soft)
    new, others = [job for job in jobs if job.work], _others(problem, shop, accepted)
    for places in combinations_with_replacement(range(len(others) + 1), len(new)):
        sequence = list(others)
        for place, job in reversed(list(zip(places, new, strict=True))):
            sequence.insert(place, (job, shop.until(math.inf)))
        ends, cost = _made(shop, sequence)
        if all(end <= deadline + 1e-7 for end, (_, deadline) in zip(ends, sequence, strict=True)):
            own = [(job, end) for end, (job, _) in zip(ends, sequence, strict=True) if job.order is order]
            end = own[-1][1] if own else 0.0
            cost += is_soft * jobs[-1].rate * shop.charged_lateness(end, jobs[-1].due) - _made(shop, others)[1]
            yield Insertion(shop.name, end, cost, all(end <= shop.until(job.limit) + 1e-7 for job, end in own))


def _others(problem, shop, accepted):
    """Each job with its deadline: in the plan's sequence, or by deadline where the sequence changes nothing else."""
    lots = []
    for each in (each for each in accepted if each.line == shop.name):
        order = problem.orders[each.order]
        jobs = shop.jobs(order, each.due, each.quantity, each.first_quantity, each.from_stock, False)
        lots += [(lot.load, job) for lot, job in zip(each.lots, jobs, strict=True) if job.work]
    others = [(job, max(shop.until(job.due), load)) for load, job in sorted(lots, key=lambda lot: lot[0])]
    is_free = all(shop.make(job, 0.0, None) == (job.work, 0) for job, _ in others)
    return sorted(others, key=lambda other: other[1]) if is_free else others


def _made(shop, sequence):
    ends, cost, made_last = [0.0], 0.0, shop.set_up_for
    for job, _ in sequence:
        end, paid = shop.make(job, ends[-1], made_last)
        ends.append(end)
        cost, made_last = cost + paid, job.order.product
    return ends[1:], cost

"""Prices for a retailer who may refuse, and what each offer is then expected to earn and to take."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Bools, Columns, Floats, Ints, best_rows
from dtdp_xl.model.demand import Known
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import price_of_ticks
from dtdp_xl.model.pricing import cheapest_price
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.settings import Pricing
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.simulation.population import Population, blocks
from dtdp_xl.simulation.retailers import Answers, keeps_floor
from dtdp_xl.solve.control import Clock

# Under the highest price of a date come those that about these shares of true retailers would refuse.
_REFUSED = np.array([0.25, 0.14, 0.08, 0.045, 0.025, 0.012, 0.0])
# Where a lower price earns more by selling more: these parts of the way down to the most profitable one.
_DISCOUNTS = np.array([1 / 3, 2 / 3, 1.0])
PRICES_TRIED = 1 + len(_REFUSED)
HURRIED_DRAWS = 16
# A price that is read back from a workbook may have lost its last digit.
_SAME_PRICE = 1e-12


@dataclass(frozen=True, eq=False)
class Appraisals(Columns):
    """For each offer: its `case`, its expected profit before penalties, and the chance that it is accepted.

    The mean and variance of its machine time are given that it is. `fits_alone` says that it would meet the Delivery
    confidence on an empty line, and `was_offered` that the plan last solved had it.
    """

    case: Ints
    value: Floats
    chance_accepted: Floats
    mean_work: Floats
    work_variance: Floats
    fits_alone: Bools
    was_offered: Bools


class Offers(NamedTuple):
    """A sorted menu, and a row of appraisals for each of its rows."""

    menu: Menu
    appraisals: Appraisals

    def take(self, rows: Ints | Bools) -> "Offers":
        return Offers(self.menu.take(rows), self.appraisals.take(rows))

    def best_of_each_case(self) -> Ints:
        """The rows with the highest expected profit for their date, line and first lot."""
        return best_rows(self.appraisals.case, self.appraisals.value)


def appraised_offers(population: Population, typed: Menu, cases: Cases, draws: int, clock: Clock) -> Offers:
    """Several prices for each case, judged on `draws` true retailers, or on a few once time has run out."""
    parts = []
    for part in blocks(max(len(cases), 1), draws):
        number = np.arange(len(cases))[part]
        parts += _offers(population, typed, cases.take(part), number, draws if clock.left else HURRIED_DRAWS)
        clock.tick()
    menu, appraisals = Menu.joined([part.menu for part in parts]), Appraisals.joined([part[1] for part in parts])
    was_offered = np.isclose(menu.price, cases.earlier_price[appraisals.case], _SAME_PRICE, 0.0)
    rows = np.lexsort((-menu.price, appraisals.case))
    # The thesis's rule gives one price to all those at which the same quantity is ordered.
    is_new = (np.diff(appraisals.case[rows], prepend=-1) > 0) | (np.diff(menu.price[rows], prepend=np.inf) < 0)
    return Offers(menu, replace(appraisals, was_offered=was_offered)).take(rows[is_new])


def price_room(answers: Answers) -> Floats:
    """About how much more each true retailer would pay for a unit. It is negative for one that refuses."""
    return np.asarray(answers.surplus / np.maximum(answers.quantity, 1.0) * (answers.quantity > 0))


def _offers(population: Population, typed: Menu, cases: Cases, number: Ints, draws: int) -> list[Offers]:
    problem, top = population.problem, typed.take(cases.top)
    at_top = population.answers(top, draws)
    place, price = _lower_prices(problem, typed, cases, at_top)
    is_split = top.first_quantity[place] > 0

    kept, whole = _whole_offers(problem, top.take(place[~is_split]), price[~is_split])
    of_whole = place[~is_split][kept]
    kept, split = _split_offers(problem, top.take(place[is_split]), price[is_split])
    of_split = place[is_split][kept]
    # The quantities of a split delivery do not depend on its price, so the answers need not be worked out again.
    same = at_top.take(of_split)
    surplus = same.surplus + (top.price[of_split] - split.price)[:, None] * same.quantity
    to_split = Answers(keeps_floor(problem, split.order, surplus), same.quantity, same.first_quantity, surplus)
    return [
        Offers(top, _appraise(problem, top, at_top, number)),
        Offers(whole, _appraise(problem, whole, population.answers(whole, draws), number[of_whole])),
        Offers(split, _appraise(problem, split, to_split, number[of_split])),
    ]


def _lower_prices(problem: Problem, typed: Menu, cases: Cases, at_top: Answers) -> tuple[Ints, Floats]:
    """Each price worth trying under a case's highest one, and the place of its case."""
    step, top_price = problem.settings.price_step, typed.price[cases.top, None]
    room = np.sort(price_room(at_top), axis=1)[:, (_REFUSED * at_top.surplus.shape[1]).astype(np.intp)]
    safer = price_of_ticks(np.floor((top_price + room) / step), step)
    discounts = cases.top[:, None] + np.ceil(_DISCOUNTS * (cases.bottom - cases.top)[:, None]).astype(np.intp)
    earlier = price_of_ticks(np.round(cases.earlier_price[:, None] / step), step)
    if problem.settings.pricing is Pricing.ALGORITHM_1:
        is_whole = typed.first_quantity[cases.top, None] == 0
        is_lower = cases.earlier_price[:, None] < top_price * (1 - _SAME_PRICE)
        earlier = np.where(is_whole, np.where(is_lower, cases.earlier_price[:, None], np.inf), earlier)
    prices = np.sort(np.hstack([np.where(room < 0, safer, np.inf), typed.price[discounts], earlier]), axis=1)
    is_new = np.diff(np.minimum(prices, top_price), axis=1, append=top_price) > 0
    place, rung = np.nonzero(is_new & ~cases.is_fixed[:, None])
    return place, prices[place, rung]


def _whole_offers(problem: Problem, top: Menu, price: Floats) -> tuple[Ints, Menu]:
    """Those of the prices that may be quoted on the typed figures, and their rows."""
    quantity, retailer_profit = np.empty((2, len(top)))
    is_valid, price = np.empty(len(top), dtype=bool), price.copy()
    for cases in prospects(problem, top.order, top.due):
        rows, retailer = cases.rows, cases.retailer
        cheapest = cheapest_price(problem, retailer, top.route[rows])
        quantity[rows] = retailer.quantity(np.maximum(price[rows], cheapest))
        if problem.settings.pricing is Pricing.ALGORITHM_1 and not isinstance(retailer.demand, Known):
            price[rows] = np.where(price[rows] >= cheapest, retailer.lowest_price(quantity[rows]), -1.0)
        retailer_profit[rows] = cases.retailer_profit(quantity[rows], price[rows])
        needed = cases.required - problem.arrays.money_tolerance[cases.order]
        orders_it = retailer.quantity(np.maximum(price[rows], cheapest)) == quantity[rows]
        is_valid[rows] = (price[rows] >= cheapest) & (retailer_profit[rows] >= needed) & orders_it
    kept = np.flatnonzero(is_valid & (quantity > 0) & (price < top.price))
    top = top.take(kept)
    return kept, Menu.of(problem, top.route, top.due, quantity[kept], price[kept], 0.0, retailer_profit[kept])


def _split_offers(problem: Problem, top: Menu, price: Floats) -> tuple[Ints, Menu]:
    book = problem.arrays
    kept = np.flatnonzero(price >= book.routes.unit_cost[top.route] * ~book.is_committed[top.order])
    top, price = top.take(kept), price[kept]
    retailer_profit = top.retailer_profit + (top.price - price) * top.quantity
    return kept, Menu.of(problem, top.route, top.due, top.quantity, price, top.first_quantity, retailer_profit)


def _appraise(problem: Problem, menu: Menu, answers: Answers, case: Ints) -> Appraisals:
    book, plant, route = problem.arrays, problem.plant, menu.route[:, None]
    first, last = answers.lots()
    line, slack = book.routes.line[menu.route], 2 * plant.tolerance
    # However much is ordered, no more is sold than an empty line could make.
    most = book.column("units_made")[menu.order] + plant.total_capacity[line] / book.routes.time_per_unit[menu.route]
    sold = np.minimum(first + last, np.maximum(most, menu.quantity)[:, None])
    profit = book.profit(route, sold, menu.price[:, None], np.minimum(first, sold)) * (sold > 0)
    first_work, last_work = book.lot_times(route, first + last, first)
    work, accepted = first_work + last_work, answers.accepts.sum(axis=1)
    mean, mean_square = (table.sum(axis=1) / np.maximum(accepted, 1) for table in (work, work**2))

    is_late = work > plant.capacity(line, menu.due)[:, None] + slack
    is_late |= first_work > plant.capacity(line, problem.timeline.season_start)[:, None] + slack
    fits_alone = is_late.sum(axis=1) <= (1 - problem.settings.delivery_confidence) * accepted
    variance = np.maximum(mean_square - mean**2, 0.0)
    chance, was_offered = answers.accepts.mean(axis=1), np.zeros(len(menu), dtype=bool)
    return Appraisals(case, profit.mean(axis=1), chance, mean, variance, fits_alone, was_offered)

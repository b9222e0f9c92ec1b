"""Prices for a retailer who may refuse, and what each offer is then expected to earn."""

import numpy as np

from dtdp_xl.model.arrays import Floats, Ints
from dtdp_xl.model.demand import Known
from dtdp_xl.model.menu import Menu
from dtdp_xl.model.money import price_of_ticks
from dtdp_xl.model.pricing import cheapest_price
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects
from dtdp_xl.model.schedule import finish_by
from dtdp_xl.model.settings import Contract, Pricing
from dtdp_xl.planning.expected.cases import Cases
from dtdp_xl.simulation.population import Population
from dtdp_xl.simulation.retailers import Answers, keeps_floor

# Under the highest price of a date come those that about these shares of true retailers would refuse.
_REFUSED = np.array([0.25, 0.14, 0.08, 0.045, 0.025, 0.012, 0.0])
# Where a lower price earns more by selling more: these parts of the way down to the most profitable one.
_DISCOUNTS = np.array([1 / 3, 2 / 3, 1.0])


def priced_offers(population: Population, contract: Contract, typed: Menu, cases: Cases) -> tuple[Ints, Menu, Floats]:
    """Several prices for each case. Returns each offer's place in `cases`, the offers, and their expected profits."""
    problem, top = population.problem, typed.take(cases.top)
    answers = population.answers(top)
    place, price = _lower_prices(problem, typed, cases, answers)
    kept, lower = _at_prices(problem, top.take(place), price)
    place, offers = np.append(np.arange(len(top)), place[kept]), Menu.joined([top, lower])
    return place, offers, _expected_profits(problem, contract, top.take(place), answers.take(place), offers)


def _expected_profits(problem: Problem, contract: Contract, top: Menu, answers: Answers, offers: Menu) -> Floats:
    """From the `answers` to the highest price: at a lower one, each retailer's order grows as the typed one does.

    Refusals and smaller orders free about as much time as extras take, so all that an empty line could make counts.
    """
    book, growth = problem.arrays, (offers.quantity / top.quantity)[:, None]
    surplus = answers.surplus + answers.quantity * ((top.price - offers.price)[:, None] * (1 + growth) / 2)
    accepts = answers.accepts | keeps_floor(problem, offers.order, surplus)
    time = problem.plant.capacity(book.routes.line[offers.route], finish_by(problem, contract, offers)[1])
    most = np.minimum(time / book.routes.time_per_unit[offers.route], book.most_quantity[offers.order])
    sold = np.minimum(answers.quantity * growth, np.maximum(most, offers.quantity)[:, None])
    first = np.minimum(answers.first_quantity, offers.first_quantity[:, None])
    profit = book.profit(offers.route[:, None], sold, offers.price[:, None], first)
    return np.asarray((profit * (accepts & (sold > 0))).mean(axis=1))


def _lower_prices(problem: Problem, typed: Menu, cases: Cases, at_top: Answers) -> tuple[Ints, Floats]:
    """Each price worth trying under a case's highest one, and the place of its case."""
    step, top_price = problem.settings.price_step, typed.price[cases.top, None]
    # About how much more each true retailer would pay for a unit. It is negative for one that refuses.
    room = at_top.surplus / np.maximum(at_top.quantity, 1.0) * (at_top.quantity > 0)
    room = np.sort(room, axis=1)[:, (_REFUSED * room.shape[1]).astype(np.intp)]
    safer = price_of_ticks(np.floor((top_price + room) / step), step)
    discounts = cases.top[:, None] + np.ceil(_DISCOUNTS * (cases.bottom - cases.top)[:, None]).astype(np.intp)
    earlier = price_of_ticks(np.round(cases.earlier_price[:, None] / step), step)
    if problem.settings.pricing is Pricing.ALGORITHM_1:
        is_whole = typed.first_quantity[cases.top, None] == 0
        earlier = np.where(is_whole, cases.earlier_price[:, None], earlier)
    prices = np.sort(np.hstack([np.where(room < 0, safer, np.inf), typed.price[discounts], earlier]), axis=1)
    is_new = np.diff(np.minimum(prices, top_price), axis=1, append=top_price) > 0
    place, rung = np.nonzero(is_new & ~cases.is_fixed[:, None])
    return place, prices[place, rung]


def _at_prices(problem: Problem, top: Menu, price: Floats) -> tuple[Ints, Menu]:
    """Those of the prices that may be quoted on the typed figures, and their rows. A split keeps its quantities."""
    book, price, quantity = problem.arrays, price.copy(), top.quantity.copy()
    retailer_profit = top.retailer_profit + (top.price - price) * quantity
    is_valid = price >= book.routes.unit_cost[top.route] * ~book.is_committed[top.order]
    whole = np.flatnonzero(top.first_quantity == 0)
    for cases in prospects(problem, top.order[whole], top.due[whole]):
        rows, retailer = whole[cases.rows], cases.retailer
        cheapest = cheapest_price(problem, retailer, top.route[rows])
        quantity[rows] = retailer.quantity(np.maximum(price[rows], cheapest))
        if problem.settings.pricing is Pricing.ALGORITHM_1 and not isinstance(retailer.demand, Known):
            # At Q̄ no lower price sells more, so the thesis's rule has none to prefer.
            is_ruled = (price[rows] >= cheapest) & (quantity[rows] < retailer.most_quantity)
            price[rows] = np.where(is_ruled, retailer.lowest_price(quantity[rows]), price[rows])
        retailer_profit[rows] = cases.retailer_profit(quantity[rows], price[rows])
        needed = cases.required - book.money_tolerance[cases.order]
        orders_it = retailer.quantity(np.maximum(price[rows], cheapest)) == quantity[rows]
        is_valid[rows] = (price[rows] >= cheapest) & (retailer_profit[rows] >= needed) & orders_it
    kept = np.flatnonzero(is_valid & (quantity > 0) & (price < top.price))
    top = top.take(kept)
    terms = top.route, top.due, quantity[kept], price[kept], top.first_quantity, retailer_profit[kept]
    return kept, Menu.of(problem, *terms)

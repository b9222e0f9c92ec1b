"""A season in progress: what a second round of quotes recovers, and how good a walk-away price is."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import stats

from benchmarks.random_books import random_problem, random_runs
from dtdp_xl import CommitmentError, Order, Plan, PlannedOrder, Problem, Terms, solve_problem
from dtdp_xl.advice.time_value.walk_away import walk_away_prices
from dtdp_xl.model.prospects import prospects

ERRORS = {"demand_error": 0.2, "retail_price_error": 0.05, "waiting_error": 0.2}
# Orders, and seasons for each of three books.
ROUNDS = ((12, 10), (50, 4))
WALK_AWAY_BOOKS = (
    ("12 × 12", partial(random_problem, 12, 12), range(11, 21)),
    ("30 × 12", partial(random_problem, 30, 12, time_limit=0.5), range(11, 15)),
    ("12 × 6, in runs of 4 products", partial(random_runs, 12, 6, 4, 1), range(11, 17)),
)


class TrueRetailer:
    """One with normal demand, as it turns out to be."""

    def __init__(self, order: Order, problem: Problem, rng: np.random.Generator) -> None:
        spreads = np.sqrt(np.log1p(np.square(list(ERRORS.values()))))
        self._demand, price, self._waiting = rng.lognormal(-(spreads**2) / 2, spreads)
        self._order, self._timeline, self._retail = order, problem.timeline, order.retail_price * price

    def orders(self, price: float, due: float) -> int:
        """Its quantity on these terms, or 0 if it refuses them."""
        quantity, profit = self._best(price, due)
        return quantity * (profit >= self._best(self._order.market_price, self._timeline.season_start)[1])

    def _best(self, price: float, due: float) -> tuple[int, float]:
        order, share = self._order, self._timeline.share_left(due) ** self._waiting
        mean, sd = order.mean_demand * self._demand * share, order.std_dev * self._demand * math.sqrt(share)
        stake = self._retail - order.salvage_value + order.shortage_cost
        ratio = max((self._retail - price + order.shortage_cost) / stake, 1e-12)
        quantity = max(math.ceil(stats.norm.ppf(ratio, mean, sd)), 0)
        z = (quantity - mean) / sd
        shortage = sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))
        unsold = (price - order.salvage_value) * quantity
        return quantity, (self._retail - order.salvage_value) * mean - unsold - stake * shortage


def answered(problem: Problem, plan: Plan, retailers: list[TrueRetailer]) -> Problem:
    def answer(order: Order, offer: PlannedOrder) -> Order:
        if quantity := retailers[offer.order].orders(offer.price, offer.due):
            terms = {
                "agreed_price": offer.price,
                "agreed_due": offer.due,
                "agreed_quantity": min(quantity, offer.quantity),
            }
            return replace(order, reply="accepted", wanted_quantity=quantity, **terms)
        return replace(order, reply="declined", declined=(*order.declined, Terms(offer.price, offer.due)))

    orders = list(problem.orders)
    for offer in plan.accepted:
        orders[offer.order] = (
            orders[offer.order] if orders[offer.order].is_agreed else answer(orders[offer.order], offer)
        )
    return replace(problem, orders=orders)


def earned(problem: Problem) -> float:
    """The profit of the accepted orders alone, with the extras that fit."""
    orders = [order if order.is_agreed else replace(order, reply="lost") for order in problem.orders]
    exact = replace(problem.settings, **dict.fromkeys(ERRORS, 0))
    return solve_problem(replace(problem, orders=orders, settings=exact), ["dtdp"]).dtdp.profit


def two_rounds(orders: int, seasons: int, errors: dict[str, float]) -> list[float]:
    """Means of the offers refused, the profit had none been, and the profit after each round."""
    results = []
    for seed in (1, 2, 3):
        problem = random_problem(orders, 12, seed, time_limit=2, gap=0.003, **errors)
        first_plan, rng = solve_problem(problem, ["dtdp"]).dtdp, np.random.default_rng(seed)
        for _ in range(seasons):
            retailers = [TrueRetailer(order, problem, rng) for order in problem.orders]
            first = answered(problem, first_plan, retailers)
            second = answered(first, solve_problem(first, ["dtdp"]).dtdp, retailers)
            refused = sum(bool(order.declined) for order in first.orders)
            results.append((refused, first_plan.profit, earned(first), earned(second)))
    return np.mean(results, axis=0).tolist()


def price_by_solving_again(problem: Problem, order: int, due: float, steps: int = 9) -> float:
    """By bisection: the price from which the plan with the order on these terms beats the plan without it."""
    orders = list(problem.orders)

    def profit_with(changed: Order) -> float:
        try:
            book = replace(problem, orders=[*orders[:order], changed, *orders[order + 1 :]])
            return solve_problem(book, ["dtdp"]).dtdp.profit
        except CommitmentError:
            return -math.inf

    without = profit_with(replace(orders[order], reply="lost"))
    retailer = next(prospects(problem, np.array([order]), np.array([due]))).retailer

    def pays(price: float) -> bool:
        terms = {"agreed_price": price, "agreed_due": due, "agreed_quantity": int(retailer.quantity(price)[0])}
        return terms["agreed_quantity"] > 0 and profit_with(replace(orders[order], **terms)) >= without

    low, high = orders[order].unit_cost, 0.9 * orders[order].retail_price
    if not pays(high):
        return math.inf
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (low, middle) if pays(middle) else (middle, high)
    return high


def walk_away_errors(book: Callable[[int], Problem], seeds: range, cases: int, steps: int = 9) -> list[float]:
    """Each estimate's error as a share of the price that solving again gives, where there is such a price."""
    errors = []
    for seed in seeds:
        problem, rng = book(seed), np.random.default_rng(seed)
        orders = len(problem.orders)
        solution = solve_problem(problem, ["dtdp"])
        order, due = rng.integers(orders, size=cases).astype(np.intp), rng.choice(problem.timeline.due_times, cases)
        estimates = walk_away_prices(problem, solution.menu, solution.dtdp, order, due)
        for estimate, number, date in zip(estimates, order.tolist(), due.tolist(), strict=True):
            if math.isfinite(true := price_by_solving_again(problem, number, date, steps)):
                errors.append(abs(estimate / true - 1))
    return errors


def main() -> None:
    print("| Orders | Planned | Offers refused | Claimed | After one round | After two | Recovered |")
    print(f"|--:|---|{'--:|' * 5}")
    for orders, seasons in ROUNDS:
        for name, errors in (("as typed", {}), ("for the errors", ERRORS)):
            refused, claimed, first, second = two_rounds(orders, seasons, errors)
            figures = f"{refused:.1f} | {claimed:,.0f} | {first:,.0f} | {second:,.0f} | {second / first - 1:+.1%}"
            print(f"| {orders} | {name} | {figures} |", flush=True)
    print("\n| Book | Prices | Median error | Nine in ten within |\n|---|--:|--:|--:|")
    for name, book, seeds in WALK_AWAY_BOOKS:
        errors = walk_away_errors(book, seeds, cases=4)
        print(f"| {name} | {len(errors)} | {np.median(errors):.1%} | {np.quantile(errors, 0.9):.1%} |", flush=True)


if __name__ == "__main__":
    main()

"""Settings that tilt the comparison of the contracts: lateness that is cheap or free, and a Price step that misfits."""

import math
from datetime import date

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats
from dtdp_xl.model.plan import Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import required_profit
from dtdp_xl.model.settings import Pricing

# A bank holiday or two is ordinary. This many closed working days are a closure.
_CLOSURE_DAYS = 3
# Shares of the profit. A step under a cent is awkward on an invoice, so a cent may cost more before it is questioned.
_NO_LOSS, _REAL_LOSS, _REAL_LOSS_AT_A_CENT = 0.001, 0.005, 0.02
# Shares of the market price. At the first the step leaves too few discounts to choose from; the second is advised.
_COARSE_STEP, _FINE_STEP = 0.1, 0.005
_FINEST_DECIMALS = 6


def late_for_free(problem: Problem, plan: Plan) -> int:
    """How many orders the plan makes late that have no tardiness cost."""
    cost = problem.arrays.tardiness_cost
    return sum(planned.lateness > 0 and not cost[planned.order] for planned in plan.accepted)


def closure_warning(problem: Problem, plan: Plan) -> str | None:
    """When lateness counts machine time, the days on which a line is closed cost nothing."""
    timeline = problem.timeline
    if not timeline.calendar or problem.plant.counts_days:
        return None
    lots = LotArrays.of(problem, plan)
    late = lots.take((lots.lateness > 0) & (problem.arrays.tardiness_cost[lots.order] > 0))
    if not len(late):
        return None
    due = problem.arrays.ready_by(late.order, late.due)
    days = np.arange(due.min(), late.finish.max(), dtype=np.intp)
    dates = [date.fromordinal(day) for day in days.tolist()]
    calendars = [line.calendar or timeline.calendar for line in problem.lines] or [timeline.calendar]
    is_closed = [[day.weekday() in own.working_days and not own.hours_on(day) for day in dates] for own in calendars]
    closed_before = np.pad(np.cumsum(is_closed, axis=1), ((0, 0), (1, 0)))
    first, last = (closed_before[late.line, np.searchsorted(days, time)] for time in (due, np.floor(late.finish)))
    closed = last - first
    if not (count := int(np.sum(closed >= _CLOSURE_DAYS))):
        return None
    return (
        f"Under FWPT, {count:,} late order{'s wait' if count > 1 else ' waits'} through a closure, and no penalty "
        f"is charged for as many as {closed.max():,} closed working days. That favours FWPT. "
        "Set Lateness to calendar days to count those days, as a contract would."
    )


def price_step_warning(problem: Problem, plan: Plan) -> str | None:
    """For a DTDP plan: whether the step costs real profit, or is finer than the typed prices to no purpose."""
    step = problem.settings.price_step
    if finer := finer_price_step(problem, plan):
        cost = "leaves DTDP few prices to offer"
        if plan.profit and not _leaves_few_prices(problem, plan):
            cost = f"costs DTDP about {rounding_loss(problem, plan) / abs(plan.profit):.1%} of its profit"
        return (
            f"A Price step of {_say(step)} is too coarse for these prices: it {cost}. Set Price step to {_say(finer)}."
        )
    on_step = _is_priced_on_step(problem, plan)
    price, quantity = (planned_column(plan, name)[on_step] for name in ("price", "quantity"))
    typed = 10.0 ** -_typed_decimals(problem)
    given_up = float(np.sum(quantity * (price - np.floor(price / typed + 1e-6) * typed)))
    is_off_typed = ~np.isclose(price / typed, np.round(price / typed), rtol=0, atol=1e-6)
    if step < typed and is_off_typed.any() and given_up < _NO_LOSS * abs(plan.profit):
        return (
            f"A Price step of {_say(step)} is finer than the prices on Orders, so it quotes such prices as "
            f"{_say(price[is_off_typed][0])}. Set Price step to {_say(typed)}, which costs next to nothing."
        )
    return None


def finer_price_step(problem: Problem, plan: Plan) -> float | None:
    """The step to use, if the present one holds the DTDP plan back."""
    step = problem.settings.price_step
    real_loss = (_REAL_LOSS if step > 0.01 else _REAL_LOSS_AT_A_CENT) * abs(plan.profit)
    if rounding_loss(problem, plan) <= real_loss and not _leaves_few_prices(problem, plan):
        return None
    lowest = problem.arrays.market_price[_needs_discount(problem, plan)].min(initial=np.inf)
    advised = 10.0 ** max(math.floor(math.log10(min(_FINE_STEP * lowest, step / 2))), -_FINEST_DECIMALS)
    return advised if advised < step else None


def rounding_loss(problem: Problem, plan: Plan) -> float:
    """About what the plan's discounted offers give away by rounding their prices down to the step."""
    on_step = _is_priced_on_step(problem, plan)
    order, due, quantity, price, retailer_profit = (
        planned_column(plan, name)[on_step] for name in ("order", "due", "quantity", "price", "retailer_profit")
    )
    number, one_step = order.astype(np.intp), quantity * problem.settings.price_step
    most = np.maximum(quantity * (problem.arrays.market_price[number] - price), 0.0)
    if plan.forecast:
        # These prices stay clear of the floor on purpose. Near its peak, expected profit falls slowly.
        return float(np.minimum(one_step / 4, most).sum())
    surplus: Floats = retailer_profit - required_profit(problem, number, due)
    return float(np.minimum(surplus, most)[surplus < one_step].sum())


def _leaves_few_prices(problem: Problem, plan: Plan) -> bool:
    """Such a step changes which orders and dates are chosen, at a cost that `rounding_loss` does not see."""
    book = problem.arrays
    turnover = book.market_price * book.market_quantity
    is_held_back = _needs_discount(problem, plan) & (problem.settings.price_step > _COARSE_STEP * book.market_price)
    return bool(turnover[is_held_back].sum() > _REAL_LOSS_AT_A_CENT * turnover.sum())


def _needs_discount(problem: Problem, plan: Plan) -> Bools:
    """For each order of the book: whether it has a price on the step, or is left out and could be offered one."""
    book, timeline, routes = problem.arrays, problem.timeline, problem.arrays.routes
    needs = ~book.is_agreed & ~book.is_lost & (book.market_quantity > 0)
    needs &= book.flags("split_delivery") | (problem.settings.pricing is Pricing.BEST)
    needs &= np.minimum(book.latest_due, timeline.due_times[-1]) > book.market_due
    needs &= np.bincount(routes.order, routes.unit_cost < book.market_price[routes.order]) > 0
    needs[planned_column(plan, "order").astype(np.intp)] = _is_priced_on_step(problem, plan)
    return np.asarray(needs)


def _is_priced_on_step(problem: Problem, plan: Plan) -> Bools:
    """For each accepted order: whether it is a new offer, at a price that we chose among the multiples of the step."""
    book, order = problem.arrays, planned_column(plan, "order").astype(np.intp)
    price, due, first_quantity = (planned_column(plan, name) for name in ("price", "due", "first_quantity"))
    countered = [counter.price if (counter := problem.orders[number].counter) else np.nan for number in order.tolist()]
    is_ours = ~book.is_agreed[order] & (price != np.array(countered))
    is_market = (price == book.market_price[order]) & (due == book.market_due[order])
    return np.asarray(is_ours & ~is_market & ((first_quantity > 0) | (problem.settings.pricing is Pricing.BEST)))


def _typed_decimals(problem: Problem) -> int:
    """Those of the prices on Orders. Prices in tenths are taken to be in a currency that has hundredths."""
    prices = np.concatenate([problem.arrays.column(name) for name in ("market_price", "retail_price")])
    prices = prices[~np.isnan(prices)]
    exact = (n for n in (0, *range(2, _FINEST_DECIMALS)) if np.allclose(prices, np.round(prices, n), 1e-12, 0))
    return next(exact, _FINEST_DECIMALS)


def _say(price: float) -> str:
    return f"{price:,.{_FINEST_DECIMALS}f}".rstrip("0").rstrip(".")

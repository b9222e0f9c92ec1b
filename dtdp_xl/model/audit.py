"""Model I's objective and constraints, as a check on a finished plan. It uses neither the pricing nor the solver."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from dtdp_xl.errors import AuditError
from dtdp_xl.model.account import left_out_profit
from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.model.money import tardiness_penalty
from dtdp_xl.model.negotiation import declined_price, is_counter_offer
from dtdp_xl.model.plan import PROOF_TOLERANCE, Plan
from dtdp_xl.model.plan_arrays import LotArrays, planned_column, planned_routes, planned_terms
from dtdp_xl.model.planned_order import PlannedOrder
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.prospects import prospects, required_profit
from dtdp_xl.model.schedule import is_overdue, may_be_late
from dtdp_xl.model.settings import Contract, Pricing
from dtdp_xl.model.split_delivery import first_quantities
from dtdp_xl.model.split_offers import may_split

# A fault, and whether each accepted order, or each lot, is free of it.
_Checks: TypeAlias = Iterator[tuple[str, Bools]]


def audit(problem: Problem, plan: Plan) -> None:
    """Recompute the plan from the inputs, and raise `AuditError` if anything in it is wrong."""
    order = planned_column(plan, "order").astype(np.intp)
    if not np.all((order >= 0) & (order < len(problem.orders))):
        raise AuditError("The plan failed its audit: it holds an order that is not in the book.")
    failures = list(_failures(problem, plan, order))
    findings = [f"{problem.orders[orders[0]].name} {fault}" for fault, orders in failures if len(orders)]
    if not plan.bound >= plan.profit - PROOF_TOLERANCE * abs(plan.profit):
        findings.append("the bound is below the profit")
    if plan.left_out_profit != left_out_profit(problem, plan.accepted):
        findings.append("the orders that it leaves out have the wrong profit")
    if findings:
        raise AuditError(f"The {plan.contract.name} plan failed its audit: {'; '.join(findings)}.")


def _failures(problem: Problem, plan: Plan, order: Ints) -> Iterator[tuple[str, Ints]]:
    book = problem.arrays
    times_planned = np.bincount(order, minlength=len(problem.orders))
    is_excused = np.zeros(len(problem.orders), dtype=bool)
    is_excused[[promise.order for promise in plan.broken_promises]] = problem.is_under_way
    yield "is planned twice", np.flatnonzero(times_planned > 1)
    yield "is committed but not planned", np.flatnonzero(book.is_committed & ~is_excused & (times_planned == 0))
    yield "is planned though it is lost", order[book.is_lost[order]]
    has_route = planned_routes(problem, plan) >= 0
    yield "is on a line that cannot make it", order[~has_route]
    yield "has lots that do not match it", order[[not _has_own_lots(problem, planned) for planned in plan.accepted]]
    if not (len(order) and has_route.all()):
        return
    checks = _Audit(problem, plan, is_excused)
    for fault, passed in (*checks.terms(), *checks.splits(), *checks.stock(), *checks.totals(), *checks.money()):
        yield fault, order[~passed]
    for fault, passed in checks.lots():
        yield fault, checks.order_of_lot[~passed]


def _has_own_lots(problem: Problem, planned: PlannedOrder) -> bool:
    *earlier, last = planned.lots
    return (
        len(earlier) <= 1
        and all(lot.line == last.line and lot.due == problem.arrays.first_due[planned.order] for lot in earlier)
        and all(lot.due < last.due and lot.load <= last.load for lot in earlier)
        and all(lot.quantity > 0 for lot in planned.lots)
        and (last.due, sum(lot.quantity for lot in planned.lots)) == (planned.due, planned.quantity)
    )


class _Audit:
    def __init__(self, problem: Problem, plan: Plan, is_excused: Bools) -> None:
        self._problem, self._plan, self._book = problem, plan, problem.arrays
        self._terms = terms = planned_terms(problem, plan)
        self._lots = lots = LotArrays.of(problem, plan)
        self.order_of_lot = lots.order
        self._is_counter = is_counter_offer(
            problem, terms.order, terms.due, terms.quantity, terms.price, terms.first_quantity
        )
        self._is_offer = ~self._book.is_agreed[terms.order] & ~self._is_counter
        self._is_broken = (is_excused & self._book.is_agreed)[terms.order]
        self._is_excused = self._is_broken[lots.place]
        self._may_be_late = may_be_late(problem, plan.contract, terms)[lots.place]
        self._route, self._ready_by = terms.route[lots.place], self._book.ready_by(lots.order, lots.due)
        self._from_stock = planned_column(plan, "from_stock")
        first, last = self._book.lot_times(terms.route, terms.quantity, terms.first_quantity, self._from_stock)
        work, routes = self._of_lots(first, last), self._book.routes
        self._starts_run = self._run_starts(work > 0)
        changeover = routes.changeover_time[self._route] * self._starts_run
        self._work, self._setup = work + changeover, routes.setup_time[self._route] * (work > 0) + changeover
        self._to_ship = self._of_lots(*self._book.lots_to_ship(terms.order, terms.quantity, terms.first_quantity))
        self._slack = 2 * problem.plant.tolerance

    def _of_lots(self, first: Floats, last: Floats) -> Floats:
        return np.where(self._lots.is_first, first[self._lots.place], last[self._lots.place])

    def _run_starts(self, has_work: Bools) -> Bools:
        set_up_for, starts = self._book.set_up_family.tolist(), np.zeros(len(has_work), dtype=bool)
        for lot in np.flatnonzero(has_work).tolist():
            line, family = self._lots.line[lot], self._book.family[self.order_of_lot[lot]]
            starts[lot], set_up_for[line] = set_up_for[line] != family, family
        return starts

    def terms(self) -> _Checks:
        problem, book, terms, is_offer = self._problem, self._book, self._terms, self._is_offer
        order, price, due, quantity = terms.order, terms.price, terms.due, terms.quantity
        agreed = [book.column(f"agreed_{name}")[order] for name in ("price", "due", "quantity", "first_quantity")]
        extra = planned_column(self._plan, "extra")
        is_as_agreed = np.all(np.array([price, due, quantity - extra, terms.first_quantity]) == agreed, axis=0)
        yield "is not on its agreed terms", ~book.is_agreed[order] | is_as_agreed
        is_wanted = (quantity <= book.column("wanted_quantity")[order]) & (
            quantity % book.column("case_pack")[order] == 0
        )
        is_missed = is_overdue(problem, self._plan.contract, terms) & problem.is_under_way
        yield "is overdue but not named as a broken promise", ~is_missed | self._is_broken
        is_open = book.is_agreed[order] & ~book.is_shipped[order] & ~self._is_broken
        yield "has extras that it may not have", (extra == 0) | ((extra > 0) & is_wanted & is_open)

        on_market = (price == book.market_price[order]) & (due == book.market_due[order])
        is_priced, is_split = is_offer & ~on_market, terms.first_quantity > 0
        if self._plan.contract is Contract.FWPT:
            yield "is not on market terms", ~is_priced
        else:
            yield "is quoted a date that has passed", ~is_offer | (book.ready_by(order, due) >= problem.timeline.now)
        is_bound = is_priced & book.has_asked[order]
        yield "is quoted a date no later than it asked for", ~is_bound | (due > book.market_due[order])
        yield "is quoted above the market price", ~is_bound | (price <= book.market_price[order] * (1 + 1e-11))
        yield "is quoted more than it asked for", ~is_offer | (quantity <= book.most_quantity[order])
        yield "has a due date that is not on offer", ~is_priced | np.isin(due, problem.timeline.due_times)
        yield "is due after its latest due date", ~is_offer | (due <= book.latest_due[order] + self._slack)
        yield "is quoted terms that it has declined", ~is_offer | (price < declined_price(problem, order, due))
        ticks = price / problem.settings.price_step
        needs_step = is_priced & (is_split | (problem.settings.pricing is Pricing.BEST))
        yield "has a price off the price step", ~needs_step | np.isclose(ticks, np.round(ticks), rtol=1e-12, atol=1e-3)

        ordered, whole = book.market_quantity[order], np.flatnonzero(is_offer & ~is_split)
        whole = whole[is_priced[whole] | np.isinf(book.most_quantity[order[whole]])]
        for cases in prospects(problem, order[whole], due[whole]):
            ordered[whole[cases.rows]] = cases.retailer.quantity(price[whole[cases.rows]])
        yield "would not order that quantity", ~is_offer | (ordered == quantity)
        surplus = terms.retailer_profit - required_profit(problem, order, due)
        yield "is under its floor", ~is_offer | (surplus >= -2 * book.money_tolerance[order])

    def splits(self) -> _Checks:
        book, terms = self._book, self._terms
        is_other = ~self._is_offer | (terms.first_quantity == 0)
        is_allowed = may_split(self._problem)[terms.order] & (terms.due > book.first_due[terms.order])
        yield "may not be split", is_other | (is_allowed & (self._plan.contract is Contract.DTDP))
        sizes = first_quantities(terms.quantity, book.column("case_pack")[terms.order])
        yield "has a first lot that is not on offer", is_other | np.any(sizes == terms.first_quantity, axis=0)
        yield (
            "is split above the market price",
            is_other | (terms.price <= book.market_price[terms.order] * (1 + 1e-11)),
        )

    def stock(self) -> _Checks:
        book, terms, taken = self._book, self._terms, self._from_stock
        to_make = sum(book.lot_units(terms.route, terms.quantity, terms.first_quantity))
        yield "takes stock that it does not need", (taken >= 0) & (taken <= to_make) & (taken % 1 == 0)
        # Orders with no product share the first place, which holds nothing.
        product, on_hand = book.product[terms.order] + 1, np.append(0.0, book.stock)
        in_all = np.bincount(product, taken, len(on_hand))
        yield "takes more stock than there is", (taken == 0) | (in_all <= on_hand)[product]

    def lots(self) -> _Checks:
        book, plant, lots, work, slack = self._book, self._problem.plant, self._lots, self._work, self._slack
        line, load, now = lots.line, lots.load, self._problem.timeline.now
        yield "has the wrong machine time", np.abs(work - lots.machine_time) <= slack
        yield "has the wrong set-up", np.abs(self._setup - lots.setup) <= slack
        load_before = np.where(np.diff(line, prepend=-1) == 0, np.roll(load, 1), 0.0)
        yield "overlaps the order before it", load - work >= load_before - slack
        release = plant.capacity(line, np.nan_to_num(book.column("earliest_start")[lots.order], nan=now))
        yield "starts before its earliest start", (work == 0) | (load - work >= release - slack)
        yield "ends after production does", load <= plant.total_capacity[line] + slack
        latest = book.ready_by(lots.order, book.latest_due[lots.order])
        by_latest = (load <= plant.capacity(line, latest) + slack) & ((latest >= now) | book.is_agreed[lots.order])
        yield "ends after its latest due date", by_latest | ~self._may_be_late | self._is_excused
        terms, has_left, lot = self._terms, self._to_ship == 0, (1 - lots.is_first, lots.order)
        to_make = self._of_lots(*book.lot_units(terms.route, terms.quantity, terms.first_quantity, self._from_stock))
        yield "has the wrong units left", (lots.to_make == to_make) & (lots.to_ship == self._to_ship)
        lateness = np.where(has_left, book.progress.lateness[lot], plant.lateness(line, load, self._ready_by))
        is_past_help = (work == 0) & book.is_agreed[lots.order]
        yield "is late", self._may_be_late | self._is_excused | is_past_help | (lateness == 0)
        yield "has the wrong lateness", np.abs(lateness - lots.lateness) <= slack
        left_at = book.progress.shipped_at[lot]
        ready = np.where(has_left, np.where(np.isnan(left_at), np.minimum(self._ready_by, now), left_at), now)
        for name, given, time in (
            ("start", lots.start, plant.time_at(line, load - work, "start")),
            ("finish", lots.finish, plant.time_at(line, load, "finish")),
        ):
            yield (
                f"has the wrong {name}",
                np.isclose(given, np.where(work > 0, time, ready), rtol=1e-14, atol=100 * slack),
            )

    def totals(self) -> _Checks:
        """An order's own times are those of its lots."""
        accepted = self._plan.accepted
        for name, values in (
            ("start", [min(planned.lots, key=lambda lot: not lot.machine_time).start for planned in accepted]),
            ("finish", [planned.lots[-1].finish for planned in accepted]),
            ("load", [planned.lots[-1].load for planned in accepted]),
            ("machine_time", [sum(lot.machine_time for lot in planned.lots) for planned in accepted]),
            ("lateness", [max(lot.lateness for lot in planned.lots) for planned in accepted]),
        ):
            yield f"has the wrong {name.replace('_', ' ')}", planned_column(self._plan, name) == values

    def money(self) -> _Checks:
        book, terms, lots = self._book, self._terms, self._lots
        charged = self._problem.plant.charged_lateness(lots.line, lots.load, self._ready_by)
        by_lot = tardiness_penalty(book.tardiness_cost[self.order_of_lot] * self._to_ship, charged)
        penalty = np.bincount(lots.place, by_lot, len(terms)) + book.progress.paid[terms.order]
        changeovers = np.bincount(lots.place, book.routes.changeover_cost[self._route] * self._starts_run, len(terms))
        expected: dict[str, Floats] = {
            "penalty": penalty.astype(float),
            "profit": terms.profit - changeovers - penalty,
            "retailer_profit": terms.retailer_profit + penalty,
            "floor": book.floor[terms.order],
        }
        for name, value in expected.items():
            is_close = np.isclose(planned_column(self._plan, name), value, 1e-10, book.money_tolerance[terms.order])
            yield f"has the wrong {name.replace('_', ' ')}", is_close

"""A planner who plays a random season through a workbook, and a plain ledger of what it earned.

`python -m tests.random_seasons FIRST LAST` plays those seeds, and prints the ones that fail.
"""

import math
import random
import sys
import threading
import traceback
import warnings
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from dtdp_xl import Contract, InputError, read_book, record_quotes, solve_problem, write_book
from dtdp_xl.planning.planner import plan_contracts
from tests.plants import pays_penalty, recount, shops_of

START, PRODUCTION_DAYS = datetime(2027, 3, 1), 20
COSTS = ("Holding cost", "Tardiness cost", "Transit days", "Case pack")
EXPORT_COLUMNS = (
    *("Retailer", "Product", "Order ID", "Retail price", "Market price", "Order quantity", "Mean demand", "CV"),
    *("Requested date", "Earliest start", "Split delivery", "Sell by", "Must accept", "Line"),
)
ORDER_COLUMNS = (*EXPORT_COLUMNS, *COSTS, "Units made", "Made on")
NAMES = ORDER_COLUMNS[:3]
SHIPMENT_COLUMNS = (*NAMES, "Date", "Quantity", "Line")


def day(number):
    return START + timedelta(days=number)


def name_of(row):
    return tuple(row.get(title) or "" for title in NAMES)


def table(rows, titles):
    return [list(titles), *([row.get(title) for title in titles] for row in rows)]


def by_name(solution):
    """All that a planner would notice of a plan."""
    orders, plan = solution.problem.orders, solution.quoted
    broken = {orders[promise.order].key for promise in plan.broken_promises}
    lots = {
        orders[each.order].key: (
            *(round(money, 6) for money in (each.price, each.profit)),
            each.from_stock,
            *((lot.line, lot.due, lot.quantity, round(lot.finish, 6)) for lot in each.lots),
        )
        for each in plan.accepted
    }
    return round(plan.profit, 6), broken, lots


def promises_missed(solution):
    """From the most to the least pressing: agreed terms, held quotes, Must accept, and agreed terms left out."""
    orders, plan = solution.problem.orders, solution.quoted
    broken = {promise.order for promise in plan.broken_promises}
    agreed = {number for number in broken if orders[number].is_agreed}
    held = sum(orders[number].reply == "held" for number in broken)
    return len(agreed) - held, held, len(broken - agreed), len(agreed - {each.order for each in plan.accepted})


def still_fits(earlier, problem):
    """Whether every promise is in time on the earlier plan's lines, in its sequence and with its stock."""
    shops, orders = shops_of(problem), {order.key: order for order in problem.orders if order.is_committed}
    planned = {earlier.problem.orders[each.order].key: each for each in earlier.quoted.accepted}
    if not all(key in planned and order.is_agreed for key, order in orders.items()):
        return False
    jobs, stock = defaultdict(list), Counter(problem.stock)
    for key, order in orders.items():
        each, terms = planned[key], (order.agreed_due, order.agreed_quantity, order.agreed_first_quantity)
        shop, is_soft = shops[each.line], pays_penalty(order, "dtdp", order.agreed_due, order.agreed_price)
        if any(job.work and job.limit < shop.now for job in shop.jobs(order, *terms, 0, is_soft)):
            return False
        stock[order.product] -= each.from_stock
        own = shop.jobs(order, *terms, each.from_stock, is_soft)
        jobs[each.line] += [(each.lots[-job.is_last].load, job) for job in own if job.work]
    for line, own in jobs.items():
        shop, load, made_last = shops[line], 0.0, shops[line].set_up_for
        for _, job in sorted(own, key=lambda pair: (pair[0], pair[1].is_last)):
            load, made_last = shop.make(job, load, made_last)[0], job.order.product
            if load > shop.until(job.limit) + 1e-9:
                return False
    return min(stock.values(), default=0) >= 0


class Season:
    """The planner keeps each input sheet as a list of dicts, and all else as the product wrote it in `book`."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.today, self.book, self.last, self.seen = 0, {}, None, Counter()
        self.lines = rng.choice([["A"], ["A", "B"], ["A", "B"]])
        self.contract, self.is_rough = rng.choice(["dtdp", "dtdp", "dtdp", "fwpt"]), rng.random() < 0.12
        self.settings = {
            **{"Production start": START, "Season start": day(7), "Production end": day(PRODUCTION_DAYS)},
            **{"Season end": day(90), "Due dates": 3, "Price step": 0.25, "Gap": 0, "Time limit": 60},
            **{"Quote valid for": rng.choice([3, 7]), "Quote under": self.contract, "Second delivery cost": 2},
            "Lateness": rng.choice(["machine time", "calendar days"]),
            "Set-ups": rng.choice(["per order", "per run"]),
            **({"Demand error": 0.2, "Season error": 0.05} if self.is_rough else {}),
        }
        self.routes = {
            (product, line): {
                **{"Product": product, "Line": line, "Hours per unit": rng.choice([1, 1.5, 2]) * len(self.lines)},
                **{"Unit cost": rng.choice([3, 4, 5.5]), "Set-up hours": rng.choice([0, 4])},
                "Set-up cost": rng.choice([0, 5]),
            }
            for product in "PQ"
            for line in self.lines
        }
        self.set_up_for = {line: rng.choice([None, None, *"PQ"]) for line in self.lines}
        self.stock = {product: rng.randint(1, 12) * (rng.random() < 0.2) for product in "PQ"}
        self.orders, self.shipments, self.calendar, self.replies = [], [], [], []
        self.round_days = rng.choice([5, 7, 10, 10])
        # A planner who pastes an export of open orders keeps the costs on Customers, and Units made on Replies.
        self.pastes, self.customers = rng.random() < 0.4, {name: self.costs() for name in "RST"}
        self.knows_setups = self.settings["Set-ups"] == "per run" and rng.random() < 0.3
        # By order: the line of each unit that has been made, and the terms on which it was sold.
        self.made, self.terms, self.setups_paid = defaultdict(list), {}, 0
        for _ in range(rng.randint(3, 4)):
            self.enquire()

    def costs(self):
        choices = ([0, 0.01], [0, 0.05, 0.3], [None] * 6 + [1, 2], [1, 1, 2])
        return {title: self.rng.choice(own) for title, own in zip(COSTS, choices, strict=True)}

    def enquire(self):
        rng = self.rng
        order = {"Retailer": rng.choice("RST"), "Product": rng.choice("PQ"), "Order ID": f"N{len(self.orders)}"}
        order |= {"Retail price": 20, "Market price": rng.choice([9, 10, 12]), "CV": 0.2}
        order |= self.customers[order["Retailer"]] if self.pastes else self.costs()
        order[rng.choice(["Order quantity", "Mean demand"])] = rng.randint(4, 12) * 2
        for title, chance, value in (
            ("Requested date", 0.6 + self.today, day(self.today + rng.randint(3, 14))),
            ("Earliest start", 0.15, day(self.today + rng.randint(1, 4))),
            ("Split delivery", 0.3, "yes"),
            ("Sell by", 0.1, day(rng.randint(40, 60))),
            ("Must accept", 0.08, "yes"),
            ("Line", 0.1, rng.choice(self.lines)),
        ):
            order[title] = value if rng.random() < chance else None
        self.orders.append(order)

    def sheets(self):
        calendar = table(self.calendar, ("Date", "Hours", "Line"))
        products = [["Product", "Stock"], *map(list, self.stock.items())]
        inputs = {"Orders": table(self.orders, ORDER_COLUMNS), "Settings": self.settings | {"Today": day(self.today)}}
        inputs |= {
            "Lines": [["Line", "Set up for"], *map(list, self.set_up_for.items())],
            "Calendar": calendar,
            "Products": products,
        }
        inputs |= {"Routing": table(self.routes.values(), self.routes["P", "A"])}
        if self.knows_setups:
            inputs["Settings"]["Set-ups paid"] = self.setups_paid
        if self.pastes:
            inputs |= self.pasted()
        if self.replies:
            inputs["Replies"] = table(self.replies, dict.fromkeys(title for row in self.replies for title in row))
        return self.book | inputs | {"Shipments": table(self.shipments, SHIPMENT_COLUMNS)}

    def pasted(self):
        """The export has the orders that are still open, or else the newest."""
        last = self.last_replies()
        for order in self.orders:
            if "Units made" in order:
                last[name_of(order)] |= {title: order[title] for title in ("Units made", "Made on")}
        still_open = [order for order in self.orders if not self.is_closed(name_of(order), last)]
        self.seen["orders that had left"] = len(self.orders) - max(len(still_open), 1)
        customers = ({"Retailer": name} | costs for name, costs in self.customers.items())
        return {
            "Orders": table(still_open or self.orders[-1:], EXPORT_COLUMNS),
            "Customers": table(customers, ("Retailer", *COSTS)),
        }

    def is_closed(self, name, last):
        reply = last.get(name, {}).get("Reply")
        return name in self.terms and (reply == "lost" or self.shipped(name) == last[name]["Quantity"])

    def shipped(self, name):
        return sum(row["Quantity"] for row in self.shipments if name_of(row) == name)

    def solved(self, book):
        return self.planned(read_book(book))

    def planned(self, problem):
        """With no advice, which is quicker."""
        return self.counted(plan_contracts(problem, [Contract(self.contract)], None, threading.Event()))

    def counted(self, solution):
        assert solution.quoted.profit == pytest.approx(recount(solution.problem, solution.quoted), abs=1e-6)
        return solution

    def play(self):
        while self.today < PRODUCTION_DAYS:
            self.check_and_solve()
            self.send_quotes()
            self.answer()
            plan = self.check_and_solve()
            self.work(plan)
        self.close()
        return self.seen

    def check_and_solve(self):
        before = self.sheets()
        solution = self.counted(solve_problem(read_book(before), [self.contract]))
        self.book = dict(before)
        write_book(solution, self.book)
        assert by_name(self.solved(self.book)) == by_name(solution), "solving again changed the plan"
        assert by_name(self.solved(self.shuffled(before))) == by_name(solution), "the order of rows changed the plan"
        self.check_more(before, solution)
        if self.last and still_fits(self.last, solution.problem):
            self.seen["plans that still fitted"] += 1
            hurried = self.planned(
                replace(solution.problem, settings=replace(solution.problem.settings, time_limit=1e-6))
            )
            assert not solution.quoted.broken_promises + hurried.quoted.broken_promises, "a promise was broken"
        self.check_terms(solution)
        account = solution.quoted.account
        assert sum(account[:3]) == pytest.approx(solution.quoted.profit, abs=1e-6)
        assert (account.earned, account.penalties_paid) == pytest.approx(self.ledger(), abs=1e-6)
        self.seen.update({"steps": 1, "broken promises": len(solution.quoted.broken_promises)})
        self.last = solution
        return solution

    def check_terms(self, solution):
        """What was accepted is planned on those very terms, or named as a broken promise."""
        orders, plan, last = solution.problem.orders, solution.quoted, self.last_replies()
        planned = {orders[each.order].key: each for each in plan.accepted}
        broken = {orders[promise.order].key for promise in plan.broken_promises}
        for name in (name for name, row in last.items() if row["Reply"] == "accepted" and name in self.terms):
            each, (price, due, quantity, first) = planned.get(name), self.terms[name]
            terms = each and (each.price, each.due, each.quantity - each.extra, each.first_quantity)
            assert terms == (price, due.toordinal(), quantity, first) if each else name in broken, "terms changed"

    def shuffled(self, book):
        book = dict(book)
        for title in ("Orders", "Routing", "Products", "Shipments", "Calendar"):
            header, *rows = book[title]
            book[title] = [header, *self.rng.sample(rows, len(rows))]
        if "Replies" in book:
            # An order's own rows tell its story, and keep their order.
            (header, *rows), turn = book["Replies"], defaultdict(self.rng.random)
            book["Replies"] = [header, *sorted(rows, key=lambda row: turn[row[header.index("Order ID")]])]
        return book

    def check_more(self, book, solution):
        """More hours, more stock or leave to split."""
        book = book | {title: [list(row) for row in book[title]] for title in ("Orders", "Products", "Calendar")}
        more = self.rng.choice(["hours", "hours", "stock", "splits"])
        # By machine time, overtime while an order waits for its materials counts as lateness.
        waits = any((order["Earliest start"] or START) > day(self.today) for order in self.orders)
        if more == "hours" and not (waits and self.settings["Lateness"] == "machine time"):
            book["Calendar"] = [row for row in book["Calendar"] if row[0] != day(self.today)]
            book["Calendar"].append([day(self.today), 14, None])
        elif more == "splits":
            for row in book["Orders"][1:]:
                row[ORDER_COLUMNS.index("Split delivery")] = "yes"
        else:
            book["Products"][1][1] += 3
        if solution.quoted.status == "optimal" and (freer := self.solved(book)).quoted.status == "optimal":
            self.seen["proven pairs"] += 1
            assert promises_missed(freer) <= promises_missed(solution), f"more {more} broke a promise"
            if promises_missed(freer) == promises_missed(solution):
                assert freer.quoted.profit >= solution.quoted.profit - 1e-6, f"more {more} lowered the profit"

    def send_quotes(self):
        if not any(
            each.extra or not self.last.problem.orders[each.order].is_agreed for each in self.last.quoted.accepted
        ):
            with pytest.raises(InputError, match="no new offers"):
                record_quotes(self.book)
            return
        record_quotes(self.book)
        header, *rows = self.book["Replies"]
        self.replies = [dict(zip(header, [*row, *[None] * len(header)], strict=False)) for row in rows]

    def last_replies(self):
        return {name_of(row): row for row in self.replies}

    def answer(self):
        rng = self.rng
        for name, row in self.last_replies().items():
            is_lost = row["Reply"] == "accepted" and rng.random() < 0.04
            if row["Reply"] is None and row["Valid until"] >= day(self.today):
                row["Reply"] = rng.choice(["accepted"] * 6 + ["counter", "declined", "lost", None, None])
                if row["Reply"] == "counter":
                    row["Price"] -= 0.25
                elif row["Reply"] == "accepted" and rng.random() < 0.3:
                    row["Wanted quantity"] = row["Quantity"] + 6
                elif row["Reply"] == "accepted" and rng.random() < 0.2 and not self.made[name]:
                    self.order_fewer(name, row)
            if row["Reply"] == "accepted":
                first = self.terms.get((name, row["Quantity"]), row.get("First quantity") or 0)
                self.terms[name] = row["Price"], row["Due date"], row["Quantity"], first
            if is_lost:
                row["Reply"] = "lost"

    def order_fewer(self, name, row):
        first, pack = row.get("First quantity") or 0, self.order(name)["Case pack"]
        fewer = row["Quantity"] - 2 * pack
        if fewer > first + pack:
            self.terms[name, fewer] = math.ceil(round(first * fewer / row["Quantity"] / pack, 9)) * pack
            row["Quantity"] = fewer

    def order(self, name):
        return next(order for order in self.orders if name_of(order) == name)

    def work(self, solution):
        """A round goes by. The plant follows the plan, unless a line is down, and ships what it has or some of it."""
        rng, problem, until = self.rng, solution.problem, self.today + self.round_days
        down = rng.choice([None] * 4 + self.lines)
        for each in solution.quoted.accepted:
            order = problem.orders[each.order]
            if order.is_agreed and each.line != down:
                self.make(order, each, day(until).toordinal())
        for name in [name for name, row in self.last_replies().items() if row["Reply"] == "accepted"]:
            if rng.random() < 0.7:
                self.ship(name, day(until - rng.randrange(self.round_days)), rng.choice([1, 1, 0.5]))
        self.today = until
        if rng.random() < 0.3:
            line = rng.choice(self.lines)
            self.calendar += [{"Date": day(until + ahead), "Hours": 0, "Line": line} for ahead in range(1, 4)]
        if rng.random() < 0.4 and until < PRODUCTION_DAYS:
            self.enquire()

    def make(self, order, planned, until):
        name, typed = order.key, self.order(order.key)
        units = sum(
            lot.to_make
            if lot.finish <= until
            else int(lot.to_make * max(until - lot.start, 0) / (lot.finish - lot.start) / 2)
            for lot in planned.lots
        )
        units = min(units + planned.from_stock, order.agreed_quantity - len(self.made[name]))
        if units > 0:
            self.stock[order.product] -= min(planned.from_stock, units)
            self.made[name] += [planned.line] * units
            self.set_up_for[planned.line] = order.product
            self.setups_paid += self.routes[order.product, planned.line]["Set-up cost"]
            typed["Units made"], typed["Made on"] = len(self.made[name]), planned.line

    def ship(self, name, date, share):
        ready = self.made[name][self.shipped(name) : self.terms[name][2]]
        for line, units in Counter(ready[: math.ceil(share * len(ready))]).items():
            self.shipments.append(dict(zip(SHIPMENT_COLUMNS, (*name, date, units, line), strict=True)))

    def close(self):
        """Production is over. What is made leaves, and the rest is lost."""
        self.today += 9
        for order in self.orders:
            name, row = name_of(order), self.last_replies().get(name_of(order))
            if row and row["Reply"] == "accepted":
                self.ship(name, day(self.today - self.rng.randrange(8)), 1)
            if not (row and row["Reply"] == "accepted" and len(self.made[name]) >= row["Quantity"]):
                self.replies.append(dict(zip(NAMES, name, strict=True)) | {"Reply": "lost"})
        plan = self.check_and_solve().quoted
        assert (plan.profit, plan.account.agreed, plan.account.open) == pytest.approx(
            (self.ledger()[0], 0, 0), abs=1e-6
        )
        self.seen.update({"shipments": len(self.shipments), "seasons with penalties": plan.account.penalties_paid > 0})

    def ledger(self):
        """What has been earned, and the penalties paid, unit by unit from the planner's own rows."""
        earned, paid, stock = 0.0, 0.0, dict(self.stock)
        for order in sorted(self.orders, key=name_of):
            name = name_of(order)
            rows = sorted((row for row in self.shipments if name_of(row) == name), key=lambda r: (r["Date"], r["Line"]))
            units = [row for row in rows for _ in range(row["Quantity"])]
            for number, row in enumerate(units):
                price, due, quantity, first = self.terms[name]
                route, lots = self.routes[order["Product"], row["Line"]], [q for q in (first, quantity - first) if q]
                holding = order["Holding cost"] * route["Hours per unit"] / 8 * sum(q * (q + 1) / 2 for q in lots)
                setups = route["Set-up cost"] * len(lots) * (self.settings["Set-ups"] == "per order")
                earned += price - route["Unit cost"] - (holding + setups + 2 * (first > 0)) / quantity
                due = (order["Requested date"] or day(7)) if number < first else due
                paid += order["Tardiness cost"] * self.days_late(due - timedelta(order["Transit days"] or 0), row)
            if self.last_replies().get(name, {}).get("Reply") == "lost" and self.made[name]:
                unsold = len(self.made[name]) - len(units)
                stocked = min(unsold, stock[order["Product"]])
                stock[order["Product"]] -= stocked
                earned -= (unsold - stocked) * self.routes[order["Product"], order["Made on"]]["Unit cost"]
        return earned - paid - self.runs_paid(), paid

    def runs_paid(self):
        """The planner's own figure, or else a set-up for each product and line on its rows."""
        runs = {(row["Product"], row["Line"]) for row in self.shipments}
        for order in self.orders:
            is_settled = self.last_replies().get(name_of(order), {}).get("Reply") in ("accepted", "lost")
            if is_settled and order.get("Units made", 0) > self.shipped(name_of(order)):
                runs.add((order["Product"], order["Made on"]))
        least = sum(self.routes[run]["Set-up cost"] for run in runs) * (self.settings["Set-ups"] == "per run")
        return self.setups_paid if self.knows_setups and runs else least

    def days_late(self, due, shipment):
        days = [due + timedelta(days=number) for number in range((shipment["Date"] - due).days)]
        closed = {row["Date"] for row in self.calendar if row["Line"] == shipment["Line"]}
        is_worked = [each.weekday() < 5 and each not in closed for each in days]
        return len(days) if self.settings["Lateness"] == "calendar days" else sum(is_worked)


if __name__ == "__main__":
    seen = Counter()
    warnings.simplefilter("error", RuntimeWarning)
    for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
        try:
            seen += Season(seed).play() + Counter(seasons=1)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            print(f"Seed {seed}: {error!r} at {place.name}, line {place.lineno}", flush=True)
    print(dict(seen))

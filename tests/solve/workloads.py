"""Small workloads that no contract shapes, and their optima by trying every sequence."""

import math
from dataclasses import fields, replace
from functools import cache
from types import SimpleNamespace

import numpy as np

from dtdp_xl.model.settings import Method
from dtdp_xl.solve.backends import backend_for
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.workload import Answer, Options, Workload, by_deadline

# The beam is exact for the first three. The last two have no list.
LISTED = ("whole", "split", "penalty")
KINDS = (*LISTED, "mixed", "runs", "dated")
COLUMNS = [field.name for field in fields(Options)]


class CountingClock(Clock):
    """Runs out once it has been looked at so many times, which cuts a search short at the same place on any machine."""

    def __init__(self, looks):
        super().__init__(60)
        self.looks_left = looks

    @property
    def left(self):
        self.looks_left -= 1
        return 60.0 if self.looks_left >= 0 else 0.0


def searched(workload, start=None, clock=None, method="search", **effort):
    backend = backend_for(Method(method), workload)
    return backend.solve(workload, start or Answer(), Effort(clock or Clock(600), **effort))


def workload_of(offers, pivot=0, committed=(), lines=1):
    """`offers` lists each order's options: dicts of columns, or (length, deadline, value, penalty rate)."""
    names = ("length", "deadline", "value", "penalty_rate")
    rows = [
        {"order": order, "due": pivot, "first_deadline": pivot}
        | (option if isinstance(option, dict) else dict(zip(names, option, strict=True)))
        for order, own in enumerate(offers)
        for option in own
    ]
    options = Options.of(**{name: np.array([row.get(name, 0) for row in rows]) for name in COLUMNS})
    orders = np.arange(len(offers))
    return Workload(options, np.isin(orders, committed), orders, np.full(lines, -1), 1e-9)


def random_workload(seed, kind, orders=5, most_options=3):
    """With a plan of its commitments. Odd seeds have whole-number times, so that lots fit exactly and tie. Every third
    has twin lines, and one order in five is the twin of the one before.
    """
    rng, rounded = np.random.default_rng([seed, KINDS.index(kind)]), np.ceil if seed % 2 else float
    lines = int(rng.integers(1, 4))
    span, offers = 3.5 * orders / lines * (1 + 0.3 * (kind in ("runs", "dated"))), []
    pivots = [rounded(span * rng.choice([0, 0.3, 0.5, 0.5])) for _ in range(lines)]
    dates = [rounded(span * share) for share in (0, 0.2, 0.5, 0.7, 1, 1)]
    changeovers = [
        {"changeover_time": rounded(rng.uniform(0, 2)), "changeover_cost": rng.choice([0, 1.5])} for _ in range(3)
    ]
    for _ in range(orders):
        shared = {}
        if kind in ("runs", "dated"):
            family, release = int(rng.integers(-1, 2)), rng.choice([0, 0, dates[1], dates[2]])
            shared = {"family": family, "release": release} | changeovers[family] if seed % 4 else {"release": release}
        own = [
            shared | _random_option(rng, kind, int(line), pivots[line], dates, rounded)
            for line in np.sort(rng.integers(lines, size=rng.integers(1, most_options + 1)))
        ]
        own += [option | {"line": lines} for option in own if option["line"] == 0 and seed % 3 == 0]
        offers.append(offers[-1] if offers and rng.random() < 0.2 else own)
    workload = workload_of(offers, lines=lines + (seed % 3 == 0))
    set_up_for = rng.integers(-1, 2, workload.line_count) if kind in ("runs", "dated") else workload.set_up_for
    workload, rows = replace(workload, rank=rng.permutation(orders), set_up_for=set_up_for), np.zeros(0, np.intp)
    for row in rng.permutation(len(workload.options))[: rng.choice([0, 2, orders])]:
        if workload.profit(Answer(by_deadline(workload.options, np.append(rows, row)))) > -np.inf:
            rows = np.append(rows, row)
    workload.is_committed[workload.options.order[rows]] = True
    return workload, Answer(by_deadline(workload.options, rows))


def _random_option(rng, kind, line, pivot, dates, rounded):
    option = {"line": line, "length": rounded(rng.uniform(0.5, 6)), "deadline": rng.choice([*dates, pivot])}
    option |= dict.fromkeys(("due", "first_deadline"), rng.choice(dates[:4]) if kind == "dated" else pivot)
    is_split = kind in ("split", "mixed", "dated") and rng.random() < 0.5
    if is_split:
        option |= {"first_length": rounded(rng.uniform(0.2, 3)), "deadline": max(rng.choice(dates[2:]), option["due"])}
    if kind not in ("whole", "split") and rng.random() < 0.7 and (kind == "dated" or not is_split):
        option |= {
            "penalty_rate": rng.uniform(0, 12 / dates[-1]),
            "deadline": rng.choice([option["deadline"], dates[-1]]),
        }
        if is_split:
            option |= {
                "first_rate": rng.uniform(0, 0.5),
                "first_due": option["due"],
                "first_deadline": option["deadline"],
            }
    return option | {"value": rng.uniform(-1, 4) * (option["length"] + option.get("first_length", 0))}


def brute_force(workload):
    """The best profit. Each line in turn makes any lot next, and a last lot comes after its first."""
    columns = (getattr(workload.options, name).tolist() for name in COLUMNS)
    options = [SimpleNamespace(**dict(zip(COLUMNS, row, strict=True))) for row in zip(*columns, strict=True)]
    committed, set_up_for = set(np.flatnonzero(workload.is_committed).tolist()), [*workload.set_up_for.tolist(), -1]

    @cache
    def best_from(line, time, family, taken, begun):
        if line == workload.line_count:
            return 0.0 if committed <= taken else -math.inf
        best = -math.inf if begun else best_from(line + 1, 0.0, set_up_for[line + 1], taken, begun)
        for row, own in enumerate(options):
            if own.line != line or (own.order in taken and row not in begun):
                continue
            is_first, changes = own.first_length > 0 and row not in begun, own.family != family or own.family < 0
            length, deadline, due, rate, value = (
                (own.first_length, own.first_deadline, own.first_due, own.first_rate, 0)
                if is_first
                else (own.length, own.deadline, own.due, own.penalty_rate, own.value)
            )
            finish = max(time, own.release) + own.changeover_time * changes + length
            if finish <= deadline + 1e-9:
                earnings = value - rate * max(finish - due, 0) - own.changeover_cost * changes
                rest = best_from(
                    line, finish, own.family, taken | {own.order}, begun | {row} if is_first else begun - {row}
                )
                best = max(best, earnings + rest)
        return best

    return best_from(0, 0.0, set_up_for[0], frozenset(), frozenset())


@cache
def solved_workload(seed, kind):
    workload, start = random_workload(seed, kind)
    return workload, start, brute_force(workload)

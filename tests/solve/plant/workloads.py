"""Small random workloads with every feature, and their optima by trying every sequence."""

from functools import cache
from itertools import permutations, product

import numpy as np
from dtdp_xl.solve.plant.backends import PlantBackend

from dtdp_xl.model.settings import Method
from dtdp_xl.solve.common.control import Clock, Effort
from dtdp_xl.solve.common.workload import Options, Workload

KINDS = ("whole", "split", "penalty", "mixed")


NOTHING = np.zeros(0, dtype=np.intp)


class CountingClock(Clock):
    """Runs out once it has been looked at so many times, which cuts a search short at the same place on any machine."""

    def __init__(self, looks):
        super().__init__(60)
        self.looks_left = looks

    @property
    def left(self):
        self.looks_left -= 1
        return 60.0 if self.looks_left >= 0 else 0.0


def searched(workload, start=NOTHING, clock=None, **effort):
    return PlantBackend(Method.SEARCH).solve(workload, start, Effort(clock or Clock(60), **effort))


def random_workload(seed, kind, orders=5, most_options=3):
    """Odd seeds have whole-number times, so that lots fit exactly and tie. Every third has twin lines."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    lines = int(rng.integers(1 if kind in ("split", "mixed") else 2, 4))
    span = 3.5 * orders / lines
    rounded = np.ceil if seed % 2 else float
    season_start = np.array([rounded(span * rng.choice([0, 0.3, 0.5, 0.5])) for _ in range(lines)])
    dates = [[rounded(span * share) for share in (0, 0.2, 0.5, 0.7, 1, 1)] for _ in range(lines)]
    rows, offers = [], []
    for order in range(orders):
        if not offers or rng.random() > 0.2:
            offers = []
            for _ in range(rng.integers(1, most_options + 1)):
                line = int(rng.integers(lines))
                length, deadline = rounded(rng.uniform(0.5, 6)), rng.choice([*dates[line], season_start[line]])
                first, rate = 0.0, 0.0
                if kind in ("split", "mixed") and rng.random() < 0.5:
                    first, deadline = rounded(rng.uniform(0.2, 3)), max(rng.choice(dates[line][2:]), season_start[line])
                elif kind in ("penalty", "mixed") and rng.random() < 0.8:
                    rate, deadline = rng.uniform(0, 12 / span), rng.choice([deadline, dates[line][-1]])
                offers.append((line, length, first, deadline, rng.uniform(-1, 4) * (length + first), rate))
        rows += [(order, *offer) for offer in offers]
        if seed % 3 == 0:
            rows += [(order, lines, *offer) for line, *offer in offers if line == 0]
    if seed % 3 == 0:
        season_start = np.append(season_start, season_start[0])
    order, line, *amounts = np.array(rows).T
    options = Options(order.astype(np.intp), line.astype(np.intp), *amounts)
    workload = Workload(options, np.zeros(orders, dtype=bool), rng.permutation(orders), season_start, 1e-11 * span)
    start = NOTHING
    for row in rng.permutation(len(options))[: rng.choice([0, 2, orders])]:
        if workload.profit(longer := workload.by_deadline(np.append(start, row))) > -np.inf:
            start = longer
    workload.is_committed[options.order[start]] = True
    return workload, start


def brute_force(workload):
    """The best profit over every choice of options and every sequence of them."""
    options = workload.options

    @cache
    def best_on_line(line, rows):
        return max(_line_profit(options, workload.season_start[line], sequence) for sequence in permutations(rows))

    choices = [
        np.flatnonzero(options.order == order).tolist() + ([] if is_committed else [None])
        for order, is_committed in enumerate(workload.is_committed)
    ]
    return max(
        sum(
            best_on_line(line, tuple(row for row in rows if row is not None and options.line[row] == line))
            for line in range(workload.line_count)
        )
        for rows in product(*choices)
    )


@cache
def solved_workload(seed, kind):
    workload, start = random_workload(seed, kind)
    return workload, start, brute_force(workload)


def _line_profit(options, season_start, sequence):
    lots = [(options.length[row], options.deadline[row], options.penalty_rate[row]) for row in sequence]
    first_lots = [(options.first_length[row], season_start, 0) for row in sequence if options.first_length[row]]
    best = -np.inf
    for place in range(len(lots) + 1 if first_lots else 1):
        load, profit = 0.0, sum(options.value[row] for row in sequence)
        for length, deadline, rate in lots[:place] + first_lots + lots[place:]:
            load += length
            profit -= np.inf if load > deadline + 1e-9 else rate * max(load - season_start, 0)
        best = max(best, profit)
    return best

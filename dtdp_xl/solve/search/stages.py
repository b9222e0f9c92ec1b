"""What a beam looks at: the steps that are likeliest to pay, gathered into stages along each line."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.solve.bounds.periods import Placements
from dtdp_xl.solve.bounds.time_prices import TimePrices
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.incumbent import Incumbent
from dtdp_xl.solve.common.selection import as_pairs, is_among_least
from dtdp_xl.solve.common.steps import Steps, step_list

# A larger search also lets equal orders repeat a step more often than is likely to pay.
_CHOICES_FOR_A_SPARE_REPEAT = 100


class Stage(NamedTuple):
    """A place on a line at which one order of `job` may be made in one of several ways, a row for each.

    A stage with no job is always taken: it stands for all of `rows`, one after another, as a single way.
    `net` is the most that each way earns there after paying for its time.
    """

    job: int | None
    rows: Ints
    length: Floats
    first_length: Floats
    latest: Floats
    value: Floats
    net: Floats
    penalty_rate: float = 0.0
    due: float = 0.0


class LineStages(NamedTuple):
    """Any first lots come together before the stage at `first_lots_place`, which is None if there are none."""

    line: int
    stages: list[Stage]
    first_lots_place: int | None = None


@dataclass(frozen=True, eq=False)
class Restriction:
    """No plan that cannot be made through the stages of `lines` earns more than `outside_bound`."""

    prices: TimePrices
    lines: list[LineStages]
    outside_bound: float

    @property
    def size(self) -> int:
        return sum(len(stage.length) for line in self.lines for stage in line.stages)


def scaled_costs(backlog: Backlog, rows: Ints, net: Floats, weight_of_the_line: float) -> tuple[Floats, Floats]:
    """How far each of `rows`, and each job's rejection, falls short of its best, as a share of the job's stake.

    To fill a line to the brim, it pays to take an order that is well short of deserving it. Dates are a closer call.
    """
    job = backlog.options.order[rows]
    route = job * backlog.line_count + backlog.options.line[rows]
    best_on_line = np.full(backlog.job_count * backlog.line_count, -np.inf)
    np.maximum.at(best_on_line, route, net)
    surplus = np.maximum(best_on_line.reshape(backlog.job_count, -1).max(axis=1), backlog.rejection_value)
    best, rejection = best_on_line[route], np.where(backlog.is_committed, np.inf, weight_of_the_line * surplus)
    return (best - net + weight_of_the_line * (surplus[job] - best)) / backlog.stake[job], rejection / backlog.stake


def _choices_within(
    backlog: Backlog, costs: tuple[Floats, Floats], is_in_best: Bools, times: Ints, job: Ints, made: Ints, size: int
) -> tuple[Bools, Bools]:
    """The steps of the best plan, and `size` more choices of least cost. Returns also which jobs may be rejected."""
    is_in = np.append(is_in_best, made < backlog.copies)
    cost, weight = np.where(is_in, np.inf, np.concatenate(costs)), np.append(times, np.ones_like(made))
    # Ties are spread over the whole book.
    cost += 1e-9 * np.random.default_rng(0).random(len(cost))
    ranked = np.flatnonzero(is_among_least(cost, size) & (cost < np.inf))
    ranked = ranked[np.argsort(cost[ranked], kind="stable")]
    is_in[ranked[np.cumsum(weight[ranked]) <= size]] = True
    return is_in[: len(job)], is_in[len(job) :] & ~backlog.is_committed


class PricedSteps:
    """Every line's list of steps, one after another, with the net earnings of each."""

    def __init__(self, prices: TimePrices) -> None:
        self.prices, backlog = prices, prices.backlog
        lists = [step_list(backlog, line) for line in backlog.used_lines]
        self._steps, self._likely_repeats = (
            Steps.joined(lists),
            np.concatenate([_likely_repeats(backlog, own) for own in lists]),
        )
        placements = Placements.of(backlog, prices.periods, self._steps)
        firsts = np.flatnonzero(np.diff(placements.step, prepend=-1))
        self._net = np.maximum.reduceat(prices.peaks_of(placements)[0], firsts)

    def restrict(self, size: int, best: Incumbent) -> Restriction:
        """The steps of the best sequence and about `size` more choices, leaving out what cannot beat it."""
        prices, backlog, steps = self.prices, self.prices.backlog, self._steps
        job = backlog.options.order[steps.row]
        reduced_cost, rejection_cost = prices.surplus[job] - self._net, prices.surplus - backlog.rejection_value
        allowance = prices.bound - best.profit + 1e-12 * abs(prices.bound)
        step_cost, job_cost = scaled_costs(backlog, steps.row, self._net, best.tuning.weight_of_the_line)
        costs = (
            np.where(reduced_cost <= allowance, step_cost, np.inf),
            np.where(rejection_cost <= allowance, job_cost, np.inf),
        )
        times = steps.repeats
        if times[reduced_cost <= allowance].sum() > size:
            times = np.minimum(times, np.maximum(self._likely_repeats, size // _CHOICES_FOR_A_SPARE_REPEAT))
        is_in_best = _is_taken(backlog, steps, best.sequence) & (reduced_cost <= allowance)
        made = np.where(rejection_cost <= allowance, backlog.made(best.sequence), backlog.copies)
        is_chosen, may_reject = _choices_within(backlog, costs, is_in_best, times, job, made, size)
        has_none = np.bincount(job[is_chosen], minlength=backlog.job_count) == 0
        is_chosen |= has_none[job] & (step_cost == 0)
        is_fixed = is_chosen & ((np.bincount(job[is_chosen], minlength=backlog.job_count) == 1) & ~may_reject)[job]
        is_fixed &= steps.repeats == backlog.copies[job]
        times = np.where(is_fixed, steps.repeats, times)
        # To leave the restriction by a step that is in it, a plan must take that step once more than it may.
        to_leave = reduced_cost * (times * is_chosen + 1)
        left_out = np.append(to_leave[~is_chosen | (times < steps.repeats)], rejection_cost[job[is_fixed]])
        chosen = _Chosen(**vars(replace(steps, repeats=times)), net=self._net, is_fixed=is_fixed).take(is_chosen)
        return Restriction(prices, _staged(backlog, chosen), prices.bound - float(left_out.min(initial=np.inf)))


@dataclass(frozen=True, eq=False)
class _Chosen(Steps):
    """A step that `is_fixed` is the only choice left to every order of its job."""

    net: Floats
    is_fixed: Bools


def _likely_repeats(backlog: Backlog, steps: Steps) -> Ints:
    """As many as fit since the deadline before last. More would be so early that they could have had a better date."""
    deadlines = np.unique(steps.latest[~steps.is_late | (steps.repeats > 1)])
    since = np.append([0.0, 0.0], deadlines)[np.searchsorted(deadlines, steps.latest)]
    return np.asarray(
        np.minimum((steps.latest - since) // backlog.options.length[steps.row] + 2, steps.repeats), np.intp
    )


def _is_taken(backlog: Backlog, steps: Steps, sequence: Ints) -> Bools:
    """Marks the steps of a sequence's options. Of those with a penalty, it marks only the ones that end as it does."""
    is_taken = np.isin(steps.row, sequence)
    if len(timed := np.flatnonzero(is_taken & (backlog.options.penalty_rate[steps.row] > 0))):
        lots = np.sort(np.concatenate([as_pairs(own.row, own.finish) for own in backlog.lots(sequence)]))
        first, end = (
            np.searchsorted(lots, as_pairs(steps.row[timed], time))
            for time in (steps.earliest[timed] - backlog.tolerance, steps.latest[timed] + 2 * backlog.tolerance)
        )
        is_taken[timed] = first < end
    return is_taken


def _staged(backlog: Backlog, steps: _Chosen) -> list[LineStages]:
    """Steps that are due together and pay no penalty can go in any order. The close calls go last, which keeps the
    beam for them. Those of one job make one stage, which repeats for the job's other orders.
    """
    options = backlog.options
    job, line = options.order[steps.row], options.line[steps.row]
    is_new = (np.diff(steps.latest, prepend=-1) != 0) | (np.diff(line, prepend=-1) != 0)
    group = np.cumsum(is_new | steps.is_late | np.roll(steps.is_late, 1))
    in_order = np.lexsort((job, -_margins(backlog, steps, group), group))
    steps, job, line, group = steps.take(in_order), job[in_order], line[in_order], group[in_order]
    staged = []
    for number in np.unique(line).tolist():
        own, own_job, own_group = steps.take(line == number), job[line == number], group[line == number]
        has_splits = bool(options.first_length[own.row].any())
        is_early = options.deadline[own.row] < backlog.pivot[number]
        # Fixed neighbours act as one. With first lots among them, that is exact only for one deadline.
        kind = np.where(own.is_fixed, -1 - own.is_late - 2 * own_group * has_splits, own_job)
        firsts = np.flatnonzero(
            (np.diff(kind, prepend=np.inf) != 0) | ((np.diff(own_group, prepend=-1) > 0) & ~own.is_fixed)
        )
        stages, place = [], 0
        for first, end in zip(firsts.tolist(), [*firsts[1:].tolist(), len(own)], strict=True):
            rows, latest, net = own.row[first:end], own.latest[first:end], own.net[first:end]
            if own.is_fixed[first]:
                repeats = own.repeats[first:end]
                stages.append(_fixed_stage(backlog, rows.repeat(repeats), latest.repeat(repeats), net.repeat(repeats)))
            else:
                times = min(own.repeats[first:end].sum(), backlog.copies[own_job[first]])
                stages += [_free_stage(backlog, rows, latest, net)] * times
            place = len(stages) if is_early[first] else place
        staged.append(LineStages(number, stages, place if has_splits else None))
    return staged


def _margins(backlog: Backlog, steps: _Chosen, group: Ints) -> Floats:
    """How far the best net earnings of each job in each group are from the best that it can do by passing that over."""
    free = np.flatnonzero(~steps.is_fixed)[::-1]
    keys = list(zip(backlog.options.order[steps.row[free]].tolist(), group[free].tolist(), strict=True))
    best_later, later, own = (
        backlog.rejection_value.tolist(),
        dict[tuple[int, int], float](),
        dict[tuple[int, int], float](),
    )
    for key, net in zip(keys, steps.net[free].tolist(), strict=True):
        later.setdefault(key, best_later[key[0]])
        own[key], best_later[key[0]] = max(own.get(key, net), net), max(best_later[key[0]], net)
    margins = np.full(len(steps), np.inf)
    margins[free] = [min(abs(own[key] - later[key]), 1e300) for key in keys]
    return margins


def _free_stage(backlog: Backlog, rows: Ints, latest: Floats, net: Floats) -> Stage:
    """For options of one job that have the same penalty."""
    options, row = backlog.options, rows[0]
    amounts = options.length[rows], options.first_length[rows], latest + backlog.tolerance, options.value[rows], net
    return Stage(int(options.order[row]), rows, *amounts, options.penalty_rate[row], options.due[row])


def _fixed_stage(backlog: Backlog, rows: Ints, latest: Floats, net: Floats) -> Stage:
    """For lots that are all late or all in time. Their penalty is never overstated, and is exact if they are late."""
    options = backlog.options
    length, rate = options.length[rows], options.penalty_rate[rows] * (latest > options.due[rows])
    after = length.sum() - np.cumsum(length)
    due = float((rate * (options.due[rows] + after)).sum() / (rate.sum() or 1.0))
    totals = length.sum(), options.first_length[rows].sum(), (latest + after).min() + backlog.tolerance
    total, first, last, value, net = np.array([*totals, options.value[rows].sum(), net.sum()])[:, None]
    return Stage(None, rows, total, first, last, value, net, float(rate.sum()), due)

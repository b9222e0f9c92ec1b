"""The problem that the search works on: *jobs*, each of which stands for some number of equal orders."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dtdp_xl.model.arrays import Bools, Floats, Ints
from dtdp_xl.solve.common.workload import Lots, Options, earnings_of, first_lots, lots_of, times_made


@dataclass(frozen=True, eq=False)
class Backlog:
    """Here `options.order` is a job, and a sequence may hold a job as often as it has `copies`.

    Every job has an option, and every option has a length and fits on a line that makes nothing else. Every plan
    earns `base` besides. A relaxation may take first lots from stock, which it counts as lines: `first_line` then
    says where each option's first lot comes from.
    """

    options: Options
    copies: Ints
    is_committed: Bools
    set_up_for: Ints
    tolerance: float
    base: float = 0.0
    first_line: Ints | None = None

    @property
    def job_count(self) -> int:
        return len(self.copies)

    @property
    def line_count(self) -> int:
        return len(self.set_up_for)

    @cached_property
    def first_option(self) -> Ints:
        """Job j's options run from `first_option[j]` to `first_option[j + 1]`."""
        return np.searchsorted(self.options.order, np.arange(self.job_count + 1))

    @cached_property
    def rows_on(self) -> list[Ints]:
        """Each line's options."""
        return [np.flatnonzero(self.options.line == line) for line in range(self.line_count)]

    @property
    def used_lines(self) -> list[int]:
        """The lines that have any option."""
        return [line for line, rows in enumerate(self.rows_on) if len(rows)]

    @cached_property
    def horizon(self) -> Floats:
        """The last deadline on each line, which is more than the tolerance if the line has any option."""
        least = 2 * self.tolerance
        return np.array([self.options.deadline[rows].max(initial=least) if len(rows) else 0.0 for rows in self.rows_on])

    @cached_property
    def pivot(self) -> Floats:
        """By line: the one time at which all its first lots are due and all its penalties begin; NaN if they differ."""
        options, pivot = self.options, np.zeros(self.line_count)
        for line, rows in enumerate(self.rows_on):
            split, timed = rows[options.first_length[rows] > 0], rows[options.penalty_rate[rows] > 0]
            if len(times := np.append(options.first_deadline[split], options.due[timed])):
                pivot[line] = times[0] if times.min() == times.max() else np.nan
        return pivot

    @cached_property
    def has_list(self) -> bool:
        """Whether the best sequence follows from the choice of options by fixed rules. See `steps`."""
        options = self.options
        has_late_splits = (options.is_timed & (options.first_length > 0)).any()
        return not (options.has_changeovers or options.release.any() or has_late_splits or np.isnan(self.pivot).any())

    @cached_property
    def stake(self) -> Floats:
        """The most that an order of each job can earn or lose, as a scale for its prices. It is never 0."""
        stake = np.maximum.reduceat(np.abs(self.options.value), self.first_option[:-1])
        return np.maximum(stake, (1e-3 * float((stake * self.copies).mean()) or 1.0) / self.copies)

    @property
    def rejection_value(self) -> Floats:
        return np.where(self.is_committed, -np.inf, 0.0)

    def are_twins(self, line: int, other: int) -> bool:
        """Whether the two lines could swap all their work at no cost."""
        own, others = self.rows_on[line], self.rows_on[other]
        columns = (column for name, column in vars(self.options).items() if name != "line")
        return all(np.array_equal(column[own], column[others]) for column in columns)

    def chosen(self, sequence: Ints) -> Ints:
        """The options of a sequence, with a split delivery there once."""
        return sequence[~first_lots(self.options, sequence)]

    def with_first_lots(self, rows: Ints) -> Ints:
        """Options in the order of the list, as a sequence. First lots go together, after what is due before them."""
        options, parts = self.options, [rows[:0]]
        for line in self.used_lines:
            own = rows[options.line[rows] == line]
            place = np.flatnonzero(options.deadline[own] < self.pivot[line]).max(initial=-1) + 1
            parts.append(np.insert(own, place, own[options.first_length[own] > 0]))
        return np.concatenate(parts)

    def lots(self, sequence: Ints) -> list[Lots]:
        return lots_of(self.options, sequence, self.set_up_for)

    def made(self, sequence: Ints) -> Ints:
        """How many orders of each job a sequence makes."""
        return np.bincount(self.options.order[self.chosen(sequence)], minlength=self.job_count)

    def earnings(self, sequence: Ints) -> float:
        """What a sequence earns, whatever it leaves out; minus infinity if it misses a deadline."""
        return earnings_of(self.options, sequence, self.set_up_for, self.tolerance)

    def profit(self, sequence: Ints) -> float:
        """What a plan earns; minus infinity if it is not valid."""
        unmade = self.copies - times_made(self.options, sequence, self.job_count)
        is_valid = unmade.min() >= 0 and not unmade[self.is_committed].any() and not np.any(unmade % 1)
        return self.base + self.earnings(sequence) if is_valid else -np.inf

    def part(self, rows: Ints, lines: list[int], copies: Ints, is_committed: Bools) -> "Backlog":
        """The backlog of just the options `rows` on `lines`, both rising. The last two are by job of this one."""
        options = self.options.take(rows)
        jobs, job = np.unique(options.order, return_inverse=True)
        options = replace(options, order=job, line=np.searchsorted(lines, options.line))
        return Backlog(options, copies[jobs], is_committed[jobs], self.set_up_for[lines], self.tolerance)

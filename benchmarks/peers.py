"""General solvers, each on one core with the same Gap and time limit. Their clocks start once the model is built.

They get Model III or, where runs share set-ups, a lot-sizing model, which serves them far better than the exact one.
"""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from dtdp_xl.model.arrays import Ints
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Contract
from dtdp_xl.planning.typed.best_plan import workload_for
from dtdp_xl.solve.common.backlog import Backlog
from dtdp_xl.solve.common.merging import Merged
from dtdp_xl.solve.mip.model_three import Stated, model_three

PEERS = ("HiGHS", "CBC", "CP-SAT")


def peer_cells(
    peers: Sequence[str], problem: Problem, contract: Contract, shown: Callable[[float], float] = float
) -> list[str]:
    """Each plan's profit, recomputed. There is "no plan" if none is valid after twice the limit and half a minute."""
    if not peers:
        return []
    backlog, settings, cells = Merged(workload_for(problem, contract)).backlog, problem.settings, []
    stated: Stated = LotSizing(backlog) if backlog.options.has_changeovers else model_three(backlog)
    with tempfile.TemporaryDirectory() as folder:
        stated.model.writeMPS(path := str(Path(folder, "model.mps")))
        for peer in peers:
            command = [
                sys.executable,
                "-m",
                "benchmarks.run_peer",
                peer,
                path,
                str(settings.time_limit),
                str(settings.gap),
            ]
            try:
                values = json.loads(subprocess.check_output(command, timeout=2 * settings.time_limit + 30))
            except subprocess.TimeoutExpired:
                values = {}
            for variable in stated.model.variables():
                variable.varValue = values.get(variable.name) or 0.0
            profit = backlog.profit(stated.sequence())
            cells.append(f"{shown(profit):,.0f}" if profit > 0 else "no plan")
    return cells


class LotSizing:
    """For whole deliveries with no penalty. Between one due date and the next, a line sets up for a product at most
    once, and may carry one set-up over.
    """

    def __init__(self, backlog: Backlog) -> None:
        self.model, self._options = pulp.LpProblem("lot_sizing", pulp.LpMaximize), backlog.options
        self._takes = [self._switch(f"take{row}") for row in range(len(backlog.options))]
        self._objective = [
            take * value for take, value in zip(self._takes, backlog.options.value.tolist(), strict=True)
        ]
        # By line, due date and family: whether the line is set up for it as the time up to that date ends.
        self._carried: dict[tuple[int, float, int], Any] = {}
        for first, end in zip(backlog.first_option, backlog.first_option[1:], strict=False):
            self.model += pulp.lpSum(self._takes[first:end]) <= 1
        for line in backlog.used_lines:
            self._state_line(line, backlog.rows_on[line])
        self.model += pulp.lpSum(self._objective)

    def sequence(self) -> Ints:
        options, sequence = self._options, list[int]()
        taken = np.flatnonzero([take.value() > 0.5 for take in self._takes])
        for line, date in sorted(set(zip(options.line[taken].tolist(), options.deadline[taken].tolist(), strict=True))):
            rows = taken[(options.line[taken] == line) & (options.deadline[taken] == date)]
            family = options.family[rows]
            is_carried_in = family == (options.family[sequence[-1]] if sequence else -1)
            is_carried_out = [self._carried[line, date, own].value() > 0.5 for own in family.tolist()]
            sequence += rows[np.lexsort((family, is_carried_out, ~is_carried_in))].tolist()
        return np.array(sequence, dtype=np.intp)

    def _switch(self, name: str) -> Any:
        return self.model.add_variable(name, cat=pulp.LpBinary)

    def _state_line(self, line: int, rows: Ints) -> None:
        options, model, load = self._options, self.model, 0
        example = {int(options.family[row]): row for row in rows.tolist()}
        carried_in: dict[int, Any] = defaultdict(int)
        for period, date in enumerate(np.unique(options.deadline[rows]).tolist()):
            name, due = f"{line}_{period}", rows[options.deadline[rows] == date].tolist()
            sets_up = {family: self._switch(f"setup{name}_{family}") for family in example}
            carried = {family: self._switch(f"carry{name}_{family}") for family in example}
            is_one_run = self._switch(f"alone{name}")
            model += pulp.lpSum(carried.values()) <= 1
            for family, row in example.items():
                model += carried[family] <= sets_up[family] + carried_in[family]
                model += carried[family] + carried_in[family] <= 1 + is_one_run
                model += sets_up[family] <= 1 - is_one_run
                self._objective.append(-float(options.changeover_cost[row]) * sets_up[family])
                self._carried[line, date, family] = carried[family]
            for row in due:
                model += self._takes[row] <= sets_up[options.family[row]] + carried_in[options.family[row]]
            work = [float(options.length[row]) * self._takes[row] for row in due]
            work += [float(options.changeover_time[row]) * sets_up[family] for family, row in example.items()]
            before, load, carried_in = load, model.add_variable(f"load{name}", 0, date), carried
            model += load == before + pulp.lpSum(work)

"""Each Method's way of turning a workload into an answer."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dtdp_xl.errors import InputError, Issue
from dtdp_xl.model.settings import Method
from dtdp_xl.solve.common.control import Effort
from dtdp_xl.solve.common.merging import Merged
from dtdp_xl.solve.common.workload import Answer, Workload
from dtdp_xl.solve.mip.lots_model import LotsModel
from dtdp_xl.solve.mip.model_three import hand_to_highs, model_three
from dtdp_xl.solve.mip.model_two import model_two
from dtdp_xl.solve.search.canonical import canonical
from dtdp_xl.solve.search.rounds import Search
from dtdp_xl.solve.stock import StockSearch


@dataclass(frozen=True)
class Backend:
    """Every method prices machine time and plans greedily. Then the search goes on, or HiGHS gets the whole model."""

    method: Method

    def solve(self, workload: Workload, start: Answer, effort: Effort) -> Answer:
        """An answer no worse than `start`, which is a valid plan that holds every committed order."""
        if workload.stock:
            own = effort if self.method is Method.SEARCH else replace(effort, patience=0)
            shares = StockSearch(workload, workload.stock, start, own, Backend(Method.SEARCH).solve)
            if self.method is Method.SEARCH:
                shares.run()
            else:
                shares.hand_to_highs(effort.gap)
            return shares.answer()
        merged = Merged(workload)
        backlog = merged.backlog
        if not backlog.job_count:
            return Answer(merged.to_workload(start.sequence[:0]), backlog.base)
        search = Search(backlog, merged.from_workload(start.sequence), effort)
        best = search.best
        if self.method is Method.SEARCH:
            search.run()
        else:
            best.proof_work = 0.0
            hand_to_highs(best, effort.gap, stated=model_two(backlog) if self.method is Method.MODEL_2 else None)
        sequence = canonical(backlog, best.sequence)
        prices = search.prices.for_each_line() if search.has_priced_time else []
        return Answer(
            merged.to_workload(sequence), max(best.bound, backlog.profit(sequence)), prices, search.has_stalled
        )

    def model(self, workload: Workload) -> Any:
        """The whole problem as a PuLP model, or None if there is nothing to decide."""
        if workload.stock:
            return LotsModel(workload).model
        backlog = Merged(workload).backlog
        stated = model_two if self.method is Method.MODEL_2 else model_three
        return stated(backlog).model if backlog.job_count else None


def backend_for(method: Method, workload: Workload) -> Backend:
    """Raises `InputError` if the method cannot solve this workload."""
    options = workload.options
    is_plain = workload.line_count == 1 and not (
        np.any(options.first_length) or options.has_changeovers or workload.stock
    )
    if method is Method.MODEL_2 and not is_plain:
        message = "Model II is for one line and whole deliveries, with no stock and no set-ups shared by a run."
        raise InputError([Issue(f"{message} Use Model III or the default method.")])
    return Backend(method)

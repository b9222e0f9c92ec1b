"""The retailers that a scalar function's arguments describe, checked as an order's are."""

from collections.abc import Callable, Iterator

import numpy as np

from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers
from dtdp_xl.model.demand import Demand, Distribution, History, Known, demand_of
from dtdp_xl.model.newsvendor import Newsvendor
from dtdp_xl.udfs.cases import CellCases

FAMILIES = tuple(Distribution)


class Retailers:
    """Each attribute has a value for each case. `family` is a position in `FAMILIES`.

    A function that takes a `cv` in place of the mean and the deviation gets demand with a mean of 1.
    """

    def __init__(self, cases: CellCases) -> None:
        self._cases = cases
        self.retail = cases.numbers("retail")
        cases.require(self.retail > 0, "retail", "a number above 0")
        self.family = self._read_family()
        self._sales_groups = list(cases.sales_groups(np.flatnonzero(cases.has_history | self._is_from_history)))
        self.mean, self.sd = self._read_moments()
        self.salvage, self.shortage = cases.numbers("salvage", 0.0), cases.numbers("shortage", 0.0)
        cases.require(self.salvage < self.retail, "salvage", "less than the retail price")
        self.case_pack, self.minimum = self._read_units("case_pack", least=1), self._read_units("minimum", least=0)

    def evaluate(self, formula: Callable[[Newsvendor, Ints], Numbers]) -> Floats:
        """`formula` for each sound case. It gets the retailers of one demand family, and their cases."""
        values = np.zeros(self._cases.size)
        terms = self.retail, self.salvage, self.shortage, self.case_pack, self.minimum
        with np.errstate(all="ignore"):
            for cases, demand in (*self._demands_by_formula(), *self._demands_from_history()):
                values[cases] = formula(Newsvendor(demand, *(term[cases] for term in terms)), cases)
        return values

    def past_sales(self) -> dict[int, tuple[float, ...]]:
        """For each case whose demand comes from history."""
        is_from_history = self._is_from_history
        return {case: sales for cases, sales in self._sales_groups for case in cases[is_from_history[cases]].tolist()}

    def _read_family(self) -> Ints:
        history, normal = FAMILIES.index(Distribution.HISTORY), FAMILIES.index(Distribution.NORMAL)
        implied = np.where(self._cases.has_history, history, normal)
        return self._cases.values("distribution", Kind.CHOICE, implied, as_number=FAMILIES.index).astype(np.intp)

    def _read_moments(self) -> tuple[Floats, Floats]:
        """History sets both the mean and the deviation, and Poisson demand sets the deviation."""
        cases, is_poisson = self._cases, self._is(Distribution.POISSON)
        if "cv" in cases.blocks:
            cv = cases.numbers("cv", used=~self._is_from_history & ~is_poisson)
            return np.ones(cases.size), np.where(is_poisson, 1.0, cv)
        mean = cases.numbers("mean", used=~self._is_from_history)
        typed_sd = cases.numbers("sd", used=~self._is_from_history & ~is_poisson)
        sd = np.where(is_poisson, np.sqrt(mean), typed_sd)
        cases.require((mean > 0) | (sd == 0), "mean", "a number above 0, since sd is")
        is_too_narrow = self._is(Distribution.NEGATIVE_BINOMIAL) & (sd > 0) & (sd**2 <= mean * (1 + 1e-9))
        cases.require(~is_too_narrow, "sd", "a deviation above √mean for negative binomial demand")
        return mean, sd

    def _read_units(self, name: str, *, least: int) -> Floats:
        if name not in self._cases.blocks:
            return np.full(self._cases.size, float(least))
        units = self._cases.numbers(name, least)
        self._cases.require((units % 1 == 0) & (units >= least), name, f"a whole number of {least} or more")
        return units

    def _demands_by_formula(self) -> Iterator[tuple[Ints, Demand]]:
        has_formula, is_known = self._cases.is_sound & ~self._is_from_history, self.sd == 0
        for family in np.unique(self.family[has_formula]).tolist():
            in_family = has_formula & (self.family == family)
            for cases in (np.flatnonzero(in_family & is_known), np.flatnonzero(in_family & ~is_known)):
                if len(cases):
                    yield cases, demand_of(FAMILIES[family], self.mean[cases], self.sd[cases])

    def _demands_from_history(self) -> Iterator[tuple[Ints, Demand]]:
        is_wanted = self._cases.is_sound & self._is_from_history
        for members, sales in self._sales_groups:
            if len(cases := members[is_wanted[members]]):
                yield cases, History.of(np.array(sales)) if len(set(sales)) > 1 else Known(sales[0], 0.0)

    @property
    def _is_from_history(self) -> Bools:
        return self._is(Distribution.HISTORY)

    def _is(self, family: Distribution) -> Bools:
        return np.asarray(self.family == FAMILIES.index(family))

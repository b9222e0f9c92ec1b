import numpy as np
import pytest
from scipy import integrate

from dtdp_xl.model.demand import Distribution, History, demand_of
from tests.builders import thesis_order
from tests.reference import distribution_of

FORMULAS = [family for family in Distribution if family is not Distribution.HISTORY]


def both_versions(family, share):
    order = thesis_order(distribution=family, mean_demand=40, std_dev=17)
    return demand_of(family, order.mean_demand, order.std_dev).left(share), distribution_of(order, share)


@pytest.mark.parametrize("share", [1, 0.37])
@pytest.mark.parametrize("family", FORMULAS)
def test_formulas_match_scipy_and_numerical_integration(family, share):
    ours, theirs = both_versions(family, share)
    assert (theirs.mean(), theirs.std()) == pytest.approx((ours.mean, ours.sd))
    for quantity in (0.0, 0.5, 1.0, 12.0, 20.25, 40.0, 90.0):
        assert ours.cdf(quantity) == pytest.approx(theirs.cdf(quantity), abs=1e-12)
        if hasattr(theirs.dist, "pmf"):
            units = np.arange(2000)
            expected = np.maximum(units - quantity, 0) @ theirs.pmf(units)
        else:
            expected = integrate.quad(theirs.sf, quantity, max(theirs.isf(1e-14), quantity), limit=200)[0]
        assert ours.shortfall(quantity) == pytest.approx(expected, abs=1e-6)
    for chance in (0.001, 0.3, 0.5001, 0.999):
        assert max(np.ceil(ours.quantile(np.float64(chance))), 0) == max(np.ceil(theirs.ppf(chance)), 0)


@pytest.mark.parametrize("family", FORMULAS)
def test_shortfall_matches_simulation(family):
    ours, theirs = both_versions(family, 0.8)
    short = np.maximum(theirs.rvs(200_000, random_state=1) - 35, 0)
    assert ours.shortfall(35.0) == pytest.approx(short.mean(), abs=4 * short.std() / len(short) ** 0.5)


def test_history_makes_each_season_equally_likely():
    demand = History.of(np.array([120.0, 80.0, 100.0, 60.0]))
    assert [demand.cdf(quantity) for quantity in (59, 60, 99, 100, 120)] == [0, 0.25, 0.5, 0.75, 1]
    assert demand.shortfall(90) == pytest.approx((10 + 30) / 4)
    assert [demand.quantile(np.float64(chance)) for chance in (0.25, 0.26, 0.99)] == [60, 80, 120]


def test_history_shrinks_like_the_other_families():
    # The mean of 90 becomes 22.5, and the distances from it are halved.
    quarter = History.of(np.array([60.0, 120.0])).left(0.25)
    assert [quarter.cdf(quantity) for quantity in (7, 7.5, 37, 37.5)] == [0, 0.5, 0.5, 1]


def test_known_demand_is_not_rounded_up_by_floating_point():
    assert 100 * 0.07 > 7
    assert np.ceil(demand_of(Distribution.NORMAL, 100, 0).left(0.07).quantile(0.5)) == 7

"""The room that a plan leaves, against trying every place."""

import math
from dataclasses import replace

import numpy as np
import pytest

from dtdp_xl.model.offers import dtdp_menu, market_menu
from dtdp_xl.model.room import Room
from dtdp_xl.model.settings import Contract
from tests.insertions import insertions
from tests.plants import varied_works
from tests.quick_plans import haphazard_plan


@pytest.mark.parametrize("contract", Contract)
@pytest.mark.parametrize("seed", [*range(40), 63, 246])
def test_an_order_fits_just_where_trying_every_place_says(seed, contract):
    problem = varied_works(seed, orders=8, under_way=seed % 2)
    plan = haphazard_plan(problem, contract, seed)
    menu = dtdp_menu(problem) if contract is Contract.DTDP else market_menu(problem)
    without = seed % len(plan.accepted) if seed % 3 == 0 else None
    others = [each for place, each in enumerate(plan.accepted) if place != without]
    menu = menu.take(~np.isin(menu.order, [each.order for each in others]))
    fit = Room(problem, plan).fit(menu, without)
    for row in range(len(menu)):
        places = list(insertions(problem, contract, others, menu, row))
        costs = [place.cost for place in places if place.is_in_time]
        assert fit.fits[row] == (fit.needs[row] <= fit.space[row] + 1e-9)
        if menu.first_quantity[row]:
            assert not fit.fits[row] or fit.changeovers[row] >= min(costs) - 1e-9
            continue
        assert fit.fits[row] == bool(costs)
        assert not costs or pytest.approx(fit.changeovers[row] + fit.penalty[row]) in costs
        assert fit.earliest[row] == pytest.approx(min((place.end for place in places), default=math.inf))


@pytest.mark.parametrize("seed", range(20))
def test_without_runs_or_waits_a_split_is_never_missed(seed):
    problem = varied_works(seed, orders=10)
    orders = [replace(order, split_delivery=True, earliest_start=None) for order in problem.orders]
    problem = replace(problem, orders=orders, settings=replace(problem.settings, setups="per order"))
    plan, menu = haphazard_plan(problem, Contract.DTDP, seed), dtdp_menu(problem)
    plan = replace(plan, accepted=plan.accepted[:-1])
    menu = menu.take((menu.first_quantity > 0) & ~np.isin(menu.order, [each.order for each in plan.accepted]))
    places = (insertions(problem, Contract.DTDP, plan.accepted, menu, row) for row in range(len(menu)))
    assert Room(problem, plan).fits(menu).tolist() == [any(place.is_in_time for place in own) for own in places]

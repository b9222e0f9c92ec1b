"""Alternatives on plants with every feature, against a schedule made by plain loops."""

import pytest

from dtdp_xl.advice.quoting import alternatives
from dtdp_xl.model.settings import Contract
from tests.insertions import insertions
from tests.plants import varied_plant, varied_works
from tests.quick_plans import haphazard_plan


@pytest.mark.parametrize("book", [varied_plant, varied_works])
def test_every_alternative_fits_and_keeps_the_rules_for_offers(book, monkeypatch):
    monkeypatch.setattr(alternatives, "MOST_GIVEN_UP", 1.0)
    listed = 0
    for seed in range(40):
        problem = book(seed, orders=5, dates=6, under_way=seed % 3 == 0)
        plan = haphazard_plan(problem, Contract.DTDP, seed)
        others = alternatives.alternatives(problem, plan)
        for row, (number, price, due) in enumerate(zip(others.order, others.price, others.due, strict=True)):
            order, rest = problem.orders[number], [each for each in plan.accepted if each.order != number]
            assert any(place.is_in_time for place in insertions(problem, Contract.DTDP, rest, others, row))
            assert not order.is_agreed
            assert not any(price >= terms.price and due >= terms.due for terms in order.declined)
            assert due - order.transit_days >= problem.timeline.now
            assert others.quantity[row] <= (order.order_quantity or others.quantity[row])
            if order.requested_date is not None:
                assert due > order.requested_date
                assert price <= order.market_price
        listed += len(others)
    assert listed > 20

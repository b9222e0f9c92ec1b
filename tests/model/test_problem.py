import pickle

import pytest

from dtdp_xl.errors import InputError
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline
from tests.builders import thesis_order

TIMELINE = Timeline(0, 200, 480, 2200)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"retail_price": 0}, "retail_price"),
        ({"unit_cost": -1}, "unit_cost"),
        ({"std_dev": float("nan")}, "std_dev"),
        ({"mean_demand": float("inf")}, "mean_demand"),
        ({"mean_demand": 0}, "mean_demand"),
        ({"salvage_value": 0.75}, "salvage_value"),
        ({"case_pack": 2.5}, "case_pack"),
        ({"distribution": "cauchy"}, "distribution"),
        ({"distribution": "negative binomial"}, "std_dev"),
        ({"distribution": "history"}, "history"),
        ({"agreed_price": 0.7, "agreed_due": 300}, "agreed_quantity"),
    ],
)
def test_a_wrong_field_is_named_with_its_order(changes, field):
    with pytest.raises(InputError, match=f"Shop: {field} is") as caught:
        thesis_order("Shop", **changes)
    assert len(caught.value.issues) == 1


def test_all_faults_come_at_once_and_survive_a_process_boundary():
    with pytest.raises(InputError) as caught:
        Settings(price_step=0, gap=1, pricing="cheapest")
    assert len(caught.value.issues) == 3
    assert pickle.loads(pickle.dumps(caught.value)).issues == caught.value.issues


def test_a_retailer_may_repeat_only_with_another_product():
    assert len(Problem([thesis_order(product="Hat"), thesis_order(product="Cap")], TIMELINE).orders) == 2
    with pytest.raises(InputError, match="A / Hat appears 2 times"):
        Problem([thesis_order(product="Hat")] * 2, TIMELINE)


def test_a_latest_date_before_the_season_is_refused():
    with pytest.raises(InputError, match="latest_due"):
        Problem([thesis_order(latest_due=100)], TIMELINE)

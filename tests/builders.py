"""Small problems that many tests start from."""

from dtdp_xl.model.order import Order
from dtdp_xl.model.problem import Problem, Settings
from dtdp_xl.model.timeline import Timeline


def thesis_order(retailer="A", **changes):
    values = {
        "retail_price": 1,
        "market_price": 0.75,
        "unit_cost": 0.2,
        "mean_demand": 100,
        "std_dev": 5,
        "time_per_unit": 1,
        "holding_cost": 0.002,
        "tardiness_cost": 0.0003,
    }
    return Order(retailer=retailer, **values | changes)


def thesis_problem(std_dev=5, orders=6, dates=80, **settings):
    book = [thesis_order(f"R{number + 1}", std_dev=std_dev) for number in range(orders)]
    return Problem(book, Timeline(0, 200, 480, 2200, dates), Settings(**settings))

"""How often round figures are mistaken for a total, in books that have none: `python -m benchmarks.totals`."""

import random
import sys
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

from dtdp_xl.cells.grid import Grid
from dtdp_xl.inputs.orders.rows import order_rows
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.table.findings import Findings
from dtdp_xl.inputs.table.table import find_table

KINDS = ("Mean demand", "Order quantity", "Agreed quantity")
_NAMES = ("Alder", "Birch", "Cedar", "Damson", "Elm", "Fir", "Gorse", "Hazel", "Ivy", "Juniper", "Larch", "Maple")
_MISLEADING = ("Total Tools", "Mean Bean", "Sum & Sons", "Alder Online", "Average Joe", "Store 2", "Store")


class Count(NamedTuple):
    books: int
    lost: int
    warned: int


def round_book(rng: random.Random, kind: str) -> list[dict[str, Any]]:
    """Few and round figures, so that sums abound. Some books have no products, or leave cells to other sheets."""
    markups = rng.choice([[(4, 2)], [(3, 2), (4, 2), (5, 3)], [(r, m) for r in (4, 5, 6) for m in (2, 2.5, 3)]])

    def goods(name: str) -> dict[str, Any]:
        cost, (retail, market) = rng.choice([5, 10, 15, 20, 25, 30]), rng.choice(markups)
        prices = {"Retail price": cost * retail, "Market price": cost * market, "Unit cost": cost}
        return {"Product": name, **prices, "Time per unit": rng.choice([1, 1, 2, 3, 4])}

    stock = [goods(f"Kite {number}") for number in range(rng.choice([1, 2, 3, 5, 40]))]
    count, orders = rng.choice([3, 4, 5, 6, 8, 12, 20, 40]), []
    names = [*_NAMES[: rng.randint(2, len(_NAMES))], *rng.sample(_MISLEADING, 2)]
    for number in range(count):
        units, order = rng.choice([100, 100, 200, 200, 300, 400, 500, 600, 1000]), rng.choice(stock)
        name = rng.choice(names) if kind == "Order quantity" or number >= len(names) else names[-number]
        order = {"Retailer": name, **order, "Order ID": f"P{number}", kind: units}
        date = rng.choice([1000, 1500, 2000])
        if kind == "Mean demand":
            order["Std dev"] = rng.choice([units / 10, units / 5, 50])
        elif kind == "Order quantity":
            order["Requested date"] = date
        else:
            order |= {"Agreed price": order.pop("Market price") + rng.randint(-1, 1), "Agreed due date": date}
            del order["Retail price"]
        orders.append(order)
    optional = {"Product": 0.4, "Order ID": 0.8, "Requested date": 0.3}
    if kind == "Order quantity":
        optional |= {"Retail price": 0.8, "Unit cost": 0.8, "Time per unit": 0.8, "Market price": 0.1}
    absent = {label for label, chance in optional.items() if rng.random() < chance}
    patchy = {label for label in optional if rng.random() < 0.1}
    if rng.random() < 0.5:
        orders.sort(key=lambda order: order["Retailer"])
    return [
        {k: None if k in patchy and rng.random() < 0.2 else v for k, v in order.items() if k not in absent}
        for order in orders
    ]


def outcomes(kind: str, books: int, seed: int) -> Iterator[tuple[list[dict[str, Any]], bool, bool]]:
    """Each book, whether it lost an order, and whether it was warned of."""
    rng = random.Random(f"{kind}{seed}")
    for _ in range(books):
        orders, findings = round_book(rng, kind), Findings()
        rows = [list(orders[0]), *([float(v) if type(v) is int else v for v in order.values()] for order in orders)]
        table = find_table(Grid("Orders", dict(enumerate(rows))), ORDERS, findings)
        assert table is not None
        assert not table.others
        yield orders, len(order_rows(table, findings, most=len(rows))) < len(orders), bool(findings.warnings)


def count(kind: str, books: int, seed: int) -> Count:
    _, lost, warned = zip(*outcomes(kind, books, seed), strict=True)
    return Count(books, sum(lost), sum(warned))


def seconds_to_sort(lines: int) -> float:
    """CPU time for an export of one product at one price, in which nearly every line adds up some of its neighbours."""
    rng = random.Random(1)
    body = [[rng.choice(_NAMES + _MISLEADING), "Kite", rng.choice([6.0, 12.0, 24.0, 48.0]), 2.5] for _ in range(lines)]
    rows: list[Any] = [["Retailer", "Product", "Order quantity", "Market price"], *body]
    table, start = find_table(Grid("Orders", dict(enumerate(rows))), ORDERS, Findings()), time.process_time()
    assert table is not None
    assert len(order_rows(table, Findings(), most=lines)) == lines
    return time.process_time() - start


def main(seed: int = 1) -> None:
    print("| Books by | Books | Lost an order | Warned of a total |\n|---|--:|--:|--:|")
    for kind in KINDS:
        books, lost, warned = count(kind, 2_500, seed)
        print(f"| {kind} | {books:,} | {lost} | {warned} ({warned / books:.1%}) |")
    print("\n| Lines of one product | CPU seconds |\n|--:|--:|")
    for lines in (500, 5_000, 50_000):
        print(f"| {lines:,} | {seconds_to_sort(lines):.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""The lines that each order can be made on: its product's routes, narrowed by its own Line cell."""

from typing import Any

from dtdp_xl.inputs.figures.order_columns import OrderColumns
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import ROUTED, ROUTING
from dtdp_xl.inputs.sheets.routing import Routing
from dtdp_xl.inputs.table.findings import REFUSED, Findings, Place, is_given, rows_named
from dtdp_xl.inputs.text.names import identity, key
from dtdp_xl.model.order import ROUTE_FIGURES
from dtdp_xl.model.plant import Route
from dtdp_xl.model.printing import some

_FEWEST_TO_LOOK_NUMBERED = 4
_NO_PRODUCTS = f"The column Product is missing; expected it, since {ROUTING.name} gives the lines by product."


class OrderRoutes:
    def __init__(
        self, columns: OrderColumns, routing: Routing, lines: LineNames, findings: Findings, *, only_own_lines: bool
    ) -> None:
        """With `only_own_lines`, a Line on Products, which may be a range of goods, adds none to the plant."""
        self._columns, self._routing, self._lines, self._findings = columns, routing, lines, findings
        self._with_two_times: list[int] = []
        self._question_stray_routes()
        if "line" in columns.values:
            is_first_word = not lines.names
            texts = enumerate(columns.values["line"])
            own = [None if only_own_lines and columns.is_filled_in("line", index) else text for index, text in texts]
            lines.declare(columns.source("line", 0), own, findings)
            if is_first_word and lines.names:
                self._question_numbering()

    def add(self, index: int, values: dict[str, Any]) -> None:
        """Put `routes` in place of `line` in an order's values."""
        allowed = values.pop("line", None)
        if allowed is not None:
            allowed = self._lines.match(self._columns.source("line", index), index, allowed, self._findings)
        routes = REFUSED if allowed is REFUSED or self._routing.is_refused else self._routes(index, values, allowed)
        if routes:
            values["routes"] = routes
        for name in ROUTED if routes and routes is not REFUSED else ():
            if self._columns.is_filled_in(name, index) and all(getattr(route, name) is not None for route in routes):
                del values[name]
                self._columns.values[name][index] = None
        if allowed and is_given(routes):
            values["former_routes"] = self._others(values, allowed)
        self._add_made_on(index, values)

    def _others(self, values: dict[str, Any], allowed: list[str]) -> tuple[Route, ...]:
        """The routes that the order's Line rules out. They may have made some of it already."""
        product = identity(values["product"]) if is_given(values.get("product")) else ""
        routes = self._routing.routes.get(product) or map(Route, self._lines.names)
        return tuple(
            route
            for route in routes
            if route.line not in allowed
            and all(name in values or getattr(route, name) is not None for name in ROUTE_FIGURES)
        )

    def _add_made_on(self, index: int, values: dict[str, Any]) -> None:
        if (text := values.pop("made_on", None)) is None:
            return
        source = self._columns.source("made_on", index)
        if not self._lines.names:
            self._findings.warn(source.header, "Made on is not used, since the plant has no named lines.")
            return
        values["made_on"] = line = self._lines.one(source, index, text, self._findings)
        if is_given(line) and is_given(values.get("routes")):
            makers = [route.line for route in (*values["routes"], *values.get("former_routes", ()))]
            if line not in makers:
                self._columns.expect("made_on", index, f"a line that can make this order: {some(makers)}")

    def expect_on_routing(self, values: dict[str, Any], name: str) -> bool:
        """Report the cells of Routing that leave the order without this figure. False if there are none."""
        product = identity(values["product"]) if is_given(values.get("product")) else ""
        lacking = [route for route in values.get("routes", ()) if getattr(route, name) is None]
        reported = [
            self._routing.expect_figure(product, route, name) for route in lacking if product in self._routing.routes
        ]
        return any(reported)

    def report(self, rows: list[int]) -> None:
        if indices := self._with_two_times:
            message = (
                f"The time per unit in {rows_named([rows[index] for index in indices])} is not used: Routing gives it."
            )
            self._findings.warn(self._columns.place("time_per_unit", indices[0]), message)

    def _routes(self, index: int, values: dict[str, Any], allowed: list[str] | None) -> Any:
        product = values.get("product")
        known = self._routing.routes.get(identity(product)) if self._routing and is_given(product) else None
        if self._routing and (product is REFUSED or (product and identity(product) in self._routing.refused)):
            return REFUSED
        if not known:
            if not self._routing or (allowed and "time_per_unit" in values):
                return tuple(map(Route, allowed or ()))
            expected = f"a product that has a row on {ROUTING.name}"
            if "product" in self._columns.values:
                self._columns.expect("product", index, expected)
            else:
                self._findings.refuse(Place(ORDERS.name), _NO_PRODUCTS)
            return REFUSED
        routes = tuple(route for route in known if not allowed or route.line in allowed)
        if not routes:
            makers = some([route.line for route in known])
            self._columns.expect("line", index, f"a line that makes {product} according to {ROUTING.name}: {makers}")
            return REFUSED
        own_time = None if self._columns.is_filled_in("time_per_unit", index) else values.get("time_per_unit")
        if is_given(own_time) and all(route.time_per_unit not in (None, own_time) for route in routes):
            self._with_two_times.append(index)
        return routes

    def _question_stray_routes(self) -> None:
        """Routing may list products that nobody has ordered, but one that is all but an ordered one is a slip."""
        if not (listed := self._routing.columns):
            return
        ordered = self._columns.identities("product")
        keys = set(map(key, ordered))
        message = "No order is for this product, so the row is not used. Orders has one that is spelt much like it."
        for (product, _), index in self._routing.index_of.items():
            if product not in ordered and key(product) in keys:
                self._findings.warn(listed.place("product", index), message)

    def _question_numbering(self) -> None:
        """An export may number its rows in a column called Line, and a list of products may have ranges there."""
        names, cells = self._lines.names, self._columns.values["line"]
        fewest = 2 if any(self._columns.of("order_quantity")) else max(_FEWEST_TO_LOOK_NUMBERED, 0.8 * len(cells))
        source = self._columns.source("line", next(index for index, cell in enumerate(cells) if cell is not None))
        if len(names) > 1 if source.depth else all(map(str.isdecimal, names)) and len(names) >= fewest:
            other = "means a range of goods" if source.depth else "only numbers the rows"
            message = (
                f"Line is read as the production line, so {len(names)} lines are planned, each with the hours on "
                f"Settings. If the column {other}, give it another name."
            )
            self._findings.warn(source.header, message)

"""Values that take the place of the workbook's: from flags, and from the cases of a sweep."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.schema.joined import PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.text.names import Match, match_field, nearest_field
from dtdp_xl.inputs.text.parse import describe

SCALABLE = frozenset(Kind) - {Kind.TEXT, Kind.WEEKDAYS, Kind.YES_NO, Kind.CHOICE}


@dataclass
class Overrides:
    """`values` replace a setting or a whole column, and `factors` multiply what is there."""

    values: dict[Match, Cell] = field(default_factory=dict)
    factors: dict[Field, float] = field(default_factory=dict)
    # The fields of Orders that a factor has found something to multiply in, on any sheet.
    multiplied: set[str] = field(default_factory=set)
    # The fields of Orders whose value has gone to Settings, in place of the figure that it gives for all orders.
    assumed: set[str] = field(default_factory=set)

    def touch(self, *targets: str) -> bool:
        changed = {*self.assumed, *(match.field.target for match in self.values), *(f.target for f in self.factors)}
        return not changed.isdisjoint(targets)

    def only(self, targets: Collection[str]) -> "Overrides":
        """Those for these fields, for another sheet that gives them too."""
        values = {match: cell for match, cell in self.values.items() if match.field.target in targets}
        factors = {each: factor for each, factor in self.factors.items() if each.target in targets}
        return Overrides(values, factors, self.multiplied)

    def refuse_idle_factors(self, findings: Findings) -> None:
        for each in self.factors:
            if in_orders(each) and each.target not in self.multiplied:
                findings.refuse(Place(), no_percentage(each, "is blank or 0 in every order"))


def in_orders(field: Field) -> Field | None:
    """The column of Orders that a label stands for, alone or as well as for a setting."""
    return next((column for column in ORDERS.fields if column.name == field.name), None)


def match_input(label: str) -> Match | None:
    stock = match if (match := match_field(label, PRODUCTS)) and match.field.name == "stock" else None
    return match_field(label, SETTINGS) or match_field(label, ORDERS) or stock


def unknown_input(label: str) -> str:
    near = nearest_field(label, SETTINGS, ORDERS, cutoff=0.5)
    advice = f" The nearest known name is {near.label}." if near else ""
    return f"{describe(label)} is neither a setting nor a column of {ORDERS.name}.{advice}"


def no_percentage(field: Field, state: str = "is no number") -> str:
    return f"{field.label} {state}, so a percentage of it means nothing; expected values."


def read_overrides(overrides: Mapping[str, Cell], factors: Mapping[str, float], findings: Findings) -> Overrides:
    changes = Overrides()
    targets = set()
    for label in (*overrides, *factors):
        match = match_input(label)
        if not match:
            findings.refuse(Place(), unknown_input(label))
        elif match.field.target in targets:
            findings.refuse(Place(), f"{match.field.label} is given twice; expected once.")
        elif label in overrides:
            changes.values[match] = overrides[label]
        elif match.field.kind in SCALABLE:
            changes.factors[match.field] = factors[label]
        else:
            findings.refuse(Place(), no_percentage(match.field))
        if match:
            targets.add(match.field.target)
    return changes


def scaled(value: float, factor: float, kind: Kind) -> float:
    """To 15 figures, so that 110% of 0.1 is the 0.11 that one would type. Counts stay whole."""
    product = float(f"{value * factor:.15g}")
    return (product + 0.5) // 1 if kind in (Kind.WHOLE, Kind.DUE_DATES) else product

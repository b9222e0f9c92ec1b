"""Grids of cells to a `Problem`: the one reader behind the command line, the button and the cell functions."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from dtdp_xl.cells.grid import Cell, Grid
from dtdp_xl.errors import InputError
from dtdp_xl.inputs.figures.overrides import read_overrides
from dtdp_xl.inputs.orders.carried_over import with_earlier_rounds
from dtdp_xl.inputs.orders.missing import SET_UP, refuse_no_orders, refuse_no_sheet
from dtdp_xl.inputs.orders.order_sheet import OrderSheet
from dtdp_xl.inputs.references.line_names import LineNames
from dtdp_xl.inputs.schema.fields import Sheet
from dtdp_xl.inputs.schema.joined import CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.sheets.calendar import read_calendar
from dtdp_xl.inputs.sheets.last_solved import read_last_solved
from dtdp_xl.inputs.sheets.lines import production_lines, read_weeks
from dtdp_xl.inputs.sheets.routing import Routing, read_routing
from dtdp_xl.inputs.sheets.settings import SettingsSheet
from dtdp_xl.inputs.table.findings import Findings, Place
from dtdp_xl.inputs.text.names import identity, nearest
from dtdp_xl.inputs.text.parse import describe
from dtdp_xl.inputs.workbook.evidence import evidence_of
from dtdp_xl.inputs.workbook.lookup import JOINED_SHEETS, NEEDED_SHEETS, find_sheets, optional_table, unnamed
from dtdp_xl.model.order import Order
from dtdp_xl.model.plant import ProductionLine
from dtdp_xl.model.problem import Problem
from dtdp_xl.model.settings import Setups
from dtdp_xl.model.timeline import Timeline


def read_problem(
    grids: Sequence[Grid], overrides: Mapping[str, Cell] | None = None, *, factors: Mapping[str, float] | None = None
) -> Problem:
    """Raises InputError with everything that is wrong, each fault at its cell.

    `overrides` and `factors` are by the label of a setting or of a column of Orders. An override takes the
    place of the setting or of the whole column, and a factor multiplies what is there.
    """
    reading = _Reading(grids, overrides or {}, factors or {})
    try:
        return reading.problem()
    except InputError as error:
        # Earlier releases did not read these sheets, so one that a whole book happens to have must not stop it.
        for sheets in ([PRODUCTS], [CUSTOMERS], [PRODUCTS, CUSTOMERS]):
            is_stray = reading.may_have_strays and all(sheet in reading.sheets for sheet in sheets)
            if is_stray and (problem := _without(reading, sheets, error)):
                return problem
        raise


def _without(reading: "_Reading", sheets: Sequence[Sheet], error: InputError) -> Problem | None:
    titles = [reading.sheets[sheet].name for sheet in sheets]
    try:
        problem = replace(reading, left_out=sheets).problem()
    except InputError:
        return None
    faults = {title: next((i for i in error.issues if i.sheet == title), error.issues[0]) for title in titles}
    notes = (f"{title}: This sheet is not used, since it has a fault. {fault}" for title, fault in faults.items())
    return replace(problem, warnings=(*notes, *problem.warnings))


@dataclass
class _Reading:
    """One pass over the workbook. `whole_columns` are the fields whose override is for all orders in any case."""

    grids: Sequence[Grid]
    overrides: Mapping[str, Cell]
    factors: Mapping[str, float]
    left_out: Collection[Sheet] = ()
    whole_columns: Collection[str] = ()
    sheets: Mapping[Sheet, Grid] = field(default_factory=dict)
    may_have_strays: bool = False

    def problem(self) -> Problem:
        findings = Findings(evidence_of(self.grids, self.left_out))
        changes = read_overrides(self.overrides, self.factors, findings)
        self.sheets = {s: grid for s, grid in find_sheets(self.grids, findings).items() if s not in self.left_out}
        if ORDERS not in self.sheets:
            refuse_no_orders([g for g in unnamed(self.grids) if g not in self.sheets.values()], self.grids, findings)
        settings = SettingsSheet(self.sheets.get(SETTINGS), changes, self.whole_columns, findings)
        tables = {
            sheet: table
            for sheet, grid in self.sheets.items()
            if sheet not in (*NEEDED_SHEETS, *JOINED_SHEETS) and (table := optional_table(grid, sheet, findings))
        }
        setup, names = settings.setup, LineNames()
        weeks = read_weeks(tables[LINES], names, setup, changes, findings) if LINES in tables else {}
        routing = read_routing(tables[ROUTING], names, setup, changes, findings) if ROUTING in tables else Routing()
        book = OrderSheet(self.sheets, tables, routing, settings, changes, findings)
        self.may_have_strays = book.may_have_strays
        if (missing := settings.complete(book.earliest_request, book.undated_rows)) and SETTINGS not in self.sheets:
            refuse_no_sheet(SETTINGS.name, self.grids, f"{', '.join(missing)}. {SET_UP} adds one", findings)
        orders = book.orders(names)
        if idle := changes.assumed - book.assumed:
            return replace(self, whole_columns=idle).problem()
        days = read_calendar(tables[CALENDAR], setup, names, findings) if CALENDAR in tables else {}
        if len(names.names) > 1 and setup.settings and setup.settings.set_up_for:
            settings.entries["set_up_for"].expect(findings, 0, f"a blank: with several lines, give it on {LINES.name}")
        findings.raise_issues()

        assert setup.timeline
        assert setup.settings
        timeline = setup.timeline
        if timeline.calendar:
            timeline = replace(timeline, calendar=replace(timeline.calendar, exceptions=days.get(None, {})))
        lines = production_lines(names.names, timeline, weeks, days)
        _question_idle_plant(timeline, lines, findings)
        on_lines = Place(self.sheets[LINES].name if LINES in self.sheets else None)
        lines = [replace(line, set_up_for=_ordered(line.set_up_for, orders, on_lines, findings)) for line in lines]
        on_settings = settings.entries["set_up_for"].place(0) if setup.settings.set_up_for else Place()
        chosen = replace(setup.settings, set_up_for=_ordered(setup.settings.set_up_for, orders, on_settings, findings))
        if chosen.setups is Setups.PER_ORDER and (chosen.set_up_for or any(line.set_up_for for line in lines)):
            message = "Set up for is not used, since every order pays its own set-up. Set Set-ups to per run."
            findings.warn(on_settings if chosen.set_up_for else on_lines, message)
        problem = Problem(
            orders,
            timeline,
            chosen,
            findings.warnings,
            lines=lines,
            stock=book.stock,
            assumptions=book.assumptions,
            last_solved=read_last_solved(self.grids, timeline, orders),
        )
        return with_earlier_rounds(problem)


def _ordered(product: str | None, orders: Sequence[Order], place: Place, findings: Findings) -> str | None:
    """The product that a line is set up for, as Orders spells it."""
    if not product:
        return None
    spellings = {identity(name): name for name in {order.product for order in orders} if name}
    if identity(product) not in spellings:
        near = nearest(product, sorted(spellings.values()))
        advice = f" The nearest product on Orders is {describe(near)}." if near else ""
        findings.warn(place, f"Set up for {describe(product)} saves no set-up, since no order is for it.{advice}")
    return spellings.get(identity(product), product)


def _question_idle_plant(timeline: Timeline, lines: list[ProductionLine], findings: Findings) -> None:
    timelines = [line.timeline(timeline) for line in lines] or [timeline]
    starts_early = timeline.today is None and timeline.production_start < timeline.season_start
    if not any(each.total_capacity for each in timelines):
        start = "Today" if timeline.now > timeline.production_start else "Production start"
        findings.warn(Place(), f"The machine has no working hours between {start} and Production end.")
    elif starts_early and not any(each.capacity(timeline.season_start) for each in timelines):
        message = (
            "The machine has no working hours before Season start. If those days have passed, set Today "
            "instead of closing them, so that lateness so far still counts."
        )
        findings.warn(Place(), message)

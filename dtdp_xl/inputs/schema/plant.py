"""The sheets that describe the plant."""

from dataclasses import replace

from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.orders import LINE_NAMES, ORDERS, PRODUCT
from dtdp_xl.inputs.schema.settings import SETTINGS

_MACHINE = "Machine, Work centre, Work center, Workstation, Resource"

# fmt: off
CALENDAR = Sheet("Calendar", "Plant calendar, Work calendar, Takvim", (
    Field("date", "Date", Kind.MORNING, "A day whose hours are not the usual ones.",
          also="From, Tarih", loosely="Day, Start, Start date"),
    Field("to", "To", Kind.EVENING, "The last day, if the hours hold for several days in a row.", "that day alone",
          also="Until, End, End date"),
    Field("hours", "Hours", Kind.HOURS, "Machine hours on that day: 0 for a holiday, more than usual for overtime.",
          also="Working hours, Hours per day, Machine hours, Available hours, Hrs, Saat", loosely="Capacity"),
    Field("line", "Line", Kind.TEXT, "The line that the row is for, or several with semicolons between.", "every line",
          also=LINE_NAMES + ", Lines", loosely=_MACHINE),
))

LINES = Sheet("Lines", "Production lines, Hatlar", (
    Field("line", "Line", Kind.TEXT, "The name of a line, or of a subcontractor.",
          also=LINE_NAMES + ", Line name", loosely=_MACHINE),
    *(replace(SETTINGS[name], default="as on Settings") for name in ("hours_per_day", "working_days")),
    SETTINGS["set_up_for"],
))

ROUTED = ("time_per_unit", "unit_cost", "setup_time", "setup_cost")
ROUTING = Sheet("Routing", "Routings, Rotalar", (
    replace(PRODUCT, help="The product, as on Orders.", default=None),
    Field("line", "Line", Kind.TEXT, "A line that can make the product.", also=LINE_NAMES, loosely=_MACHINE),
    *(replace(field, default="as on Orders") for name in ROUTED for field in ORDERS.fields if field.target == name),
))
# fmt: on

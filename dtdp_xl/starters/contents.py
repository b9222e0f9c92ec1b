"""What each starter workbook holds. Every company in them is invented."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, TypeAlias

from dtdp_xl.inputs.schema.demand import HISTORY, SEASON
from dtdp_xl.inputs.schema.fields import Field, Kind, Sheet
from dtdp_xl.inputs.schema.joined import ASSUMED, PRODUCTS
from dtdp_xl.inputs.schema.orders import ORDERS
from dtdp_xl.inputs.schema.plant import CALENDAR, LINES, ROUTING
from dtdp_xl.inputs.schema.season import SHIPMENTS
from dtdp_xl.inputs.schema.settings import SETTINGS

Starter: TypeAlias = Literal["template", "example", "plant", "thesis"]


@dataclass(frozen=True)
class Content:
    """`tables` gives each sheet's field names and its rows, which may end early."""

    about: str
    settings: Mapping[str, Any]
    tables: Mapping[Sheet, tuple[Sequence[str], Sequence[Sequence[Any]]]] = field(default_factory=dict)


_FIRST_COLUMNS = ("retailer", "product", "retail_price", "market_price", "unit_cost", "mean_demand", "std_dev")
_COSTS = ("salvage_value", "shortage_cost", "holding_cost", "tardiness_cost")
_OPTIONS = (
    *("distribution", "must_accept", "latest_due", "agreed_price", "agreed_due", "agreed_quantity"),
    *("case_pack", "minimum_quantity", "setup_hours", "setup_cost"),
)
_DATED_COLUMNS = (*_FIRST_COLUMNS, "minutes_per_unit", *_COSTS, *_OPTIONS)
_TEMPLATE_COLUMNS = (
    *("retailer", "product", "order_quantity", "requested_date", "market_price", "retail_price", "unit_cost"),
    *("minutes_per_unit", "mean_demand", "std_dev", *_COSTS, *_OPTIONS),
)
_PRODUCT_COLUMNS = ("product", "retail_price", "unit_cost", "minutes_per_unit", "setup_hours", "stock")
_SHIPMENT_COLUMNS = ("retailer", "product", "date", "quantity")
_SEARCH = {"pricing": "best", "price_step": 0.01, "time_limit": 10, "gap": 0.0001}
_DATES = dict.fromkeys(("production_start", "season_start", "production_end", "season_end", "today"))
_FOR_ALL_ORDERS = dict.fromkeys(
    ("cv", "retail_price", "unit_cost", "minutes_per_unit", "tardiness_cost", "transit_days")
)
_DATED_SETTINGS = {
    **_DATES,
    **{"due_dates": "weekly", "due_on_working_days": "yes", "hours_per_day": 8, "working_days": "Mon-Fri"},
    **{"setups": "per run", "set_up_for": None, "setups_paid": None},
    **{"demand_error": 0.2, "season_error": 0.05, "retail_price_error": 0.05, "waiting_error": 0.2},
    **{"lateness": "calendar days", "split_delivery": "no", "second_delivery_cost": 0},
    **{"retailer_gain": 0, "charge_missed_demand": "no", "pricing": "best", "price_step": 0.01},
    **{"company_name": None, "currency": None, "quote_valid_for": 14, "quote_under": "dtdp"},
    **{"quote_alternatives": "no", "show_retailer_profit": "no", "time_limit": 10, "gap": 0.0001},
}
_TEMPLATE_SETTINGS = _DATES | _FOR_ALL_ORDERS | _DATED_SETTINGS
EXPORT_SETTINGS: dict[str, Any] = _DATES | {"skip_unusable_rows": "no"} | _TEMPLATE_SETTINGS
# The heading, and any note, that stands above a setting in a dated book.
SETTING_GROUPS = {
    "cv": (
        "For every order",
        "These fill what is blank on Orders and Products. A price or a cost may be a percentage of the order's Market "
        "price: a Retail price of 200% is twice it. Any other figure of Orders may be added here under its own name.",
    ),
    "due_dates": ("The plant", ""),
    "demand_error": (
        "How well you know the retailers",
        "To choose an error, compare what you assumed last season with what the retailers turned out to expect and "
        "charge: about two in three should lie within it. Keep these values if you have no records. With all four at "
        "0, your figures are taken as exact, and nearly half of the late offers may be refused.",
    ),
    "lateness": ("Terms", ""),
    "company_name": ("Quotes", ""),
    "time_limit": ("The search", ""),
}
_CALENDAR_COLUMNS = ("date", "to", "hours")
_EMPTY_TABLES = {
    CALENDAR: (_CALENDAR_COLUMNS, ()),
    **{sheet: ([field.name for field in sheet.fields], ()) for sheet in (SEASON, HISTORY)},
}

_EXAMPLE_ORDERS = (
    ("Alderbrook Garden Centres", "Cool box 24 L", 39.99, 23.50, 11.20, 4200, 760, 2.4, 9, 2, 0.012, 0.24),
    ("Alderbrook Garden Centres", "Sun lounger", 79.00, 46.00, 24.50, 1500, 330, 6.0, 18, 4, 0.026, 0.46),
    ("Brightwater Stores", "Cool box 24 L", 36.99, 22.00, 11.20, 6000, 900, 2.4, 9, 2, 0.012, 0.22),
    ("Brightwater Stores", "Sandpit", 34.99, 20.50, 10.40, 2600, 620, 3.2, 7, 1.5, 0.011, 0.20),
    ("Copperleaf Home", "Planter 60 cm", 24.99, 14.50, 6.10, 5200, 830, 1.8, 5, 1, 0.007, 0.14),
    ("Dunmarrow Outdoor", "Cool box 45 L", 69.00, 41.00, 18.80, 2100, 460, 3.9, 16, 3.5, 0.020, 0.41),
    ("Eastmere DIY", "Water butt 200 L", 54.99, 32.00, 16.90, 2400, 480, 5.5, 14, 2.5, 0.018, 0.32),
    ("Fernhollow Toys", "Sandpit", 39.99, 22.50, 10.40, 3100, 870, 3.2, 7, 2, 0.011, 0.22),
    ("Gullhaven Beach Shops", "Sun lounger", 89.00, 49.00, 24.50, 900, 270, 6.0, 18, 5, 0.026, 0.49),
    ("Hartwick Discount", "Stacking chair", 12.99, 7.80, 4.90, 8000, 1200, 1.5, 3, 0.5, 0.005, 0.08),
    ("Ivelstone Nurseries", "Planter 60 cm", 27.99, 15.50, 6.10, 1800, 360, 1.8, 5, 1, 0.007, 0.15),
    ("Juniper Row Online", "Water butt 200 L", 49.99, 28.50, 16.90, 1700, 510, 5.5, 14, 2.5, 0.018, 0.28),
)
_EXAMPLE_DAYS = (
    (date(2027, 3, 13), None, 8, "Saturday overtime"),
    (date(2027, 3, 20), None, 8, "Saturday overtime"),
    (date(2027, 3, 26), date(2027, 3, 29), 0, "Easter"),
    (date(2027, 5, 3), None, 0, "May holiday"),
)
_EXAMPLE_SEASON = (
    (date(2027, 4, 5), None, 0.10),
    (date(2027, 5, 1), None, 0.20),
    (date(2027, 6, 1), None, 0.28),
    (date(2027, 7, 1), None, 0.27),
    (date(2027, 8, 1), None, 0.15),
)
_PLANT_COLUMNS = (
    *("retailer", "product", "retail_price", "market_price", "mean_demand", "std_dev", *_COSTS),
    *("case_pack", "line", "split_delivery", "order_id", "units_made"),
)
_PLANT_ORDERS = (
    ("Alderbrook Garden Centres", "Cool box 24 L", 39.99, 23.50, 7400, 1330, 9, 2, 0.012, 0.24, 4),
    ("Alderbrook Garden Centres", "Sun lounger", 79.00, 46.00, 3600, 790, 18, 4, 0.026, 0.46, 2),
    ("Alderbrook Garden Centres", "Water butt 200 L", 57.99, 33.00, 2900, 520, 14, 2.5, 0.018, 0.33),
    ("Brightwater Stores", "Cool box 24 L", 36.99, 22.00, 10500, 1580, 9, 2, 0.012, 0.22, 4),
    ("Brightwater Stores", "Sandpit", 34.99, 20.50, 5200, 1250, 7, 1.5, 0.011, 0.20, 5),
    ("Brightwater Stores", "Stacking chair", 14.99, 8.60, 12000, 1900, 3, 0.5, 0.005, 0.09, 20),
    ("Copperleaf Home", "Planter 60 cm", 24.99, 14.50, 9800, 1570, 5, 1, 0.007, 0.14, 6),
    ("Copperleaf Home", "Sun lounger", 84.00, 47.50, 2100, 500, 18, 4, 0.026, 0.48, 2),
    ("Dunmarrow Outdoor", "Cool box 45 L", 69.00, 41.00, 4300, 950, 16, 3.5, 0.020, 0.41, 2, "Large press"),
    ("Eastmere DIY", "Water butt 200 L", 54.99, 32.00, 4600, 920, 14, 2.5, 0.018, 0.32),
    ("Eastmere DIY", "Planter 60 cm", 22.99, 13.80, 6400, 1150, 5, 1, 0.007, 0.14, 6),
    ("Fernhollow Toys", "Sandpit", 39.99, 22.50, 5900, 1650, 7, 2, 0.011, 0.22, 5),
    ("Gullhaven Beach Shops", "Sun lounger", 89.00, 49.00, 1400, 420, 18, 5, 0.026, 0.49, 2, None, "no"),
    ("Gullhaven Beach Shops", "Cool box 45 L", 74.00, 42.50, 1200, 340, 16, 3.5, 0.020, 0.43, 2, None, "no"),
    ("Hartwick Discount", "Stacking chair", 12.99, 7.80, 15000, 2250, 3, 0.5, 0.005, 0.08, 20),
    ("Juniper Row Online", "Water butt 200 L", 49.99, 28.50, 3100, 930, 14, 2.5, 0.018, 0.28),
)
_PLANT_LINES = (("Small press", 16, "Mon-Fri"), ("Large press", 16, "Mon-Fri"), ("Rotary moulder", 12, "Mon-Sat"))
_PLANT_ROUTES = (
    ("Cool box 24 L", "Small press", 2.4, 11.20, 3, 180),
    ("Cool box 24 L", "Large press", 2.1, 11.90, 4, 260),
    ("Cool box 45 L", "Large press", 3.9, 18.80, 4, 260),
    ("Cool box 45 L", "Rotary moulder", 7.5, 21.40, 2, 120),
    ("Planter 60 cm", "Small press", 1.8, 6.10, 3, 180),
    ("Planter 60 cm", "Rotary moulder", 3.4, 6.90, 2, 120),
    ("Sandpit", "Large press", 3.2, 10.40, 4, 260),
    ("Sandpit", "Rotary moulder", 5.0, 10.90, 2, 120),
    ("Stacking chair", "Small press", 1.5, 4.90, 3, 180),
    ("Sun lounger", "Large press", 6.0, 24.50, 5, 320),
    ("Water butt 200 L", "Rotary moulder", 5.5, 16.90, 2, 120),
)
_PLANT_DAYS = (
    (date(2027, 3, 26), date(2027, 3, 29), 0, None, "Easter"),
    (date(2027, 4, 12), date(2027, 4, 14), 0, "Large press", "Service"),
    (date(2027, 5, 3), None, 0, None, "May holiday"),
)
CONTENTS: dict[Starter, Content] = {
    "template": Content(
        "Fill in a row on Orders for each order, and the dates on Settings. An order needs either the Order quantity "
        "that the retailer asks for, with a CV on Settings, or your own Mean demand and Std dev. What is the same for "
        "all orders of a product need only be said once, on Products.",
        _TEMPLATE_SETTINGS,
        {
            ORDERS: (_TEMPLATE_COLUMNS, ()),
            PRODUCTS: (_PRODUCT_COLUMNS, ()),
            **_EMPTY_TABLES,
            SHIPMENTS: (_SHIPMENT_COLUMNS, ()),
        },
    ),
    "example": Content(
        "An invented maker of garden and beach goods runs one moulding line on two shifts. Ten retailers want "
        "more for the summer than it can make by the start of the season, or at all. Sales start "
        "slowly, as Season shows, so a retailer can wait a few weeks for a small discount.",
        _DATED_SETTINGS
        | {"production_start": date(2027, 2, 8), "season_start": date(2027, 4, 5)}
        | {"production_end": date(2027, 5, 28), "season_end": date(2027, 9, 5), "hours_per_day": 16}
        | {"company_name": "Larkfield Mouldings", "currency": "GBP"},
        {
            ORDERS: (_DATED_COLUMNS, _EXAMPLE_ORDERS),
            CALENDAR: (("date", "to", "hours", "note"), _EXAMPLE_DAYS),
            SEASON: (_EMPTY_TABLES[SEASON][0], _EXAMPLE_SEASON),
        },
    ),
    "plant": Content(
        "An invented maker of garden and beach goods has two injection presses and a rotary moulder, which is slow but "
        "makes the large items. Routing says which line can make what, Lines gives their shifts, and most retailers "
        "will take an order in two parts.",
        {name: value for name, value in _DATED_SETTINGS.items() if name != "set_up_for"}
        | {"production_start": date(2027, 2, 8), "season_start": date(2027, 4, 5)}
        | {"production_end": date(2027, 5, 28), "season_end": date(2027, 9, 5), "hours_per_day": 16}
        | {"split_delivery": "yes", "second_delivery_cost": 450}
        | {"company_name": "Thornbury Vale Plastics", "currency": "GBP"},
        {
            ORDERS: (_PLANT_COLUMNS, _PLANT_ORDERS),
            LINES: (("line", "hours_per_day", "working_days", "set_up_for"), _PLANT_LINES),
            ROUTING: (("product", "line", "minutes_per_unit", "unit_cost", "setup_hours", "setup_cost"), _PLANT_ROUTES),
            CALENDAR: ((*_CALENDAR_COLUMNS, "line", "note"), _PLANT_DAYS),
        },
    ),
    "thesis": Content(
        "Six equal retailers on a numeric clock, after M. Mısırcı, Coordination of Pricing and Production-Scheduling "
        "Decisions in Supply Chains, M.S. thesis, Bilkent University, 2008. Set Pricing to algorithm-1 for the "
        "thesis's own prices.",
        {"production_start": 0, "season_start": 200, "production_end": 480, "season_end": 2200, "due_dates": 80}
        | _SEARCH,
        {
            ORDERS: (
                (*_FIRST_COLUMNS, "time_per_unit", *_COSTS),
                [(f"Retailer {n}", None, 1, 0.75, 0.2, 100, 5, 1, 0, 0, 0.002, 0.0003) for n in range(1, 7)],
            )
        },
    ),
}
GUIDE = (
    "Dark headers are needed and pale ones are optional. Point at a header to read what goes under it. "
    "Columns may be moved, and optional ones deleted.",
    "Calendar (holidays and overtime), Season (a demand curve) and Sales history are optional sheets. "
    "For several production lines, add the sheets Lines and Routing, as in the plant example.",
    "If your orders are in an export, open that instead and press Set up, or run: dtdp-xl setup EXPORT",
    "To solve, press Solve on the DTDP tab, or save the workbook and run: dtdp-xl solve BOOK.xlsx",
    "Read Summary, then Plan. To do says whom to contact, and Work is for the shop floor.",
    "When the plan is right, press Quote files for a file to mail to each retailer on To do, and Send quotes to record "
    "the offers. They go on a sheet called Replies, where you choose each retailer's answer.",
    "Each week, list what has left on a sheet called Shipments (Retailer, Product, Date, Quantity), set Today on "
    "Settings and solve again: what was promised is kept.",
    "The results compare two contracts. DTDP quotes each retailer a price and a due date, with a discount for a "
    "later date. FWPT charges the market price and pays a penalty for lateness.",
)


def setting_field(name: str) -> Field:
    """A setting, or a figure of Orders that Settings gives for all."""
    return next(field for field in (*SETTINGS.fields, *ASSUMED.fields) if field.name == name)


def setting_note(field: Field) -> str:
    if field not in SETTINGS.fields:
        share = " It may be a percentage." * (field.kind in (Kind.MONEY, Kind.RATE))
        return field.help + share + " Needed, unless Orders or Products gives it." * (field.default is None)
    return f"{field.help} {'Needed.' if field.default is None else f'If blank: {field.default}.'}"

"""Every argument's help, and the two kinds of cell function that pick from them."""

from dtdp_xl.udfs.declare import Argument, Passed, cell_function
from dtdp_xl.udfs.retailers import FAMILIES

_ARGUMENTS = {
    "quantity": Argument("The number of units bought."),
    "first_quantity": Argument("The units that come by season start. The rest of the order comes later."),
    "retail": Argument("The price at which the retailer sells a unit."),
    "wholesale": Argument("The price that the retailer pays for a unit."),
    "market": Argument("The wholesale price on the market, for delivery at season start."),
    "cost": Argument("The manufacturer's cost of making a unit."),
    "mean": Argument("The mean of the season's demand. Not used with history demand.", may_be_blank=True),
    "sd": Argument(
        "The standard deviation of demand; 0 if demand is known. Not used with poisson or history demand.",
        may_be_blank=True,
    ),
    "cv": Argument(
        "The standard deviation of demand over its mean, such as 20%. Not used with poisson or history demand.",
        may_be_blank=True,
    ),
    "salvage": Argument("What the retailer gets for a unit left over. Default 0."),
    "shortage": Argument("What a unit of unmet demand costs the retailer, beyond the lost sale. Default 0."),
    "distribution": Argument(f"One of: {', '.join(FAMILIES)}. Default normal, or history if past sales are given."),
    "case_pack": Argument("Orders are multiples of this many units. Default 1."),
    "minimum": Argument("The least quantity that may be ordered, other than none. Default 0."),
    "history": Argument("Past seasons' sales: one row or column for all, or a block with a row for each answer."),
    "share_left": Argument("The share of the season's demand still to come at delivery: above 0, and at most 1."),
    "price_step": Argument("Prices are multiples of this. Default 0.01."),
    "holding": Argument("The cost of holding a finished unit for one unit of time. Default 0."),
    "time_per_unit": Argument("The machine time for one unit. Needed with a holding cost."),
    "tardiness": Argument("The FWPT penalty for each unit and each unit of time late. Default 0."),
    "lateness": Argument("How long after season start the order is finished, under FWPT. Default 0."),
    "setup_cost": Argument("The cost of setting up for the order. Default 0."),
    "due": Argument("The delivery time: a number, or a date, which means that morning.", Passed.RANGE),
    "season_start": Argument("When the season starts: a number, or its first day.", Passed.RANGE),
    "season_end": Argument(
        "When the season ends, or its last day. If a cell shows one of the times as a date, all are dates.",
        Passed.RANGE,
    ),
    "product": Argument("The product whose season curve applies, if the curves are by product."),
    "orders": Argument("A range like the Orders sheet, header included.", Passed.TABLE),
    "settings": Argument("A range like the Settings sheet: labels, with their values to the right.", Passed.TABLE),
    "retailer": Argument("Show only this retailer's orders. Default all."),
    "contract": Argument("dtdp or fwpt. Default dtdp."),
    "calendar": Argument("A range like the Calendar sheet, header included.", Passed.TABLE),
    "season": Argument("A range like the Season sheet, header included. Default even demand.", Passed.TABLE),
    "routing": Argument("A range like the Routing sheet, header included. Default one line.", Passed.TABLE),
    "lines": Argument("A range like the Lines sheet, header included.", Passed.TABLE),
    "replies": Argument("A range like the Replies sheet, header included.", Passed.TABLE),
    "products": Argument("A range like the Products sheet, header included.", Passed.TABLE),
    "customers": Argument("A range like the Customers sheet, header included.", Passed.TABLE),
    "shipments": Argument("A range like the Shipments sheet, header included.", Passed.TABLE),
    "columns": Argument("A range like the Columns sheet, which says what the headers of orders mean.", Passed.TABLE),
}
_TABLE_ARGUMENTS = _ARGUMENTS | {
    "history": Argument("A range like the Sales history sheet, header included.", Passed.TABLE)
}

scalar_function = cell_function(_ARGUMENTS)
table_function = cell_function(_TABLE_ARGUMENTS, is_heavy=True)

"""The cell functions. Excel knows them in upper case.

Here they take numbers, lists, lists of rows, arrays, and pandas' Series and DataFrames. None and NaN are blanks.
"""

from dtdp_xl.udfs.declare import declaration_of
from dtdp_xl.udfs.newsvendor import newsvendor_demand, newsvendor_price, newsvendor_profit, newsvendor_qty
from dtdp_xl.udfs.offers import dtdp_demand_left, dtdp_least_qty, dtdp_split_price, manufacturer_profit
from dtdp_xl.udfs.tables import dtdp_menu, dtdp_pairs, dtdp_solve, dtdp_walk_away

# In the order of the help.
__all__ = [  # noqa: RUF022
    "newsvendor_qty",
    "newsvendor_profit",
    "newsvendor_price",
    "newsvendor_demand",
    "dtdp_least_qty",
    "dtdp_split_price",
    "dtdp_demand_left",
    "manufacturer_profit",
    "dtdp_pairs",
    "dtdp_menu",
    "dtdp_solve",
    "dtdp_walk_away",
]
DECLARATIONS = [declaration_of(globals()[name]) for name in __all__]

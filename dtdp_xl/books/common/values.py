"""Values from Python, numpy and pandas as cells. pandas is recognised without being imported."""

import math
import sys
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from numbers import Integral, Real

import numpy as np

from dtdp_xl.books.common.grid_builder import error_in
from dtdp_xl.cells.grid import Cell, ErrorCell, UncachedFormula

# Past this a double drops digits, so a longer whole number, such as an order's ID, is kept as text.
_LARGEST_EXACT = 2**53


def python_cell(value: object) -> Cell:
    """None, NaN, NaT, pandas' NA and empty text are blank. What no cell could hold, such as a list, is an error."""
    if isinstance(value, str):
        return (value.startswith("#") and error_in(value)) or str(value) or None
    if _is_missing(value):
        return None
    if isinstance(value, ErrorCell | UncachedFormula):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        unit = "datetime64[us]" if isinstance(value, np.datetime64) else "timedelta64[us]"
        return python_cell(value.astype(unit).item())
    if isinstance(value, Real | Decimal):
        return _number(value)
    if isinstance(value, date | time | timedelta):
        return _time(value)
    if isinstance(value, bytes) or hasattr(value, "__len__"):
        return ErrorCell("#VALUE!")
    return str(value)


def _is_missing(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return (
        value is None or value is np.ma.masked or (pandas is not None and (value is pandas.NA or value is pandas.NaT))
    )


def _number(value: Real | Decimal) -> Cell:
    if isinstance(value, Integral):
        return float(value) if abs(int(value)) <= _LARGEST_EXACT else str(value)
    if isinstance(value, Decimal) and value.is_nan():
        return None
    # A float32 that prints as 0.1 means 0.1, and not 0.100000001.
    number = float(str(value)) if isinstance(value, np.float32 | np.float16) else float(value)
    return None if math.isnan(number) else ErrorCell("#NUM!") if math.isinf(number) else number


def _time(value: date | time | timedelta) -> datetime | timedelta:
    """As the plain classes, and by the wall clock, since a workbook knows no time zones."""
    if isinstance(value, timedelta):
        return timedelta(seconds=value.total_seconds())
    if isinstance(value, time):
        return datetime.combine(date.min, value, None) - datetime.min
    if isinstance(value, datetime):
        return datetime.combine(value.date(), value.time())
    return datetime.combine(value, time())

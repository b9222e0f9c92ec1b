"""What databases and business systems write where there is no value."""

import re
from datetime import datetime, timedelta

from dtdp_xl.cells.grid import Cell
from dtdp_xl.inputs.schema.fields import Field, Kind
from dtdp_xl.inputs.text.dates import dateline

# No product or line is called any of these.
_NEVER_NAMES = frozenset(("null", "\\n", "(null)", "<null>", "[null]", "n/a", "<na>", "(blank)", "(empty)", "(none)"))
_NO_VALUE = _NEVER_NAMES | {
    *("na", "n.a.", "n.a", "nan", "nat", "nil", "none", "undefined", "missing", "empty", "blank", "not available"),
    *("not applicable", "not assigned", "--", "---", ".", "#", "?", "k.a.", "k. a.", "n.v.", "(leer)", "n/d", "n.d."),
    *("n.v.t.", "s/o", "(vide)", "yok", "(boş)"),
}
_LONGEST = 30
# All zeros, as SAP and MySQL write it, an empty mask, or Excel's day 0.
_NO_DATE = re.compile(
    r"(0{6,8}|[0 ]*[-./][0 ]*[-./][0 ]*|0?0[-./ ](0?1|jan)[-./ ](19)?00|0?1/0?0/(19)?00|1900-01-00)([ t][0:. ]*)?"
)
# Systems count their days from 0001, 1753, 1899, 1900, 1904 or 1970.
_LATEST_EPOCH, _UNIX_EPOCH = datetime(1904, 1, 1).date(), datetime(1970, 1, 1).date()


def is_placeholder(cell: Cell, field: Field) -> bool:
    """Whether the cell stands for a blank in this field."""
    is_time = field.kind in (Kind.MORNING, Kind.EVENING)
    if not isinstance(cell, str):
        return is_time and (cell == timedelta(0) or _is_epoch(cell, field))
    text = cell.strip().lower() if len(cell) <= _LONGEST else ""
    if field.kind is Kind.TEXT:
        return not field.is_needed and (text in _NEVER_NAMES or cell in ("nan", "NaN"))
    if text in _NO_VALUE:
        return text != "none" or not (field.kind is Kind.WEEKDAYS or text in map(str, field.choices or ()))
    return is_time and (bool(_NO_DATE.fullmatch(text)) or _is_epoch(cell, field))


def _is_epoch(cell: Cell, field: Field) -> bool:
    found = dateline(cell) if isinstance(cell, str) else None
    day = cell.date() if isinstance(cell, datetime) else found.value(day_first=True) if found else None
    return day is not None and not field.is_needed and (day <= _LATEST_EPOCH or day == _UNIX_EPOCH)

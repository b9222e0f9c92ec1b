"""A small export with its settings, as grids."""

from datetime import datetime

from dtdp_xl.inputs.reader import read_problem
from tests.input_grids import grid

MARCH, APRIL, MAY = (datetime(2027, month, 1) for month in (3, 4, 5))
HEADER = ["Customer", "Item", "Qty", "Price", "Due"]
LINES = [["Ash", "Chair", 100, 10, APRIL], ["Birch", "Chair", 200, 12, MARCH], ["Birch", "Table", 50, 40, MAY]]
SETTINGS = {
    "Production start": datetime(2027, 2, 1),
    "Season end": datetime(2027, 8, 31),
    "Retail price": "200%",
    "Unit cost": "50%",
    "CV": "25%",
    "Minutes per unit": 6,
}


def export(lines=LINES, settings=None, header=HEADER, title="Orders", **sheets):
    """A setting given as None is left out."""
    values = [(label, value) for label, value in (SETTINGS | (settings or {})).items() if value is not None]
    return [grid(title, [header, *lines]), grid("Settings", values), *(grid(*sheet) for sheet in sheets.items())]


def read_export(*arguments, **options):
    return read_problem(export(*arguments, **options))

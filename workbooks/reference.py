"""The reference tables of the input sheets and the cell functions in docs/, made from their declarations."""

from pathlib import Path

from dtdp_xl.addin.modules import FUNCTIONS
from dtdp_xl.inputs.schema.fields import Field, Sheet, listed
from dtdp_xl.inputs.schema.joined import CUSTOMERS, PRODUCTS
from dtdp_xl.inputs.schema.settings import SETTINGS
from dtdp_xl.inputs.schema.sheets import SHEETS

PAGES = [
    Path(__file__).parents[1] / "docs" / "reference" / f"{name}.md"
    for name in ("workbook", "exports", "plant", "season", "functions")
]
_FUNCTIONS_MARK = "<!-- The rest is made by python -m workbooks.build -->\n"
_OWN = ("retailer", "product", "stock")


def with_reference(page: str) -> str:
    """The page, with the table of each sheet that it describes made anew between its two comments."""
    for sheet in SHEETS:
        start, end = f"<!-- {sheet.name}: made by python -m workbooks.build -->\n", "<!-- end -->"
        if start in page:
            before, block = page.split(start)
            page = f"{before}{start}{_table(sheet)}{end}{block.split(end, 1)[1]}"
    before, mark, _ = page.partition(_FUNCTIONS_MARK)
    return f"{before}{mark}\n{_functions()}" if mark else page


def _functions() -> str:
    """Each function, and then each meaning of an argument once."""
    lines = []
    for function in FUNCTIONS:
        lines += [f"### {function.name}\n", f"`{function.usage}`\n", f"{function.help}\n"]
    arguments = {(name, argument.help) for function in FUNCTIONS for name, argument in function.arguments.items()}
    lines += ["### Arguments\n", "| Argument | Meaning |", "|---|---|"]
    return "\n".join([*lines, *(f"| `{name}` | {meaning} |" for name, meaning in sorted(arguments)), ""])


def _table(sheet: Sheet) -> str:
    # These two take every column of Orders, which need not be listed again.
    fields = [field for field in sheet.fields if sheet not in (CUSTOMERS, PRODUCTS) or field.name in _OWN]
    rows = [
        ("Label" if sheet is SETTINGS else "Column", "Meaning", "If blank", "Also read as"),
        ("---",) * 4,
        *((f"**{field.label}**", field.help, _if_blank(field, sheet), _other_names(field)) for field in fields),
    ]
    table = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"\n{table}\nThe sheet may also be called {', '.join(f'`{name}`' for name in listed(sheet.also))}.\n\n"


def _if_blank(field: Field, sheet: Sheet) -> str:
    return f"in place of {sheet[field.instead_of].label}" if field.instead_of else field.default or "*needed*"


def _other_names(field: Field) -> str:
    last_resorts = [
        *(f"*{name}*" for name in listed(field.loosely)),
        *(f"({name})" for name in listed(field.in_exports)),
    ]
    return ", ".join([*listed(field.also), *last_resorts])

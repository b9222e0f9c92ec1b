"""A page's drop-downs as data validation lists."""

from collections.abc import Iterator, Sequence

from dtdp_xl.cells.additions import uncovered
from dtdp_xl.cells.page import Area, Page
from dtdp_xl.errors import DtdpError

_LONGEST_LIST = 255
# Only a warning, since the reader takes other spellings too.
RULE = {"type": "list", "errorStyle": "warning", "allowBlank": "1", "showErrorMessage": "1"}


def drop_down_lists(page: Page, validated: Sequence[Area] = ()) -> Iterator[tuple[str, str]]:
    """The addresses and the formula of each list, leaving out the cells that are `validated` already."""
    taken = list(validated)
    for area, choices in page.drop_downs:
        if choices and (pieces := uncovered(area, taken)):
            taken += pieces
            formula = choices.absolute if isinstance(choices, Area) else _typed_list(page, choices)
            yield " ".join(piece.address for piece in pieces), formula


def _typed_list(page: Page, choices: Sequence[str]) -> str:
    listed = ",".join(choices)
    if len(listed) > _LONGEST_LIST or any("," in choice for choice in choices):
        raise DtdpError(f"A drop-down on {page.name} has a comma in a choice, or over {_LONGEST_LIST} characters.")
    return '"' + listed.replace('"', '""') + '"'

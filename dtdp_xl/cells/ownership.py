"""Which sheets of a workbook are ours to replace. Every adapter follows this one rule.

A page's sheet is marked by a hidden workbook-level name that refers to all its cells. The sheet is ours
only while it also keeps a title that we could have given it, so a user keeps a result by renaming or
copying it.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count

from dtdp_xl.cells.page import Page

FORMAT_VERSION = 1
# A hidden workbook-level name whose value is the format version.
FORMAT_NAME = "dtdp_xl.format"
MARKER_PREFIX = "dtdp_xl.sheet."
# A hidden workbook-level name whose value lists the pages that were last written as hidden.
HIDDEN_NAME = "dtdp_xl.hidden"
# The pages of a solve. One that a later solve does not write again is emptied and hidden, since it would be stale.
RESULT_PAGES = (
    *("Summary", "Plan", "Baseline", "Menu", "Quotes", "To do", "Work"),
    *("Charts", "Changes", "Walk-away", "Alternatives"),
)
# The pages that a book gives back with their cells, since they say what was last solved.
READ_BACK_PAGES = ("Summary", "Plan", "Baseline")


def marker_name(page: str) -> str:
    """A name in Excel may hold full stops and underscores, but no hyphen or space."""
    return MARKER_PREFIX + page.replace(" ", "_").replace("-", ".")


def marker_target(title: str) -> str:
    """What the marker refers to, without the leading `=`. Deleting rows or columns leaves it whole."""
    return f"'{title}'!$1:$1048576"


def is_title_for(page: str, title: str) -> bool:
    """Whether we could have given the page's sheet this title."""
    return bool(re.fullmatch(rf"{re.escape(page)}( \(DTDP( \d+)?\))?", title))


def our_sheets(titles: Collection[str], names: Mapping[str, str]) -> dict[str, str]:
    """Page name to sheet title, from the titles and the workbook-level names with what they refer to."""
    ours = {}
    for name, target in names.items():
        sheet, _, cells = target.removeprefix("=").rpartition("!")
        page, title = name.removeprefix(MARKER_PREFIX).replace("_", " ").replace(".", "-"), sheet.strip("'")
        is_marker = name.startswith(MARKER_PREFIX) and "#REF" not in cells
        if is_marker and title in titles and is_title_for(page, title):
            ours[page] = title
    return ours


def pages_to_own(pages: Sequence[Page], ours: Collection[str]) -> list[Page]:
    """The pages but additions. If they are a solve's, an empty one follows for each of `ours` that is now stale."""
    owned = [page for page in pages if not page.is_addition]
    written = {page.name for page in owned}
    stale = [Page(name, is_hidden=True) for name in RESULT_PAGES if name in ours and name not in written]
    return [*owned, *stale] if RESULT_PAGES[0] in written else owned


def sheets_to_hide(pages: Sequence[Page], ours: Collection[str], names: Mapping[str, str]) -> dict[str, bool]:
    """By page, whether its sheet is to be hidden or shown. One that is left out stays as the user has it.

    So a sheet that the user has shown or hidden stays so, until its page itself changes from one to the other.
    """
    before = _hidden_before(names)
    return {
        page.name: page.is_hidden for page in pages if page.name not in ours or page.is_hidden != (page.name in before)
    }


def workbook_names(pages: Sequence[Page], names: Mapping[str, str]) -> dict[str, str]:
    """Those to define once the pages are written, besides their markers."""
    hidden = _hidden_before(names) - {page.name for page in pages} | {page.name for page in pages if page.is_hidden}
    listed = {HIDDEN_NAME: f'"{"/".join(sorted(hidden))}"'} if hidden or HIDDEN_NAME in names else {}
    return {FORMAT_NAME: str(FORMAT_VERSION), **listed}


def _hidden_before(names: Mapping[str, str]) -> set[str]:
    return set(names.get(HIDDEN_NAME, "").strip('="').split("/")) - {""}


def titles_for(pages: Iterable[str], titles: Collection[str], names: Mapping[str, str]) -> dict[str, str]:
    """Page name to the title it is written under: our earlier sheet's, or one that no sheet has."""
    ours, taken = our_sheets(titles, names), {title.casefold() for title in titles}
    return {page: ours.get(page) or _free_title(page, taken) for page in pages}


def _free_title(page: str, taken: Collection[str]) -> str:
    candidates = ((page, f"{page} (DTDP)")[n] if n < 2 else f"{page} (DTDP {n})" for n in count())
    return next(title for title in candidates if title.casefold() not in taken)

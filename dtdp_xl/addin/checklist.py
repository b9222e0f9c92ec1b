"""The self-test's checks. They work in the user's Excel, on scratch workbooks alone."""

import re
import time
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta
from pathlib import Path
from urllib.parse import unquote

from dtdp_xl.addin import scratch, tour
from dtdp_xl.addin.bridge import Bridge
from dtdp_xl.addin.finding import Finding, NotSettledError, attempt
from dtdp_xl.addin.host import ADDIN_NAME
from dtdp_xl.api import quotes_to_record, read_book, solve_problem, write_quote_files
from dtdp_xl.books.excel.automation import ExcelError
from dtdp_xl.books.excel.book import LiveBook
from dtdp_xl.books.excel.painting import has_validation
from dtdp_xl.books.excel.reading import read_grid
from dtdp_xl.books.file.book import read_grids
from dtdp_xl.cells.grid import Cell, ErrorCell, Grid
from dtdp_xl.cells.notation import FormattedNumber
from dtdp_xl.cells.page import Area, Page
from dtdp_xl.report.pages import result_pages
from dtdp_xl.starters.export_setup import set_up

REPORT_IT = "Please send the self-test's report with a bug report. Until then, dtdp-xl solve works without Excel."
_SECONDS_FOR_PYTHON = 90
_LONG_TEXT = "0123456789" * 100
# A line at least this wide, in EMU, is a bar of the schedule: 4 points.
_BAR_WIDTH = 4 * 12_700


class Checklist:
    """Each check returns what it saw, or raises what went wrong. `folder` takes the scratch files."""

    def __init__(self, bridge: Bridge, folder: Path) -> None:
        self._bridge = bridge
        # Excel cannot have two workbooks of one name open, and the folder's name is unique.
        self._order_book, self._tour, self._export, self._next_export, self._settings = (
            folder / f"{folder.name} {kind}.xlsx" for kind in ("orders", "functions", "export", "next", "settings")
        )
        self._pages: Sequence[Page] = ()

    def run(self, *, starts_python: bool) -> Iterator[Finding]:
        """`starts_python` is for a run from outside Excel. A button has shown that already."""
        answer = attempt("Add-in", self._addin_answers, cure="Quit Excel fully, start it again and look for DTDP.")
        yield answer
        if answer.cure:
            return
        scratch.write_order_book(self._order_book)
        tour.write_tour(self._tour)
        scratch.write_export(self._export)
        scratch.write_export(self._next_export)
        scratch.write_export_settings(self._settings)
        order_checks = {
            "Long text to VBA": self._long_text,
            **({"Excel starts Python": self._python_starts} if starts_python else {}),
            "Language": self._language,
            "Reading": self._reading,
            "Solve": self._solve,
            "Charts": self._charts,
            "Print setup": self._print_setup,
            "Solve again": self._solve_again,
            "Folds and hidden sheets": self._folds,
            "Quote files": self._quote_files,
            "Send quotes": self._send_quotes,
            "Save and reopen": self._reopen,
            "Ends of the schedule's bars": self._bar_ends,
        }
        function_checks = {
            "Functions": self._functions,
            "Functions after reopening": self._functions_reopened,
            "Link to the add-in": self._saved_link,
        }
        for path, checks in (
            (self._order_book, order_checks),
            (self._export, {"Set up": self._set_up}),
            (self._next_export, {"Reuse settings": self._reuse_settings}),
            (self._tour, function_checks),
        ):
            with self._opened(path) as opening:
                yield opening
                for subject, check in checks.items() if not opening.cure else ():
                    self._bridge.say(f"self-test: {subject}")
                    yield attempt(subject, check, cure=REPORT_IT)

    @contextmanager
    def _opened(self, path: Path) -> Iterator[Finding]:
        try:
            yield attempt("Scratch workbook", lambda: self._bridge("open", str(path)) or "opened", cure=REPORT_IT)
        finally:
            with suppress(Exception):
                self._bridge("close", path.name)

    def _addin_answers(self) -> str:
        return f"it is loaded and its VBA runs, in Excel {self._bridge('version')}"

    def _long_text(self) -> str:
        echo = self._bridge("echo", _LONG_TEXT)
        if echo != _LONG_TEXT:
            raise NotSettledError(f"it is cut at {len(echo)} characters, which only limits a what-if's values")
        return f"{len(echo):,} characters went there and back"

    def _python_starts(self) -> str:
        self._bridge("call python", self._order_book.name)
        deadline = time.monotonic() + (_SECONDS_FOR_PYTHON if self._bridge.is_mac else 0)
        while not self._bridge("has python answered"):
            _require(time.monotonic() < deadline, "Python did not answer when the add-in started it")
            time.sleep(0.5)
        return "it started, and reached Excel"

    def _language(self) -> str:
        language = self._book(self._order_book).sheet("Orders").excel.language
        return " and ".join(map(language.from_english, ("#,##0.00", "yyyy-mm-dd hh:mm"))) + " are its number formats"

    def _reading(self) -> str:
        grid = self._grid(self._order_book, scratch.AWKWARD_SHEET)
        for row, (_, code, expected) in enumerate(scratch.AWKWARD_CELLS):
            found = grid.cell(row, 0)
            # A Mac names an error in the user's language.
            is_right = isinstance(found, ErrorCell) if isinstance(expected, ErrorCell) else found == expected
            _require(is_right, f"{expected!r} in the format {code} was read as {found!r}")
            _require(code != "0%" or isinstance(found, FormattedNumber), "a percentage was read as a plain number")
        _require(grid.hidden_rows == {scratch.HIDDEN_ROW}, "a hidden row was not noticed")
        return "text, currency, a percentage, dates, an error and a hidden row were read as they are"

    def _solve(self) -> str:
        book = self._book(self._order_book)
        problem = read_book(book)
        _require(problem.orders == read_book(self._order_book).orders, "the orders differ from those in the file")
        _require(bool(problem.arrays.progress.shipped.any()), "Shipments was not read")
        self._pages = result_pages(solve_problem(problem))
        self._write(self._order_book, self._pages)
        return f"{len(self._pages)} result sheets were written, and hold the right values"

    def _charts(self) -> str:
        book, total = self._book(self._order_book), 0
        for page in self._solved_pages():
            expected = [len(chart.series) for chart in page.charts if chart.series]
            found = [len(chart.series) for chart in book.sheet(page.name).sheet.charts]
            _require(found == expected, f"the charts on {page.name} have {found} series; expected {expected}")
            total += len(found)
        return f"{total} charts have all their series"

    def _print_setup(self) -> str:
        book = self._book(self._order_book)
        for page in self._solved_pages():
            live = book.sheet(page.name)
            width, area = (live.excel.get(live.sheet.api, f"PageSetup.{at}") for at in ("FitToPagesWide", "PrintArea"))
            _require(width == 1, f"{page.name} does not print one page wide")
            _require(bool(area) or not page.print_areas, f"{page.name} has no print area")
        return "each result sheet has its print area, and prints one page wide"

    def _folds(self) -> str:
        book, pages = self._book(self._order_book), self._solved_pages()
        for page in pages:
            live = book.sheet(page.name)
            _require(bool(live.sheet.visible) != page.is_hidden, f"{page.name} is {'not ' * page.is_hidden}hidden")
            rows = [(Area(row, 0, row, 0), "EntireRow") for row in sorted(page.folded_rows)[-1:]]
            columns = [(Area(0, place, 0, place), "EntireColumn") for place in sorted(page.folded_columns)[-1:]]
            for area, whole in rows + columns:
                found = [live.excel.get(live.cells(area), f"{whole}.{name}") for name in ("Hidden", "OutlineLevel")]
                _require(found == [True, 2], f"{page.name} is not folded at {area.address}")
        return f"Summary and Plan are folded, and {sum(page.is_hidden for page in pages)} sheets are hidden"

    def _quote_files(self) -> str:
        to_do = next(page for page in self._solved_pages() if page.name == "To do")
        name, folder = self._order_book.name, self._order_book.with_suffix("")
        paths = write_quote_files(self._bridge.app.books[name], folder)
        listed = [row[0] for row in to_do.rows[to_do.frozen_rows :]]
        _require(list(paths) == listed and all(map(Path.is_file, paths.values())), "they are not those of To do")
        if not Path(self._bridge("folder", name), name).is_file():
            raise NotSettledError("Excel does not say where a workbook lies, so they will go to Documents")
        return f"{len(paths)} were written from the sheets To do and Quotes"

    def _send_quotes(self) -> str:
        self._solved_pages()
        book = self._book(self._order_book)
        page = quotes_to_record(book, None, None, None, None).page
        self._write(self._order_book, [page])
        self._bridge("calculate", self._order_book.name)
        live, last = book.sheet(page.name), len(page.rows) - 1
        excel, grid = live.excel, read_grid(live)
        *quantities, total = (grid.cell(row, scratch.QUANTITY_COLUMN) for row in range(2, last + 2))
        units = [quantity for quantity in quantities if isinstance(quantity, float)]
        _require(_is_near(total, sum(units)), "the table's total does not add up the new rows")
        _require(_is_near(grid.cell(last, scratch.OWN_COLUMN), 2 * units[-1]), "a new row lacks the table's formula")
        reply = live.cells(Area(last, scratch.REPLY_COLUMN, last, scratch.REPLY_COLUMN))
        _require(has_validation(excel, reply), "a new row lacks its drop-down list")
        _require(excel.get(live.sheet.api, "ProtectContents"), "the sheet is no longer protected")
        return f"{len(units)} rows went into a table on a protected sheet, above its total"

    def _set_up(self) -> str:
        pages = set_up(self._book(self._export).read_grids()).pages
        self._write(self._export, pages)
        for page in pages:
            live = self._book(self._export).sheet(page.name)
            is_listed = all(has_validation(live.excel, live.cells(area)) for area, _ in page.drop_downs)
            _require(is_listed, f"{page.name} lacks a drop-down list")
        return f"{', '.join(page.name for page in pages)} were added to an export, with their drop-down lists"

    def _reuse_settings(self) -> str:
        book = self._book(self._next_export)
        self._write(self._next_export, set_up(book.read_grids(), read_grids(self._settings)).pages)
        found, expected = read_book(book), read_book(self._next_export, settings=self._settings)
        _require((found.orders, found.stock) == (expected.orders, expected.stock), "the copied sheets read otherwise")
        return "an export with another workbook's input sheets is read as it is without Excel"

    def _saved_link(self) -> str:
        """A path that names this user may give a colleague a warning about links, and #NAME?."""
        with zipfile.ZipFile(self._tour) as package:
            links = b"".join(package.read(name) for name in package.namelist() if "externalLinks/_rels" in name)
        targets = [unquote(target) for target in re.findall(r'Target="([^"]*)"', links.decode())]
        if paths := [target for target in targets if target.endswith(ADDIN_NAME) and target != ADDIN_NAME]:
            cure = "on another computer, functions may need Data > Edit Links > Change Source"
            raise NotSettledError(f"a saved workbook looks for it at {paths[0]}, so {cure}")
        return "a saved workbook holds no path to it"

    def _solve_again(self) -> str:
        book, pages = self._book(self._order_book), self._solved_pages()
        own = book.sheet(scratch.OWN_SHEET)
        cell, formula = own.excel.cells(own.sheet, scratch.OWN_CELL), "=Plan!A4"
        own.excel.set(cell, "Formula", formula)
        before = own.excel.titles(own.sheet.book)
        book.write_pages(pages)
        self._compare_sheets(self._order_book, self._solved_pages())
        self._charts()
        _require(own.excel.titles(own.sheet.book) == before, "the sheets were not replaced in their places")
        _require(own.excel.get(cell, "Formula") == formula, "a formula that pointed at Plan lost its cell")
        return "the sheets were replaced, and a formula that points at Plan still does"

    def _reopen(self) -> str:
        self._save_and_reopen(self._order_book)
        self._compare_sheets(self._order_book, self._solved_pages())
        pages = {grid.page for grid in self._book(self._order_book).read_grids()}
        _require("Plan" in pages, "Plan is no longer known as a result sheet")
        return "the results are as they were written"

    def _bar_ends(self) -> str:
        """Excel's object model does not tell, but the saved file does."""
        with zipfile.ZipFile(self._order_book) as package:
            charts = b"".join(package.read(name) for name in package.namelist() if "/charts/chart" in name)
        bars = [rest for width, rest in re.findall(rb'<a:ln w="(\d+)"([^>]*)', charts) if int(width) >= _BAR_WIDTH]
        if not bars:
            raise NotSettledError("no bar was found in the saved file")
        if any(b'cap="flat"' not in rest for rest in bars):
            raise NotSettledError("they are not cut flat, so a bar may look a little longer than its order takes")
        return "they are flat"

    def _functions(self) -> str:
        """The tour's file holds no results, so those found here were calculated in this Excel."""
        self._bridge("calculate", self._tour.name)
        with suppress(ExcelError):
            return self._tour_passes()
        with suppress(ExcelError):
            self._bridge("enter again", self._tour.name)
        raise NotSettledError(f"{self._tour_passes()}, but only once their formulas were entered again")

    def _functions_reopened(self) -> str:
        self._save_and_reopen(self._tour)
        return self._tour_passes()

    def _tour_passes(self) -> str:
        """A Mac has only the LAMBDA names, and an older Excel has none of those."""
        grid = self._grid(self._tour, "Tour")
        results = {check: grid.cell(row, tour.RESULT_COLUMN) for row, check in enumerate(tour.CHECKS, tour.FIRST_ROW)}
        has_lambda = not all(isinstance(found, ErrorCell) for check, found in results.items() if check.is_lambda)
        tried = [check for check in results if (has_lambda if check.is_lambda else not self._bridge.is_mac)]
        if not tried:
            raise NotSettledError("none works here, since this is a Mac whose Excel does not know LAMBDA")
        failed = [
            f"{check.formula} gives {getattr(results[check], 'code', results[check])}"
            for check in tried
            if not _is_near(results[check], check.expected)
        ]
        _require(not failed, f"these checks of the tour fail: {'; '.join(failed)}")
        return f"of the tour's {len(results)} checks, the {len(tried)} that suit this Excel pass"

    def _write(self, path: Path, pages: Sequence[Page]) -> None:
        refused = self._book(path).write_pages(pages)
        self._compare_sheets(path, pages)
        _require(not refused, f"Excel refused some looks. {' '.join(refused)}")

    def _compare_sheets(self, path: Path, pages: Sequence[Page]) -> None:
        for page in pages:
            grid = read_grid(self._book(path).sheet(page.name), is_result=True)
            for row, values in enumerate(page.rows):
                for column, value in enumerate(values):
                    found = grid.cell(row, column)
                    is_right = _is_near(found, value) or (page.is_addition and value is None)
                    _require(is_right, f"{page.name} holds {found!r} where {value!r} was written")

    def _solved_pages(self) -> Sequence[Page]:
        if not self._pages:
            raise NotSettledError("not tried, since nothing was solved")
        return self._pages

    def _save_and_reopen(self, path: Path) -> None:
        self._bridge("save", path.name)
        self._bridge("close", path.name)
        self._bridge("open", str(path))

    def _grid(self, path: Path, title: str) -> Grid:
        return read_grid(self._book(path).sheet(title))

    def _book(self, path: Path) -> LiveBook:
        return LiveBook(self._bridge.app.books[path.name], painter=self._bridge.paint)


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ExcelError(fault)


def _is_near(found: Cell, expected: object) -> bool:
    if isinstance(found, float) and isinstance(expected, float | int):
        return abs(found - expected) <= 1e-6
    if isinstance(found, datetime) and isinstance(expected, datetime):
        return abs(found - expected) <= timedelta(seconds=1)
    return found == (None if expected == "" else expected)

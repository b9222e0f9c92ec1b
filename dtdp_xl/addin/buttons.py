"""What the ribbon's buttons do. Each ends in results or a plain message, never a traceback."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal

from dtdp_xl.addin.bridge import Bridge
from dtdp_xl.addin.host import Host
from dtdp_xl.addin.log import cause_of, note_failure
from dtdp_xl.addin.watch import Watch
from dtdp_xl.books.excel.book import LiveBook
from dtdp_xl.cells.grid import Grid
from dtdp_xl.cells.ownership import RESULT_PAGES
from dtdp_xl.cells.page import Page
from dtdp_xl.errors import DtdpError, InputError
from dtdp_xl.installation import how_to_examine

_LINES_SHOWN = 15
_ONE_SHEET_FORMATS = (".csv", ".tsv", ".txt")
_SAVE_AS = (
    "Use File > Save As and choose Excel Workbook (.xlsx) now. This file is plain text: saving it as it is would keep "
    "only the sheet that you are on, in place of your orders."
)


class Buttons:
    """A button's method returns the message to show, if any. It imports what it needs, so the others start sooner."""

    def __init__(self, bridge: Bridge) -> None:
        self._bridge, self._name = bridge, bridge("asked book")
        self._book = LiveBook(bridge.app.books[self._name], bridge.say, bridge.paint)

    def press(self, button: str) -> None:
        try:
            message, is_fault = getattr(self, button)(), False
        except DtdpError as error:
            message, is_fault = self._explain(error), True
        except Exception as error:
            note_failure(error)
            details = f"The details are in {Host.current().log}. {how_to_examine()}"
            message, is_fault = f"DTDP had to stop.\n\n{cause_of(error)}\n\n{details}", True
        with suppress(Exception):
            self._bridge("ready")
        if message:
            self._bridge.alert(message, is_fault=is_fault)

    def solve(self) -> str:
        from dtdp_xl.api import read_book, solve_problem
        from dtdp_xl.report.pages import result_pages
        from dtdp_xl.solve.common.control import Progress

        self._bridge.say("reading the workbook")
        problem = read_book(self._book)
        self._book.check_writable(RESULT_PAGES)
        watch = Watch(self._bridge, "solving")

        def tell(state: Progress) -> None:
            figures = f"best {state.profit:,.2f}, bound {state.bound:,.2f}, {state.seconds:.0f} s"
            watch.status = f"solving {state.contract.name}: {figures}"

        solution = watch.run(lambda: solve_problem(problem, progress=tell, stop=watch.stop))
        stopped = "You stopped the search, so the sheets show the best plans found until then."
        return self._write(result_pages(solution), stopped if watch.stop.is_set() else "")

    def check(self) -> str:
        from dtdp_xl.api import read_book
        from dtdp_xl.report.wording import say_count
        from dtdp_xl.solving import check_problem

        self._bridge.say("checking the inputs")
        problem = read_book(self._book)
        warnings = check_problem(problem)
        verdict = f"The inputs can be solved: {say_count(len(problem.orders), 'order')}."
        return _listed(f"{verdict} Worth a look:", warnings) if warnings else verdict

    def what_if(self) -> str:
        from dtdp_xl.studies.sweep import run_sweep
        from dtdp_xl.studies.sweep_page import sweep_page

        variations = [part.strip() for part in self._bridge("asked variations").split("|") if part.strip()]
        self._bridge.say("reading the workbook")
        grids = self._book.read_grids()
        self._book.check_writable(["Sweep"])
        watch = Watch(self._bridge, "what-if")

        def tell(done: int, total: int) -> None:
            watch.status = f"what-if {done} of {total}"

        result = watch.run(lambda: run_sweep(grids, variations, progress=tell, stop=watch.stop))
        stopped = "You stopped the what-if, so the sheet shows the cases that were reached."
        return self._write([sweep_page(result)], stopped if watch.stop.is_set() else "")

    def send_quotes(self) -> str:
        from dtdp_xl.inputs.reader import read_problem
        from dtdp_xl.report.sent_quotes import record_quotes

        self._bridge.say("reading the workbook")
        grids = self._book.read_grids()
        recording = record_quotes(grids, read_problem(grids))
        return self._write([recording.page], recording.message)

    def quote_files(self) -> str:
        from dtdp_xl.api import save_quote_files, say_quote_files
        from dtdp_xl.inputs.reader import read_problem
        from dtdp_xl.report.quote_files import PAGES_READ

        self._bridge.say("reading the workbook")
        grids = LiveBook(self._bridge.app.books[self._name], reads_back=PAGES_READ).read_grids()
        self._bridge.say("writing the quote files")
        return say_quote_files(save_quote_files(grids, read_problem(grids), self._folder() / self._name).values())

    def _folder(self) -> Path:
        """The workbook's own. One that is not saved, or is on OneDrive or SharePoint, has none that Python can use."""
        folders = Path(self._bridge("folder", self._name)), Path.home() / "Documents"
        return next((folder for folder in folders if folder.is_absolute() and folder.is_dir()), Path.home())

    def set_up(self, earlier: Sequence[Grid] | None = None) -> str:
        from dtdp_xl.starters.export_setup import set_up

        self._bridge.say("reading the workbook")
        return self._write(*set_up(self._book.read_grids(), earlier))

    def reuse_settings(self) -> str:
        from dtdp_xl.books.adapters import open_book
        from dtdp_xl.inputs.schema.settings import SETTINGS

        picked = self._bridge("asked file")
        # One that is open may have unsaved edits, and on SharePoint it has no path that Python could read.
        source = self._bridge.app.books[name] if (name := self._bridge("name if open", picked)) else picked
        return self.set_up(open_book(source, needed=[SETTINGS], reads_back=()).read_grids())

    def new_workbook(self) -> str:
        return self._open_starter("DTDP orders", "template")

    def load_example(self) -> str:
        return self._open_starter("DTDP example", "example")

    def show_help(self) -> str:
        from dtdp_xl.addin.tour import write_tour

        return self._open("DTDP help", write_tour)

    def self_test(self) -> str:
        from dtdp_xl.addin import self_test
        from dtdp_xl.addin.doctor import examine_packages

        host = Host.current()
        findings = [*examine_packages(), *self_test.from_button(host, self._bridge)]
        report = (
            f"The report holds nothing from your workbooks, and is saved as {self_test.save_report(host, findings)}"
        )
        faults = [f"{finding.subject}: {finding.found:.200}" for finding in findings if finding.cure]
        return f"{_listed('The self-test found faults.', faults) if faults else 'The self-test passed.'}\n\n{report}"

    def answer(self) -> str:
        """No button: the self-test has the add-in start Python for this."""
        return self._bridge("python answers")

    def _write(self, pages: Sequence[Page], message: str) -> str:
        with self._bridge.autosave_paused(self._name):
            refused = self._book.write_pages(pages)
        if self._name.lower().endswith(_ONE_SHEET_FORMATS):
            message = f"{message}\n\n{_SAVE_AS}".strip()
        if not refused:
            return message
        return _listed(f"{message} All is written, but Excel refused some of the looks.".strip(), refused)

    def _open_starter(self, name: str, kind: Literal["template", "example"]) -> str:
        from dtdp_xl.starters.writing import write_starter

        return self._open(name, lambda path: write_starter(path, kind))

    def _open(self, name: str, write: Callable[[Path], None]) -> str:
        """As a new, unsaved workbook, so that no file of the user's is touched."""
        with Host.current().scratch_folder() as folder:
            path = Path(folder, f"{name}.xlsx")
            write(path)
            self._bridge("open copy", str(path))
        return ""

    def _explain(self, error: DtdpError) -> str:
        if not isinstance(error, InputError):
            return str(error)
        issues = error.issues
        if first := next((issue for issue in issues if issue.sheet and issue.cell), None):
            with suppress(Exception):
                self._book.show(first.sheet or "", first.cell or "")
        if len(issues) == 1:
            return _listed("Nothing was changed.", [str(error)])
        return _listed(f"{len(issues):,} things need mending. Nothing was changed.", list(map(str, issues)))


def _listed(heading: str, lines: Sequence[str]) -> str:
    more = len(lines) - _LINES_SHOWN
    return "\n".join([heading, "", *lines[:_LINES_SHOWN], *[f"And {more:,} more."] * (more > 0)])

import errno
import os
import subprocess
import sys

import pytest

from dtdp_xl.books.file.book import write_pages
from dtdp_xl.books.file.write.atomic import SaveError
from dtdp_xl.cells.page import Page
from tests.books.samples import plain_book
from tests.ooxml import parts_of

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX files")


@pytest.fixture
def book(tmp_path):
    return plain_book(tmp_path / "book.xlsx")


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("fsync", OSError(errno.ENOSPC, "No space left on device"), "the disk is full"),
        ("replace", PermissionError(errno.EACCES, "Access is denied"), "open in Excel"),
    ],
)
def test_a_failed_save_changes_nothing(book, monkeypatch, call, error, words):
    def fail(*_):
        raise error

    before = book.read_bytes()
    monkeypatch.setattr(os, call, fail)
    with pytest.raises(SaveError, match=words):
        write_pages([Page("Summary")], book, book)
    assert (book.read_bytes(), os.listdir(book.parent)) == (before, [book.name])


def run_save(book, preparation):
    script = f"""
import os, sys
from dtdp_xl.books.file.book import write_pages
from dtdp_xl.cells.page import Page
rows = [[number / 7] for number in range(20_000)]
{preparation}
write_pages([Page("Summary", rows)], sys.argv[1], sys.argv[1])
"""
    return subprocess.run([sys.executable, "-B", "-c", script, book], capture_output=True, text=True, check=False)


@posix_only
def test_a_write_that_the_system_cuts_short_is_blamed_on_the_save(book):
    before = book.read_bytes()
    process = run_save(book, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))")
    assert "book.xlsx could not be saved" in process.stderr.splitlines()[-1]
    assert (book.read_bytes(), os.listdir(book.parent)) == (before, [book.name])


def test_a_kill_in_mid_save_leaves_the_original(book):
    before = book.read_bytes()
    dying = "class Fatal(float):\n def __float__(self): os._exit(9)\nrows.append([Fatal()])"
    assert run_save(book, dying).returncode == 9
    assert book.read_bytes() == before
    assert len(os.listdir(book.parent)) == 2


@posix_only
@pytest.mark.parametrize("lock", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_a_lock_file_means_open(book, lock):
    book.with_name(lock).touch()
    with pytest.raises(SaveError, match="is open in Excel"):
        write_pages([Page("Summary")], book, book)
    write_pages([Page("Summary")], book.with_name("copy.xlsx"), book)


@posix_only
def test_links_and_permissions_are_kept(book):
    book.chmod(0o640)
    link = book.with_name("link.xlsx")
    link.symlink_to(book)
    write_pages([Page("Summary")], link, link)
    assert (link.is_symlink(), book.stat().st_mode & 0o777) == (True, 0o640)
    assert b"Summary" in parts_of(book)["xl/workbook.xml"]

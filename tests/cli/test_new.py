import pytest

from dtdp_xl.cli import main
from dtdp_xl.starters.writing import starter_bytes


@pytest.mark.parametrize(
    ("flags", "kind"), [([], "template"), (["--example"], "example"), (["--plant"], "plant"), (["--thesis"], "thesis")]
)
def test_new_writes_a_starter(tmp_path, flags, kind):
    assert main(["new", str(tmp_path / "book"), *flags]) == 0
    assert (tmp_path / "book.xlsx").read_bytes() == starter_bytes(kind)


@pytest.mark.parametrize(
    ("name", "words"),
    [("mine.xlsx", "exists already"), ("mine", "exists already"), ("a.csv", ".xlsx"), ("no/a.xlsx", "folder")],
)
def test_new_never_replaces_a_file_and_says_why_it_cannot_write(tmp_path, capsys, name, words):
    mine = tmp_path / "mine.xlsx"
    mine.write_text("my work")
    assert main(["new", str(tmp_path / name)]) == 1
    assert words in capsys.readouterr().err
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "my work")

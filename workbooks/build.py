"""Rebuild the shipped workbooks and the reference tables in docs/: `python -m workbooks.build`."""

from pathlib import Path
from typing import get_args

from dtdp_xl.starters.contents import Starter
from dtdp_xl.starters.writing import starter_bytes
from workbooks.reference import PAGES, with_reference

FOLDER = Path(__file__).parent


def main() -> None:
    from dtdp_xl.addin.tour import write_tour

    for kind in get_args(Starter):
        (FOLDER / f"{kind}.xlsx").write_bytes(starter_bytes(kind))
    for page in PAGES:
        page.write_text(with_reference(page.read_text("utf-8")), "utf-8", newline="\n")
    write_tour(FOLDER / "functions.xlsx")


if __name__ == "__main__":
    main()

"""The reference in docs/reference/functions.md, from the declarations: `python -m dtdp_xl.addin.reference PAGE`."""

import sys
from pathlib import Path

from dtdp_xl.addin.modules import FUNCTIONS

_MARK = "<!-- The rest is made by: python -m dtdp_xl.addin.reference docs/reference/functions.md -->\n"


def with_reference(page: str) -> str:
    """The page with the functions after its mark, and then each meaning of an argument once."""
    lines = [page.partition(_MARK)[0] + _MARK]
    for function in FUNCTIONS:
        lines += [f"### {function.name}\n", f"`{function.usage}`\n", f"{function.help}\n"]
    arguments = {(name, argument.help) for function in FUNCTIONS for name, argument in function.arguments.items()}
    lines += ["### Arguments\n", "| Argument | Meaning |", "|---|---|"]
    return "\n".join([*lines, *(f"| `{name}` | {meaning} |" for name, meaning in sorted(arguments)), ""])


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(with_reference(path.read_text("utf-8")), "utf-8", newline="\n")

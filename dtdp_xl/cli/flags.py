"""The flags that several commands share, so that each is read in one way."""

import argparse
import codecs
import math
from pathlib import Path
from typing import Any

METHODS = ("search", "model-3", "model-2")


def add_input_flags(parser: argparse.ArgumentParser) -> None:
    """Those that `inputs_of` reads."""
    parser.add_argument(
        "--set",
        metavar='"LABEL=VALUE"',
        type=_assignment,
        action="append",
        default=[],
        help="give a setting, or a whole column of Orders, this value; may be repeated",
    )
    parser.add_argument("--settings", metavar="BOOK", help="take all input sheets but the orders from this workbook")
    add_encoding_flag(parser)
    parser.set_defaults(usage_error=parser.error)


def add_encoding_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", metavar="NAME", type=_encoding, help="of a CSV, if it is detected wrongly")


def add_solver_flags(parser: argparse.ArgumentParser, tasks: str) -> None:
    """Those that `solver_settings_of` reads, and `--jobs`, which counts `tasks`."""
    parser.add_argument("--time-limit", metavar="S", type=_seconds, help="seconds for each contract")
    parser.add_argument("--gap", metavar="G", type=_share, help="stop once proven this close: 0.5%% or 0.005")
    parser.add_argument(
        "--method",
        type=str.lower,
        choices=METHODS,
        help="in place of the workbook's Method; model-3 and model-2 hand the thesis's models straight to the solver",
    )
    parser.add_argument("--jobs", metavar="N", type=_count, help=f"{tasks} at a time (default: one for each core)")


def add_target_flags(parser: argparse.ArgumentParser, out: str, in_place: str) -> None:
    """Those that `target_of` reads, with these texts for their help."""
    target = parser.add_mutually_exclusive_group()
    target.add_argument("--out", metavar="PATH", help=out)
    target.add_argument("--in-place", action="store_true", help=in_place)


def target_of(options: argparse.Namespace, book: Path, name: str) -> Path:
    """The file to write. It gets `name` beside the book, or in a folder."""
    from dtdp_xl.paths import means_folder

    if options.out:
        return Path(options.out, name) if means_folder(options.out) else Path(options.out)
    return book if options.in_place else book.with_name(name)


def inputs_of(options: argparse.Namespace) -> dict[str, Any]:
    """What `read_book` takes. A mistyped label is wrong usage, not a fault of each workbook."""
    from dtdp_xl.inputs.figures.overrides import match_input, unknown_input

    for label, _ in options.set:
        if not match_input(label):
            options.usage_error(f"--set: {unknown_input(label)}")
    overrides = dict(options.set)
    if len(overrides) < len(options.set):
        options.usage_error("--set: a label is given twice")
    return {"settings": options.settings or None, "overrides": overrides, "encoding": options.encoding}


def solver_settings_of(options: argparse.Namespace) -> dict[str, Any]:
    """The fields of `Settings` that flags give. They win over `--set` and over the workbook."""
    return {name: value for name in ("time_limit", "gap", "method") if (value := getattr(options, name)) is not None}


def _assignment(text: str) -> tuple[str, str]:
    label, _, value = (part.strip() for part in text.partition("="))
    if not (label and value):
        raise argparse.ArgumentTypeError(f'found "{text}"; expected LABEL=VALUE, such as "Due dates=26"')
    return label, value


def _number(text: str) -> float:
    """Not a number, which fails every comparison, for text that is none."""
    try:
        return float(text)
    except ValueError:
        return math.nan


def _seconds(text: str) -> float:
    if not 0 <= _number(text) <= 1e9:
        raise argparse.ArgumentTypeError(f'found "{text}"; expected seconds, such as 30 or 0.5')
    return float(text)


def _share(text: str) -> float:
    share = _number(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 <= share < 1:
        raise argparse.ArgumentTypeError(f'found "{text}"; expected a share below 100%, such as 0.5% or 0.005')
    return share


def _count(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError(f'found "{text}"; expected a whole number from 1')
    return int(text)


def _encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise argparse.ArgumentTypeError(f'found "{name}"; expected a name such as utf-8 or windows-1254') from None

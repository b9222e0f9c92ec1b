"""The arguments of a scalar cell function as arrays, with a case for each cell of the answer."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from dtdp_xl.books.excel.values import cell_of
from dtdp_xl.errors import InputError, Issue
from dtdp_xl.inputs.schema.fields import Kind
from dtdp_xl.limits import MAX_NUMBER
from dtdp_xl.model.arrays import Bools, Floats, Ints, Numbers
from dtdp_xl.udfs.block import Block, is_flat, is_series
from dtdp_xl.udfs.declare import BadArgumentError, error_text
from dtdp_xl.udfs.parsing import bad_value, parse_argument

Shape: TypeAlias = tuple[int, int]

MAX_CASES = 200_000


class CellCases:
    """Ranges combine as in Excel: equal sizes cell by cell, and a single value, row or column with each.

    A bad value spoils its own case alone. `history` is a list of past sales: one for all, or one for each row.
    """

    def __init__(self, history: Any = None, **arguments: Any) -> None:
        self._is_from_excel = any(isinstance(value, Block) for value in (history, *arguments.values()))
        self._is_flat = all(map(is_flat, arguments.values()))
        self._has_series = any(map(is_series, arguments.values()))
        self.blocks = {name: self._block_of(value) for name, value in arguments.items()}
        self._shapes = {name: _shape_of(name, block) for name, block in self.blocks.items()}

        self._history = Block.of(history)
        self._has_history_by_row = min(_shape_of("history", self._history)) > 1
        if self._has_history_by_row:
            self._shapes["history"] = len(self._history.rows), 1

        self.shape = _common_shape(self._shapes)
        self.size = self.shape[0] * self.shape[1]
        self.is_sound: Bools = np.ones(self.size, dtype=bool)
        self._faults: dict[int, BadArgumentError] = {}

    def numbers(self, name: str, default: float | None = None, *, used: Numbers = True) -> Floats:
        """Numbers of 0 or more. A blank is the default, or else an error. A case that is not `used` gets 0."""
        values = self.values(name, Kind.NUMBER, default, used=used)
        self.require(values >= 0, name, "a number of 0 or more")
        return np.maximum(values, 0.0)

    def values(
        self,
        name: str,
        kind: Kind,
        default: Numbers = None,
        *,
        used: Numbers = True,
        as_number: Callable[[Any], float] = float,
    ) -> Floats:
        """The argument for each case, read as a cell of that kind and then passed through `as_number`."""
        parsed, positions = parse_argument(name, self.blocks[name].values, kind, as_number), self._positions(name)
        if parsed.faults:
            for case in np.flatnonzero(np.isin(positions, list(parsed.faults))).tolist():
                self.refuse(case, parsed.faults[positions[case]])
        values = parsed.numbers[positions]
        if default is not None:
            values = np.where(np.isnan(values), default, values)
        values = np.where(used, values, 0.0)
        self.require(np.isfinite(values), name, "a number", "#VALUE!")
        self.require(np.abs(values) <= MAX_NUMBER, name, f"a number no larger than {MAX_NUMBER:,.0f}")
        return np.where(self.is_sound, values, 0.0)

    def require(self, holds: Numbers, name: str, expected: str, code: str = "#NUM!") -> None:
        """Refuse each sound case in which the condition does not hold, and blame that argument."""
        if failing := np.flatnonzero(self.is_sound & ~holds).tolist():
            values, positions = self.blocks[name].values, self._positions(name)
            for case in failing:
                self.refuse(case, bad_value(name, cell_of(values[positions[case]]), expected, code))

    def refuse(self, case: int, fault: BadArgumentError) -> None:
        """A case keeps its first fault."""
        self._faults.setdefault(case, fault)
        self.is_sound[case] = False

    @property
    def has_history(self) -> Bools:
        if not self._has_history_by_row:
            return np.full(self.size, not self._history.is_blank)
        is_filled = np.array([not Block([row]).is_blank for row in self._history.rows])
        return np.asarray(is_filled[self._positions("history")])

    def sales_groups(self, cases: Ints) -> Iterator[tuple[Ints, tuple[float, ...]]]:
        """The cases that share a list of past sales, with that list. Those with a bad list are refused."""
        lists = self._history.rows if self._has_history_by_row else [self._history.values]
        members_by_list = defaultdict(list)
        for case in cases.tolist():
            members_by_list[case // self.shape[1] if self._has_history_by_row else 0].append(case)
        for number, members in members_by_list.items():
            try:
                yield np.array(members), _past_sales(lists[number])
            except BadArgumentError as fault:
                for case in members:
                    self.refuse(case, fault)

    def answer(self, values: Floats) -> Any:
        """For Excel, rows with an error in each bad case. For Python, the arguments' own shape, or InputError."""
        for case in np.flatnonzero(self.is_sound & ~np.isfinite(values)).tolist():
            self.refuse(case, BadArgumentError("These numbers are too far apart in size to calculate with.", "#NUM!"))
        # Adding 0 turns −0 into 0.
        rows: list[list[Any]] = (values + 0.0).reshape(self.shape).tolist()
        return self._for_excel(rows) if self._is_from_excel else self._for_python(rows)

    def _for_excel(self, rows: list[list[Any]]) -> list[list[Any]]:
        for case, fault in self._faults.items():
            row, column = divmod(case, self.shape[1])
            rows[row][column] = error_text(fault)
        return rows

    def _for_python(self, rows: list[list[Any]]) -> Any:
        if self._faults and self.size == 1:
            raise self._faults[0]
        if self._faults:
            places = ((divmod(case, self.shape[1]), fault) for case, fault in sorted(self._faults.items()))
            raise InputError(Issue(f"Row {row + 1}, column {column + 1}: {fault}") for (row, column), fault in places)
        if self._is_flat and self._has_series:
            return [value for (value,) in rows]
        if self.size == 1:
            return rows[0][0]
        return rows[0] if self._is_flat and len(rows) == 1 else rows

    def _block_of(self, value: Any) -> Block:
        """A Series is a column, and so is any flat list beside one."""
        block = Block.of(value)
        return block.transposed() if self._has_series and is_flat(value) else block

    def _positions(self, name: str) -> Ints:
        """For each case, the position of its value within the argument."""
        height, width = self._shapes[name]
        return np.broadcast_to(np.arange(height * width).reshape(height, width), self.shape).ravel()


def _past_sales(values: Sequence[Any]) -> tuple[float, ...]:
    """Without the blanks."""
    numbers, faults = parse_argument("history", values, Kind.NUMBER)
    if faults:
        raise next(iter(faults.values()))
    sales = numbers[~np.isnan(numbers)]
    if not len(sales) or sales.min() < 0 or sales.max() > MAX_NUMBER:
        raise BadArgumentError("history: expected the sales of at least one past season, each 0 or more.", "#NUM!")
    return tuple(sales.tolist())


def _shape_of(name: str, block: Block) -> Shape:
    widths = set(map(len, block.rows))
    if len(widths) > 1 or 0 in widths:
        raise BadArgumentError(f"{name}: expected rows of one length.")
    return len(block.rows), widths.pop()


def _common_shape(shapes: dict[str, Shape]) -> Shape:
    try:
        height, width = np.broadcast_shapes(*shapes.values())
    except ValueError:
        sizes = ", ".join(f"{name} is {shape[0]} by {shape[1]}" for name, shape in shapes.items() if shape != (1, 1))
        raise BadArgumentError(f"The ranges differ in size: {sizes}. Expected one size.") from None
    if height * width > MAX_CASES:
        raise BadArgumentError(
            f"The answer would have {height * width:,} cells; expected at most {MAX_CASES:,}. "
            "Select the rows that you use, not whole columns."
        )
    return height, width

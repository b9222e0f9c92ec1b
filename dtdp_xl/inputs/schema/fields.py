"""What a column, a setting and a sheet are declared with."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto


class Kind(Enum):
    """What a cell holds, which decides how it is read and how the template checks it."""

    TEXT = auto()
    NUMBER = auto()
    MONEY = auto()
    RATE = auto()  # money per unit and per unit of machine time
    WHOLE = auto()
    SHARE = auto()
    WORK = auto()  # machine time
    HOURS = auto()  # of one day
    SECONDS = auto()
    MORNING = auto()  # a time; as a date, the start of that day
    EVENING = auto()  # a time; as a date, the end of that day
    DUE_DATES = auto()
    WEEKDAYS = auto()
    YES_NO = auto()
    CHOICE = auto()  # one of the field's `choices`


@dataclass(frozen=True, eq=False)
class Field:
    """A column or a setting. `name` is the model's.

    `default` is what a blank means, in the user's words; without one the field is needed.
    `also` lists other names for it. A name in `loosely` counts only where no other column has the meaning, and one in
    `in_exports` only if the orders come with no demand either.
    `instead_of` names the field whose place this one can take, and `unit` is the unit that its label states.
    """

    name: str
    label: str
    kind: Kind
    help: str
    default: str | None = None
    also: str = ""
    loosely: str = ""
    in_exports: str = ""
    instead_of: str | None = None
    unit: str | None = None
    choices: type[StrEnum] | None = None

    @property
    def target(self) -> str:
        return self.instead_of or self.name

    @property
    def is_needed(self) -> bool:
        return self.default is None and self.instead_of is None


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    also: str
    fields: tuple[Field, ...]

    def __getitem__(self, name: str) -> Field:
        return next(field for field in self.fields if field.name == name)


def listed(names: str) -> list[str]:
    """The names in an `also`, a `loosely` or an `in_exports`."""
    return names.split(", ") if names else []

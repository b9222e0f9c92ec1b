"""What the other sheets need to know of Settings to read their own figures."""

from dataclasses import dataclass

from dtdp_xl.model.settings import Settings
from dtdp_xl.model.timeline import Timeline


@dataclass
class Setup:
    """What Settings gave. A part that had a fault is None, as is `dated` while the clock is not known.

    A timeline that depends on the orders' dates is None until they are read.
    """

    dated: bool | None
    settings: Settings | None
    timeline: Timeline | None
    hours_per_day: float
    clock_units: frozenset[str] = frozenset()
    skips_unusable_rows: bool = False

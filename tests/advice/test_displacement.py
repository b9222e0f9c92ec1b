"""Given every sequence, the table is exact on whole cells. It is checked against a search by plain loops."""

from itertools import permutations

import numpy as np
import pytest

from dtdp_xl.advice.time_value import displacement
from dtdp_xl.advice.time_value.displacement import Changeover, DisplacementTable, Rival

CAPACITY = 640.0


def most_earned(rivals, set_up_for, load=0.0):
    best = -np.inf if any(rival.is_committed for rival in rivals) else 0.0
    for rival in rivals:
        rest, (family, time, cost, release) = [other for other in rivals if other is not rival], rival.changeover
        for length, deadline, profit in zip(rival.length, rival.deadline, rival.profit, strict=True):
            changes = family != set_up_for
            if (end := max(load, release) + time * changes + length) <= deadline:
                best = max(best, profit - cost * changes + most_earned(rest, family, end))
    return best


@pytest.mark.parametrize("seed", range(6))
def test_the_loss_to_a_block_is_that_of_the_best_runs_around_it(seed, monkeypatch):
    monkeypatch.setattr(
        displacement, "_likely_sequences", lambda rivals, _: map(list, permutations(range(len(rivals))))
    )
    rng = np.random.default_rng(seed)

    def changeover(family):
        return Changeover(family, float(rng.integers(10, 70)), float(rng.integers(30)), rng.choice([0.0, 0.0, 90.0]))

    def rival(number):
        pairs = rng.integers(60, 200, 2), [rng.integers(200, 400), CAPACITY], np.sort(rng.integers(50, 300, 2))[::-1]
        return Rival(None, number == seed, changeover(int(rng.integers(2))), *np.array(pairs, dtype=float))

    rivals, others, set_up_for = list(map(rival, range(4))), [changeover(0), changeover(7)], seed % 3 - 1
    table = DisplacementTable(rivals, others, set_up_for, CAPACITY)
    for row, own in enumerate([*(each.changeover for each in rivals), *others]):
        rest = [each for at, each in enumerate(rivals) if at != row]
        length, deadline = np.array([[rng.choice(displacement._SIZES[6:15])], [rng.integers(330, 640)]], dtype=float)
        block = Rival(None, True, own, length, deadline, np.zeros(1))
        expected = most_earned(rest, set_up_for) - most_earned([*rest, block], set_up_for)
        assert table.loss(np.array([row]), deadline, length) == pytest.approx([expected])

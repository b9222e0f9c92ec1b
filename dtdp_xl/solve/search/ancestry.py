"""The tree of the choices that the labels of a beam search have made."""

import numpy as np
from numpy.typing import NDArray

from dtdp_xl.model.arrays import Numbers

Nodes = NDArray[np.int32]


class Ancestry:
    """A label holds the node of its last choice, or -1 if it has made none."""

    def __init__(self) -> None:
        # For each batch of nodes: the first, and the parent and the choice of each.
        self._batches: list[tuple[int, Nodes, Nodes]] = []
        self._node_count = 0

    def add(self, parents: Nodes, choice: Numbers) -> Nodes:
        """New nodes for making a choice after each of the `parents`. It is one number for all, or one for each."""
        first, self._node_count = self._node_count, self._node_count + len(parents)
        self._batches.append((first, parents, np.asarray(choice, dtype=np.int32)))
        return np.arange(first, self._node_count, dtype=np.int32)

    def choices(self, node: int) -> list[int]:
        """The choices on the way to a node, in the order in which they were made."""
        backwards = []
        for first, parents, choice in reversed(self._batches):
            if node >= first:
                backwards.append(int(choice[node - first] if choice.ndim else choice))
                node = parents[node - first]
        return backwards[::-1]

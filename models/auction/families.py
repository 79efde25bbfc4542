"""Which blocks are judged together when none may lose money."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from models.auction.book import Block
from models.libraries import sparse


class Families:
    """Each matrix has a column per block, and ones for the members of a set in each row."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        place = {block.id: number for number, block in enumerate(blocks)}
        links: list[tuple[int, int]] = []
        loops, groups = defaultdict(list), defaultdict(list)
        for number, block in enumerate(blocks):
            if block.parent is not None:
                links.append((place[block.parent], number))
            if block.loop is not None:
                loops[block.loop].append(number)
            if block.exclusive_group is not None:
                groups[block.exclusive_group].append(number)
        for loop in loops.values():
            links += pairwise([*loop, loop[0]])
        onward: list[list[int]] = [[] for _ in blocks]
        both_ways: list[list[int]] = [[] for _ in blocks]
        for start, end in links:
            onward[start].append(end)
            both_ways[start].append(end)
            both_ways[end].append(start)
        # Row b: block b with all that cannot be accepted without it, descendants and loop partners.
        dependants = [_reached(number, onward) for number in range(len(blocks))]
        self.dependants = _matrix(dependants, len(blocks))
        # A loop may hang from two parents. It cannot cover both with the same money, so the
        # whole of what is linked must not lose either.
        linked, seen = [], set[int]()
        for number in range(len(blocks)):
            if number not in seen:
                linked.append(_reached(number, both_ways))
                seen.update(linked[-1])
        self.judged = _matrix(list(dict.fromkeys(dependants + linked)), len(blocks))
        self.exclusive = _matrix([tuple(group) for group in groups.values()], len(blocks))

    def prerequisites(self, block: int) -> np.ndarray:
        """A mask of the block and all that must be accepted with it."""
        return self.dependants[:, [block]].toarray()[:, 0] > 0

    def rivals(self, blocks: np.ndarray) -> np.ndarray:
        """A mask of the others in the exclusive groups of the masked `blocks`."""
        return ((self.exclusive @ blocks) @ self.exclusive > 0) & ~blocks


def in_company(sets: sparse.csr_array) -> np.ndarray:
    """A mask of the blocks that share one of these sets with another block."""
    return (sets.sum(axis=1) > 1) @ sets > 0


def _reached(start: int, links: Sequence[list[int]]) -> tuple[int, ...]:
    """The block and all that the links lead to. SciPy's graph search is slow to import."""
    found, waiting = {start}, [start]
    while waiting:
        for other in links[waiting.pop()]:
            if other not in found:
                found.add(other)
                waiting.append(other)
    return tuple(sorted(found))


def _matrix(sets: list[tuple[int, ...]], width: int) -> sparse.csr_array:
    members = np.array([member for each in sets for member in each], int)
    starts = np.cumsum([0, *map(len, sets)])
    return sparse.csr_array((np.ones(len(members)), members, starts), (len(sets), width))

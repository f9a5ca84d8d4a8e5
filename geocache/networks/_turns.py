"""Stations that take turns, each choosing the best response to its neighbours' caches.

Files go by their rank here, from 0 for the most popular, and -1 is an empty slot.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geocache._checks import Floats, Integers
from geocache.networks.regions import Regions, _cells, _slices

_BYTES_KEPT = 200e6  # with very large cells, views are made afresh at each turn


class Turns:
    """Improves `caches` in place, one station at a time."""

    def __init__(
        self, ranked: Floats, regions: Regions, caches: Integers, sizes: list[int]
    ) -> None:
        self.ranked, self.caches, self.sizes = ranked, caches, sizes
        self.settled = np.zeros(len(caches), bool)
        # Single precision is twice as fast, and exact for sums of whole users.
        exact = regions.users.dtype.kind in "iu" and regions.users.sum() < 2**24
        self.number = np.float32 if exact else np.float64
        self.column = np.zeros(ranked.size + 1, np.int64)  # working space for a turn
        self.regions, self.cells = regions, _cells(regions)
        self.views: dict[int, tuple[Floats, Integers, NDArray[np.bool_]]] = {}

    def round(self) -> Iterator[float]:
        """Give each station a turn. Yields the hits that it adds, in users."""
        for station in range(len(self.caches)):
            yield 0.0 if self.settled[station] else self._turn(station)

    def _view(self, station: int) -> tuple[Floats, Integers, NDArray[np.bool_]]:
        """The users in each region of its cell, its neighbours, and who covers what."""
        if station in self.views:
            return self.views[station]
        # covers[cell], read from the sparse table's arrays, which is much quicker.
        cell, starts = self.cells[station], self.regions.covers.indptr
        lengths = (starts[cell + 1] - starts[cell]).astype(np.intp)
        region = np.arange(cell.size).repeat(lengths)
        stations = self.regions.covers.indices[_slices(starts[cell], lengths)]
        neighbours = _distinct(stations)
        table = np.zeros((neighbours.size, cell.size), bool)
        table[neighbours.searchsorted(stations), region] = True
        others = neighbours != station
        users: Any = self.regions.users[cell].astype(self.number)
        view = users, neighbours[others], table[others]
        if view[2].nbytes <= _BYTES_KEPT / len(self.caches):
            self.views[station] = view
        return view

    # OpenBLAS's single-precision products now and then raise this flag by mistake.
    # Every factor here is a finite count, and the results are right.
    @np.errstate(invalid="ignore")
    def _turn(self, station: int) -> float:
        users, neighbours, covers = self._view(station)
        cache = self.caches[station, : self.sizes[station]]
        theirs = self.caches[neighbours]
        # Of the files that no neighbour holds, only the first K can be worth taking.
        nearby = _distinct(theirs)
        first = np.arange(min(nearby.size + cache.size, self.ranked.size))
        files = _distinct(np.concatenate([first, nearby, cache]))
        self.column[files], self.column[-1] = np.arange(files.size), files.size
        own, held = self.column[cache[cache >= 0]], self.column[theirs]
        # The last row stands for no file.
        holds = np.zeros((files.size + 1, neighbours.size), self.number)
        holds[held, np.arange(neighbours.size)[:, None]] = 1
        in_range: Floats = covers.astype(self.number)

        def exactly(some: Integers) -> Floats:
            copies = holds[some] @ in_range  # for each file and region
            unserved = np.equal(copies, 0, out=copies) @ users
            return np.asarray(self.ranked[files[some]] * unserved)

        # One neighbour's copy already bounds a file's worth. Most files need no more.
        served = np.zeros(files.size + 1, self.number)
        np.maximum.at(served, held.ravel(), (in_range @ users).repeat(held.shape[1]))
        worth = self.ranked[files] * (users.sum() - served[:-1])
        worth[own] = exactly(own)
        to_beat = worth[own].min() if 0 < own.size == cache.size else -np.inf
        may_enter = worth >= to_beat
        may_enter[own] = False
        rivals = np.flatnonzero(may_enter)
        worth[rivals] = exactly(rivals)
        best, now = _largest(worth, cache.size), worth[own].sum()

        self.settled[station] = True
        # The margin keeps rounding errors from passing for improvements for ever.
        if worth[best].sum() <= now * (1 + 1e-12):
            return 0.0
        cache[:] = -1
        cache[: best.size] = files[best]
        self.settled[neighbours] = False
        return float(worth[best].sum() - now)


def _distinct(indices: Integers) -> Integers:
    """The indices among these, each once. Marking them is quicker than sorting."""
    present = np.zeros(indices.max(initial=-1) + 2, bool)
    present[indices] = True
    return np.flatnonzero(present[:-1])


def _largest(values: Floats, count: int) -> Integers:
    """Where the `count` largest values are, in order. In a tie the earlier wins."""
    least = np.partition(values, -count)[-count] if 0 < count < values.size else 0
    top = np.flatnonzero(values >= least)
    return top[np.argsort(-values[top], kind="stable")[:count]]

"""A known map, cut into regions, and the score of given caches on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from geocache import _checks
from geocache._checks import Floats, Integers
from geocache.networks.sites import _in_range

__all__ = ["Regions", "coverage_regions", "map_hit_probability"]

_COPIES_AT_ONCE = 5_000_000


@dataclass(frozen=True, eq=False)
class Regions:
    """A map cut into regions, each covered by its own set of stations.

    Attributes
    ----------
    covers
        A sparse Boolean table, with a row for each region and a column for each
        station. Users whom nobody covers form a region too.
    users
        The number of users in each region, or their share. It need not be whole.
    """

    covers: sparse.csr_array
    users: Integers | Floats

    def __post_init__(self) -> None:
        _checks.same_labels(covers=self.covers, users=self.users)
        covers = sparse.csr_array(self.covers, dtype=bool, copy=True)
        covers.eliminate_zeros()
        users = _weights("users", self.users, covers.shape[0], "region")
        object.__setattr__(self, "covers", covers)
        object.__setattr__(self, "users", users)

    @property
    def coverage(self) -> Floats:
        """The coverage law p, which is all that random placement needs."""
        shares = self.users / self.users.sum()
        return np.asarray(np.bincount(self.covers.sum(axis=1), shares), np.float64)


def coverage_regions(
    xy: ArrayLike,
    users: ArrayLike,
    radius: ArrayLike,
    *,
    weights: ArrayLike | None = None,
) -> Regions:
    """Group together the users who are covered by the same discs.

    Discs mean no interference. With it, use :func:`sinr_regions`.

    Parameters
    ----------
    xy, users
        Positions of the stations and of the users: rows (x, y) in km.
    radius
        r, the range in km of every station, or of each.
    weights
        How much each user counts. By default, 1.

    Examples
    --------
    >>> regions = coverage_regions([[0, 0], [1, 0]], [[0, 0], [0.5, 0]], radius=0.6)
    >>> regions.covers.toarray().tolist(), regions.users, regions.coverage
    ([[True, False], [True, True]], array([1, 1]), array([0. , 0.5, 0.5]))
    """
    stations, counts = _in_range(xy, users, radius)
    starts, counted = counts.cumsum() - counts, _user_weights(users, weights)
    return _grouped(stations, starts, counts, counted, len(np.asarray(xy)))


def map_hit_probability(
    popularity: ArrayLike, regions: Regions, caches: ArrayLike
) -> float:
    r"""The hit probability of given caches on a given map.

    .. math:: F = \sum_\mathcal{R} w_\mathcal{R} \sum_{j \text{ in range}} a_j

    Parameters
    ----------
    popularity
        a: a probability or a count for each file, in any order.
    regions
        From :func:`coverage_regions`, :func:`sinr_regions` or :func:`time_regions`.
        :math:`w_\mathcal{R}` is a region's share of the users.
    caches
        File indices from 0, in a row for each station; -1 is an empty slot.

    Examples
    --------
    >>> regions = coverage_regions([[0, 0], [1, 0]], [[0, 0], [0.5, 0]], radius=0.6)
    >>> map_hit_probability([3, 1], regions, [[0], [1]])
    0.875
    """
    a = _checks.popularity(popularity)
    table = _checks.caches(caches, a.size, _n_stations(regions))
    station, slot = np.nonzero(table >= 0)
    holds = sparse.csr_array(
        (np.ones(station.size, bool), (station, table[station, slot])),
        shape=(len(table), a.size),
    )
    # A few regions at a time, as each lists all the files in its reach.
    step = max(1, _COPIES_AT_ONCE // max(table.shape[1] * regions.coverage.size, 1))
    found = [
        (regions.covers[start : start + step] @ holds) @ a  # Boolean: copies count once
        for start in range(0, regions.users.size, step)
    ]
    return float(np.average(np.concatenate(found), weights=regions.users))


def _grouped(
    stations: Integers,
    starts: Integers,
    counts: Integers,
    weights: Integers | Floats,
    n_stations: int,
) -> Regions:
    """Regions of the users with these slices of `stations`, as they first appear."""
    # A set is known by the sum of its members' random 64-bit marks. The chance that
    # two of a million different sets get the same sum is 3 in 10⁸.
    marks = np.random.default_rng(0).integers(2**64, size=n_stations, dtype=np.uint64)
    sums = np.append(np.uint64(0), marks[stations].cumsum())
    keys = sums[starts + counts] - sums[starts]
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    users: Any = np.zeros(first.size, weights.dtype)
    np.add.at(users, group, weights)
    users, first = users[first.argsort()], np.sort(first)
    entries = _slices(starts[first], counts[first])
    ends = np.append(0, counts[first].cumsum())
    table = np.ones(entries.size, bool), stations[entries], ends
    covers = sparse.csr_array(table, shape=(first.size, n_stations))
    return Regions(covers.sorted_indices(), users)


def _slices(starts: Integers, lengths: Integers) -> Integers:
    """The indices in all these slices of an array, one slice after another."""
    shifts = (starts + lengths - lengths.cumsum()).repeat(lengths.astype(np.intp))
    return np.asarray(np.arange(shifts.size) + shifts)


def _user_weights(users: ArrayLike, weights: ArrayLike | None) -> Integers | Floats:
    _checks.same_labels(users=users, weights=weights)
    if not (count := len(np.asarray(users))):
        raise ValueError("users is empty: it needs at least one position (x, y)")
    if weights is None:
        return np.ones(count, np.int64)
    return _weights("weights", weights, count, "user")


def _weights(name: str, values: ArrayLike, count: int, each: str) -> Integers | Floats:
    """Checked weights, which stay whole numbers if they are given so."""
    weights = _checks.vector(name, values)
    if weights.size != count or not 0 < weights.sum() < np.inf:
        raise ValueError(
            f"{name} needs a number for each {each} ({count:,}), and not all 0. Got "
            f"{weights.size:,} that sum to {weights.sum():g}"
        )
    is_whole = np.asarray(values).dtype.kind in "iu"
    return weights.astype(np.int64) if is_whole else weights.copy()


def _cells(regions: Regions) -> list[Integers]:
    """For each station, the regions that it covers."""
    columns = regions.covers.tocsc()
    return np.split(columns.indices.astype(np.int64), columns.indptr[1:])[:-1]


def _n_stations(regions: object) -> int:
    if not isinstance(regions, Regions):
        raise TypeError(
            "regions must come from coverage_regions, sinr_regions or time_regions, "
            f"got {regions!r:.60}"
        )
    return int(regions.covers.shape[1])

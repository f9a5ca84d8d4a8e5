"""Who hears whom on a map with interference.

Users are taken in small tiles. The stations that matter to a tile are summed exactly
for each of its users. The others are summed once, at its centre.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree, cKDTree
from tqdm import tqdm

from geocache import _checks
from geocache._checks import Floats, Integers, Seed
from geocache.networks.radio import Link, from_db
from geocache.networks.sites import _MAX_PAIRS

_TILE = 500  # users, at most
_EXACT = 32  # stations of each band, at least
_FAR_ERROR = 0.1  # of noise plus interference, at worst; most of it cancels
_CLOSEST = 0.01  # km: nearer than this, the path loss stays as it is
_LUCK = 3.5  # standard deviations of shadowing that a far station is allowed


class Reception:
    """Each pair of a user and a covering station, in no order, with its SINR."""

    def __init__(
        self,
        xy: ArrayLike,
        users: ArrayLike,
        link: Link | Sequence[Link],
        threshold: float,
        bands: ArrayLike | None,
        load: float,
        shadowing_db: float,
        rng: Seed,
    ) -> None:
        _checks.same_labels(xy=xy, link=link, bands=bands)
        self.xy, self.users = _checks.points("xy", xy), _checks.points("users", users)
        links = _checks.each_station("link", link, len(self.xy)).tolist()
        if not all(isinstance(one, Link) for one in links):
            raise TypeError(
                f"link must be a Link, or one for each station: {link!r:.60}"
            )
        self.threshold = _checks.threshold(threshold)
        self.load = _checks.finite("load", load)
        if not 0 <= self.load <= 1:
            raise ValueError(f"load must be from 0 to 1, got {load}. For 30%, pass 0.3")
        if not 0 <= _checks.finite("shadowing_db", shadowing_db) <= 30:
            raise ValueError(f"shadowing_db must be from 0 to 30, got {shadowing_db}")
        self.sigma = shadowing_db * math.log(10) / 10  # of the natural logarithm
        self.generator = _checks.generator(rng)
        self._tabulate(links)
        self._refuse_metres(max((k.radius(threshold) for k in set(links)), default=0))
        self.user, self.station, self.sinr = self._pairs(_bands(bands, len(self.xy)))

    def _tabulate(self, links: list[Link]) -> None:
        """Each station's radio, in the form that is quickest to compute with."""
        radios = {
            one: (one.received_dbm(1), one.noise_dbm, one.beta, one.bandwidth_hz)
            for one in set(links)
        }
        table = np.reshape([radios[one] for one in links], (-1, 4)).T.copy()
        at_1km_dbm, noise_dbm, beta, self.bandwidth = table
        self.noise = from_db(noise_dbm)  # all powers are in mW
        # Single precision is several times faster, and good to a few millionths.
        is_large = len(self.xy) * len(self.users) > 1e6
        fits = (at_1km_dbm + 20 * beta < 200).all() and (noise_dbm > -200).all()
        self.number = np.float32 if is_large and fits else np.float64
        self.log_at_1km = (at_1km_dbm * math.log(10) / 10).astype(self.number)
        self.half_beta = (beta / 2).astype(self.number)
        self.xy = np.asfortranarray(self.xy)  # it is read a column at a time

    def _refuse_metres(self, reach: float) -> None:
        if len(self.xy) and len(self.users):
            some = self.users[:: 1 + len(self.users) // 2000]
            least, usual = np.quantile(KDTree(self.xy).query(some)[0], [0.05, 0.5])
            if least > reach and usual > 20:
                raise ValueError(
                    f"half of the users are over {usual:,.0f} km from every station, "
                    f"but the link reaches only {reach:.2g} km. xy and users must be "
                    "in kilometres, on the same map: divide metres by 1000"
                )

    def _pairs(self, bands: list[Integers]) -> tuple[Integers, Integers, Floats]:
        none = np.zeros(0, np.int64)
        found, n_pairs = [(none, none, np.zeros(0))], 0
        with tqdm(total=len(self.users), unit=" users", delay=3, leave=False) as bar:
            for tile in _tiles(self.users):
                centre = self.users[tile].mean(axis=0)
                users, xy = self.users[tile] - centre, self.xy - centre
                spread = np.hypot(*users.T).max()
                km = np.sqrt(xy[:, 0] ** 2 + xy[:, 1] ** 2, dtype=self.number)
                for band in bands:
                    near, from_afar = self._split(band, km[band], spread)
                    powers = self._power(near[:, None], self._squares(xy[near], users))
                    user, station, sinr = self._covering(near, powers, from_afar)
                    found.append((tile[user], station, sinr))
                    n_pairs += user.size
                if n_pairs > _MAX_PAIRS / 10:
                    raise ValueError(
                        f"threshold = {self.threshold:g} gives over {n_pairs:,} links, "
                        "which is too many to list: raise it, or take fewer users"
                    )
                bar.update(tile.size)
        user, station, sinr = map(np.concatenate, zip(*found, strict=True))
        return user, station, sinr

    def _squares(self, xy: Floats, users: Floats) -> Floats:
        """Squared distances, with a row for each station."""
        xy, users = xy.astype(self.number), users.astype(self.number, order="F")
        x, y = xy[:, :1] - users[:, 0], xy[:, 1:] - users[:, 1]
        return np.asarray(np.add(x * x, y * y, out=x))

    def _covering(
        self, near: Integers, powers: Floats, from_afar: float
    ) -> tuple[Integers, Integers, Floats]:
        if self.sigma:
            powers *= np.exp(self.sigma * self.generator.standard_normal(powers.shape))
        total = powers.sum(axis=0, dtype=np.float64) + from_afar
        # A first test without division leaves few pairs to work out.
        floor = self.noise[near].min() + self.load * total
        enough = 0.999 * floor / (1 / self.threshold + self.load)
        pairs = np.flatnonzero(powers >= enough.astype(self.number))
        row, user = np.divmod(pairs, total.size)
        own, station = powers[row, user], near[row]
        sinr = own / (self.noise[station] + self.load * (total[user] - own))
        covers = sinr >= self.threshold
        return user[covers], station[covers], sinr[covers]

    def _split(
        self, band: Integers, km: Floats, spread: float
    ) -> tuple[Integers, float]:
        """The stations to sum exactly, and the mean power of all the others."""
        if band.size <= _EXACT:
            return band, 0.0
        shifts = np.array([-spread, 0, spread], self.number)
        most, usual, least = self._power(band, np.add.outer(shifts, km).clip(0) ** 2)
        # No user of the tile has less noise and interference than this, on any link.
        floor = self.noise[band].min() + self.load * (least.sum() - least.max())
        errors = most - usual
        rising = np.sort(errors)
        n_far = np.count_nonzero(self.load * rising.cumsum() < _FAR_ERROR * floor)
        far = errors < rising[min(int(n_far), band.size - _EXACT)]
        far &= most < self.threshold * floor * math.exp(-_LUCK * self.sigma)
        return band[~far], float(usual[far].sum()) * math.exp(self.sigma**2 / 2)

    def _power(self, stations: Integers, squares: Floats) -> Floats:
        logs = np.log(np.maximum(squares, _CLOSEST**2, dtype=self.number))
        logs *= -self.half_beta[stations]
        logs += self.log_at_1km[stations]
        return np.asarray(np.exp(logs, out=logs))


def _bands(labels: ArrayLike | None, n_stations: int) -> list[Integers]:
    """The stations of each band."""
    if labels is not None and np.ndim(labels) == 0:
        raise TypeError(f"bands needs a label for each station, got {labels!r:.60}")
    members: dict[object, list[int]] = {}
    given = _checks.each_station("bands", labels, n_stations)
    for i, label in enumerate(given.tolist()):
        if labels is not None and str(label) in ("None", "nan", "<NA>"):
            raise ValueError(f"bands[{i}] is {label}, but every station needs a label")
        members.setdefault(label, []).append(i)
    return [np.array(band, np.int64) for band in members.values()]


def _tiles(users: Floats) -> Iterator[Integers]:
    """The users' rows, in compact groups."""
    nodes = [cKDTree(users, leafsize=_TILE).tree] if len(users) else []
    while nodes:
        if (node := nodes.pop()).lesser is not None:
            nodes += node.lesser, node.greater
        else:  # users at one and the same point cannot be halved
            rows = np.sort(node.indices).astype(np.int64)
            yield from np.array_split(rows, math.ceil(rows.size / _TILE))

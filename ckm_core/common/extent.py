"""A site's cells and stations, from the size and the degrees that a user knows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, as_array, as_number
from .geography import Origin, as_degrees, on_earth, to_metres

MAX_CELLS = 4_000_000  # 10 km by 10 km in cells of 5 m
# Metres. A station that is farther from its site was mistyped.
_FARTHEST_STATION = 100_000


def centred_axes(size: ArrayLike, cell: float) -> list[Array]:
    """The centres, in x and in y, of the fewest cells around (0, 0) that cover this size."""
    cell = as_number(cell, "cell (m)", above=0)
    sides = as_array(size, "size (m)")
    if sides.shape not in ((), (2,)) or sides.min() <= cell:
        raise ValueError(
            f"size must be a side, or a width and a height, in metres and larger than a cell of "
            f"{cell:g} m, not {size!r}."
        )
    each_way = np.ceil(np.resize(sides, 2) / cell / 2 - 0.5)
    nx, ny = (2 * each_way + 1).tolist()
    if nx * ny > MAX_CELLS:
        raise ValueError(
            f"The site would have {nx:,.12g} by {ny:,.12g} cells, and the limit is "
            f"{MAX_CELLS:,} in all. Use a smaller size, or a larger cell."
        )
    return [cell * np.arange(-count, count + 1) for count in each_way]


def stations_in_metres(stations: Mapping[str, ArrayLike | None], origin: Origin) -> Array:
    """x, y and height of each station, ``(K, 3)``; NaN for one that is None."""
    if not isinstance(stations, Mapping) or not stations:
        raise ValueError(
            'stations must be a dict, such as {"roof": (latitude, longitude, height)}.'
        )
    positions = np.full((len(stations), 3), np.nan)
    for position, (name, given) in zip(positions, stations.items(), strict=True):
        if given is None:
            continue
        place = as_array(given, f"Station {name!r} (latitude, longitude, height)", (3,))
        degrees = as_degrees([place[:2]], f"Station {name!r}")
        if not _is_near(degrees, origin):
            swapped = _is_near(degrees[:, ::-1], origin)
            raise ValueError(
                f"Station {name!r} is over {_FARTHEST_STATION // 1000} km from the site. "
                + ("One of the two looks swapped: give" if swapped else "Give")
                + " degrees, latitude first."
            )
        position[:] = *to_metres(degrees, origin)[0], place[2]
    return positions


def _is_near(degrees: Array, origin: Origin) -> bool:
    if not on_earth(degrees).all():
        return False
    return bool(np.linalg.norm(to_metres(degrees, origin)) <= _FARTHEST_STATION)

"""From readings at points to one mean in each cell, on a grid around them."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...common.checks import Array, Indices, Mask
from ...common.extent import MAX_CELLS
from ..limits import MAX_FIELDS
from .positions import as_complex

# Metres of map around the readings when a UAV may go anywhere on it.
_MARGIN = 25.0


def cells_around(points: Array, cell: float, reach: float) -> tuple[Array, Array, Mask, Indices]:
    """Centres x and y at multiples of ``cell``, the cells within reach, and each point's cell."""
    steps = np.floor(points / cell + 0.5)
    margin = np.ceil((reach if np.isfinite(reach) else _MARGIN) / cell)
    low = steps.min(axis=0) - margin
    high = steps.max(axis=0) + margin
    nx, ny = high - low + 1
    if not nx * ny <= MAX_CELLS:
        raise ValueError(
            f"The map would cover {nx * cell / 1e3:.4g} km by {ny * cell / 1e3:.4g} km, "
            f"which is {nx * ny:,.12g} cells of {cell:g} m, and the limit is {MAX_CELLS:,}. "
            "Remove stray positions, read one site at a time, or use a larger cell."
        )
    x = cell * np.arange(low[0], high[0] + 1)
    y = cell * np.arange(low[1], high[1] + 1)
    column, row = (steps - low).astype(np.intp).T
    empty = np.ones((len(y), len(x)), dtype=bool)
    empty[row, column] = False
    return x, y, distance_transform_edt(empty) <= reach / cell + 1e-9, row * len(x) + column


class Grid:
    """The cells that hold a point. ``cell_of`` is each point's number among those."""

    def __init__(self, points: Array, numbers: Indices) -> None:
        self._visited, self.cell_of = np.unique(numbers, return_inverse=True)
        self._points = points

    def mean_points(self) -> Array:
        """Where in each cell the readings were taken. A position that repeats counts once."""
        _, first = np.unique(as_complex(self._points), return_index=True)
        cells = self.cell_of[first]
        sums = np.column_stack([np.bincount(cells, axis) for axis in self._points[first].T])
        return sums / np.bincount(cells)[:, None]

    def mean_gains(self, row: Indices, station: Indices, gain_db: Array, count: int) -> Array:
        """The mean power in each cell, in dB: ``(count, cells)``, NaN where there is none."""
        size = count * len(self._visited)
        if size > MAX_FIELDS:
            raise ValueError(
                f"{count:,} stations in {len(self._visited):,} cells are over the limit of "
                f"{MAX_FIELDS:,} gains. List only the stations that you need."
            )
        index = station * len(self._visited) + self.cell_of[row]
        total_power = np.bincount(index, weights=10 ** (gain_db / 10), minlength=size)
        readings = np.bincount(index, minlength=size)
        with np.errstate(invalid="ignore"):  # 0 / 0 is the NaN that is meant
            mean_power = total_power / readings
            return 10 * np.log10(mean_power).reshape(count, -1)

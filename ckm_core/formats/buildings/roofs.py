"""From footprints in metres to a grid of roof heights."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.checks import Array, Mask
from ...common.extent import MAX_CELLS
from ...site import Site
from .footprint import Footprint, height_of, is_part

# Metres of roofs around the site and its stations, and how far out a station draws the grid.
_MARGIN = 50.0
_FARTHEST_STATION = 500.0
# Metres. A strip of an outline that is narrower than this is a slip in drawing its parts.
_SLIVER = 0.5


@dataclass(frozen=True)
class Block:
    """An area with one flat roof, whose height is None if nothing tells it."""

    shape: Geometry
    height: float | None


def blocks_of(footprints: list[Footprint]) -> Iterator[Block]:
    """An outline's height is that of its highest point, so its parts take its place."""
    outlines = [Block(f.shape, height_of(f.tags)) for f in footprints if not is_part(f.tags)]
    parts = [Block(f.shape, height_of(f.tags)) for f in footprints if is_part(f.tags)]
    tree = shapely.STRtree([part.shape for part in parts])
    housed = set()
    for outline in outlines:
        inside = [
            number
            for number in tree.query(outline.shape, "intersects")
            if outline.shape.intersection(parts[number].shape).area > parts[number].shape.area / 2
        ]
        housed.update(inside)
        yield _uncovered(outline, [parts[number] for number in inside])
    # A part with no height has that of its outline.
    yield from (part for number, part in enumerate(parts) if part.height or number not in housed)


def _uncovered(outline: Block, parts: list[Block]) -> Block:
    """What is left of an outline beside those of its parts that have heights."""
    heights = [part.height for part in parts if part.height]
    if not heights:
        return outline
    covered = shapely.union_all([part.shape for part in parts if part.height])
    # A tower with no height of its own may stand on a podium that has one.
    covered -= shapely.union_all([part.shape for part in parts if not part.height])
    rest = outline.shape.difference(covered)
    rest &= rest.buffer(-_SLIVER / 2).buffer(_SLIVER, join_style="mitre")
    if rest.is_empty and max(heights) < 0.9 * (outline.height or 0):
        return outline  # the part that is as tall as the outline says was never drawn
    return Block(rest, outline.height)


class RoofGrid:
    """Cells of about 1 m, a whole number of them to each cell of the site, and a margin.

    Attributes:
        x: Cell centres; ``y`` likewise.
        area: The rectangle that the cells cover.
    """

    def __init__(self, site: Site) -> None:
        low, high = site.bounds
        stations = np.clip(site.stations[:, :2], low - _FARTHEST_STATION, high + _FARTHEST_STATION)
        covered = np.vstack([site.bounds, stations])
        before = np.ceil((low - np.nanmin(covered, axis=0) + _MARGIN) / site.cell_size)
        after = np.ceil((np.nanmax(covered, axis=0) - high + _MARGIN) / site.cell_size)
        counts = before + site.shape[::-1] + after
        finest = np.floor(np.sqrt(MAX_CELLS / counts.prod()))
        self._split = int(max(1, min(np.round(site.cell_size.min()), finest)))
        self._size = site.cell_size / self._split
        self._site = site
        self._before = before.astype(int) * self._split

        corner = low - before * site.cell_size
        self.x, self.y = (
            start + size * (np.arange(count * self._split) + 0.5)
            for start, size, count in zip(corner, self._size, counts, strict=True)
        )
        self.area = shapely.box(*corner, *(corner + counts * site.cell_size))

    def heights(self, blocks: Iterable[Block], assumed_height: float) -> Array:
        """The highest roof over each cell's centre.

        A roof that reaches the flight level fills every cell that it touches, however thin it is.
        """
        heights = np.zeros((len(self.y), len(self.x)))
        for block in blocks:
            if block.shape.is_empty:
                continue
            height = block.height or assumed_height
            low, high = np.reshape(block.shape.bounds, (2, 2))
            x_range, y_range = np.transpose([low - self._size, high + self._size])
            columns = slice(*self.x.searchsorted(x_range).tolist())
            rows = slice(*self.y.searchsorted(y_range).tolist())
            x, y = np.meshgrid(self.x[columns], self.y[rows])
            under = shapely.intersects_xy(block.shape, x, y)
            if height >= self._site.altitude:
                under[~under] = self._touched(block.shape, x[~under], y[~under])
            heights[rows, columns] = np.maximum(heights[rows, columns], under * height)
        return heights

    def _touched(self, shape: Geometry, x: Array, y: Array) -> Mask:
        # Squares are slow to make, so only the cells beside a wall get one.
        touched = shapely.intersects_xy(shape.buffer(self._size.max()), x, y)
        centres = np.column_stack([x[touched], y[touched]])
        squares = shapely.box(*(centres - self._size / 2).T, *(centres + self._size / 2).T)
        shapely.prepare(shape)
        touched[touched] = shapely.intersects(shape, squares)
        return touched

    def highest_in_site_cells(self, heights: Array) -> Array:
        ny, nx = self._site.shape
        column, row = self._before.tolist()
        on_site = heights[row : row + ny * self._split, column : column + nx * self._split]
        return on_site.reshape(ny, self._split, nx, self._split).max(axis=(1, 3))

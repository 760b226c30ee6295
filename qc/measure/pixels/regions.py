"""Connected regions of a mask that is only ever seen one chunk at a time."""

import heapq
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Generic, TypeVar

import cv2
import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from rasterio.features import shapes

from qc.formats.pixels import Mask
from rules.evidence.pixels import Patch

D = TypeVar("D")
Labels = NDArray[np.int32]
Box = tuple[slice, slice]

LISTED = 20  # closed regions that are kept whole; the others are only counted

_NO_REGION = -1
_FASTEST_COMPRESSION = 1


@dataclass(frozen=True, slots=True)
class Piece(Generic[D]):
    """The part of a region that lies in one chunk."""

    row: int
    column: int
    shape: tuple[int, int]
    pixels: int
    packed: bytes | None  # None: the whole box
    detail: D

    def polygons(self) -> list[shapely.Geometry]:
        """Its outline along the pixel edges, in columns and rows of the tile."""
        height, width = self.shape
        if self.packed is None:
            return [shapely.box(self.column, self.row, self.column + width, self.row + height)]
        bits = np.frombuffer(zlib.decompress(self.packed), np.uint8)
        mask = np.unpackbits(bits, count=height * width).reshape(self.shape)
        found = shapes(mask, mask=mask, transform=Affine.translation(self.column, self.row))
        return [shapely.geometry.shape(polygon) for polygon, _ in found]


@dataclass
class Region(Generic[D]):
    """Pixels that are connected through their sides or corners."""

    pieces: list[Piece[D]]
    edge_pixels: int = 0  # how many lie on the tile's edge
    takes_corner: bool = False

    @property
    def pixels(self) -> int:
        """Its size."""
        return sum(piece.pixels for piece in self.pieces)

    def patch(self) -> Patch:
        """Its size and outline, as evidence."""
        polygons = [polygon for piece in self.pieces for polygon in piece.polygons()]
        return Patch(self.pixels, shapely.union_all(polygons).wkb_hex)


@dataclass(frozen=True)
class ChunkRegions(Generic[D]):
    """The regions of one chunk. Those that touch its border may go on in the next."""

    row: int
    column: int
    open: list[Piece[D]]
    # Top, bottom, left and right: each pixel's position in `open`, or _NO_REGION.
    borders: tuple[Labels, Labels, Labels, Labels]
    closed: list[Piece[D]]
    closed_count: int
    closed_pixels: int


def find_regions(
    mask: Mask,
    row: int,
    column: int,
    describe: Callable[[Labels, int, Box], D],
    least_closed: int = 1,
) -> ChunkRegions[D]:
    """Label a chunk's mask. `describe` gets the labels, and each kept piece's label and box."""
    count, found, stats, _ = cv2.connectedComponentsWithStats(mask, connectivity=8)
    labels = np.asarray(found, np.int32)

    def piece(label: int) -> Piece[D]:
        x, y, width, height, pixels = stats[label].tolist()
        box = (slice(y, y + height), slice(x, x + width))
        packed = None
        if pixels < width * height:
            packed = zlib.compress(
                np.packbits(labels[box] == label).tobytes(), _FASTEST_COMPRESSION
            )
        detail = describe(labels, label, box)
        return Piece(row + y, column + x, (height, width), pixels, packed, detail)

    top = labels[0]
    bottom = labels[-1]
    left = labels[:, 0]
    right = labels[:, -1]
    touching = np.unique(np.concatenate([top, bottom, left, right]))
    touching = touching[touching > 0]  # label 0 is the background
    position = np.full(count, _NO_REGION, np.int32)
    position[touching] = np.arange(touching.size)
    closed_sizes = np.where(position == _NO_REGION, stats[:, cv2.CC_STAT_AREA], 0)
    closed_sizes[0] = 0
    largest = np.argsort(-closed_sizes, kind="stable")[:LISTED]
    return ChunkRegions(
        row=row,
        column=column,
        open=[piece(int(label)) for label in touching],
        borders=(position[top], position[bottom], position[left], position[right]),
        closed=[piece(int(label)) for label in largest if closed_sizes[label] >= least_closed],
        closed_count=int(np.count_nonzero(closed_sizes)),
        closed_pixels=int(closed_sizes.sum()),
    )


@dataclass
class TileRegions(Generic[D]):
    """The regions of a whole tile."""

    at_edge: list[Region[D]] = field(default_factory=list)
    largest_inside: list[Region[D]] = field(default_factory=list)
    inside_count: int = 0
    inside_pixels: int = 0


class RegionJoiner(Generic[D]):
    """Joins the regions of a tile's chunks, which must arrive row by row, with a union-find."""

    def __init__(self, width: int, height: int) -> None:
        self._width = width
        self._height = height
        self._regions: list[Region[D]] = []
        self._parents: list[int] = []
        self._found: TileRegions[D] = TileRegions()
        # The last pixel row of the chunks above and of the present ones, with a pixel of padding.
        self._above = self._empty_row()
        self._below = self._empty_row()
        self._row: int | None = None  # where the present chunks begin
        self._next_row: int | None = None
        # The right border of the last chunk, and the column that follows it.
        self._last_right: Labels | None = None
        self._next_column = 0

    def add(self, chunk: ChunkRegions[D]) -> None:
        """Take the next chunk that has any region."""
        first = len(self._regions)
        self._regions += [Region([piece]) for piece in chunk.open]
        self._parents += range(first, len(self._regions))
        top, bottom, left, right = (
            np.where(border == _NO_REGION, _NO_REGION, border + first) for border in chunk.borders
        )
        end_column = chunk.column + top.size
        end_row = chunk.row + left.size

        if chunk.row != self._row:
            self._begin_row(chunk.row, end_row)
        self._join(top, self._above[chunk.column : end_column + 2])
        if self._last_right is not None and self._next_column == chunk.column:
            self._join(left, np.pad(self._last_right, 1, constant_values=_NO_REGION))
        self._below[chunk.column + 1 : end_column + 1] = bottom
        self._last_right = right
        self._next_column = end_column

        at_left = chunk.column == 0
        at_right = end_column == self._width
        if chunk.row == 0:
            self._count_edge(top, starts_in_corner=at_left, ends_in_corner=at_right)
        if end_row == self._height:
            self._count_edge(bottom, starts_in_corner=at_left, ends_in_corner=at_right)
        if at_left:
            self._count_edge(left)
        if at_right:
            self._count_edge(right)

        self._found.inside_count += chunk.closed_count
        self._found.inside_pixels += chunk.closed_pixels
        self._list_inside(Region([piece]) for piece in chunk.closed)

    def finish(self) -> TileRegions[D]:
        """All regions, once every chunk is in."""
        roots = []
        for id, region in enumerate(self._regions):
            whole = self._regions[self._root(id)]
            if whole is region:
                roots.append(region)
            else:
                whole.pieces += region.pieces
                whole.edge_pixels += region.edge_pixels
                whole.takes_corner |= region.takes_corner
        inside = [region for region in roots if not region.edge_pixels]
        self._found.at_edge = [region for region in roots if region.edge_pixels]
        self._found.inside_count += len(inside)
        self._found.inside_pixels += sum(region.pixels for region in inside)
        self._list_inside(inside)
        return self._found

    def _empty_row(self) -> Labels:
        return np.full(self._width + 2, _NO_REGION, np.int32)

    def _begin_row(self, row: int, end_row: int) -> None:
        """Go on to another row of chunks. Rows without any region are skipped."""
        self._above = self._below if row == self._next_row else self._empty_row()
        self._below = self._empty_row()
        self._last_right = None
        self._row = row
        self._next_row = end_row

    def _count_edge(
        self, border: Labels, starts_in_corner: bool = False, ends_in_corner: bool = False
    ) -> None:
        """Credit the regions on a border that lies on the tile's edge."""
        ids, counts = np.unique(border[border != _NO_REGION], return_counts=True)
        for id, count in zip(ids.tolist(), counts.tolist(), strict=True):
            self._regions[id].edge_pixels += count
        if starts_in_corner and border[0] != _NO_REGION:
            self._regions[border[0]].takes_corner = True
        if ends_in_corner and border[-1] != _NO_REGION:
            self._regions[border[-1]].takes_corner = True

    def _list_inside(self, regions: Iterable[Region[D]]) -> None:
        candidates = [*self._found.largest_inside, *regions]
        self._found.largest_inside = heapq.nlargest(LISTED, candidates, key=attrgetter("pixels"))

    def _join(self, border: Labels, padded_neighbour: Labels) -> None:
        for shift in range(3):  # each pixel touches three across the border
            beside = padded_neighbour[shift : shift + border.size]
            both = (border != _NO_REGION) & (beside != _NO_REGION)
            for own, other in set(zip(border[both].tolist(), beside[both].tolist(), strict=True)):
                self._parents[self._root(own)] = self._root(other)

    def _root(self, id: int) -> int:
        while self._parents[id] != id:
            self._parents[id] = self._parents[self._parents[id]]
            id = self._parents[id]
        return id

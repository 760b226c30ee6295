"""Connected regions of a mask that is only ever seen one chunk at a time."""

import heapq
import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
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
        outline = shapely.union_all([p for piece in self.pieces for p in piece.polygons()])
        return Patch(self.pixels, outline.wkb_hex)


@dataclass(frozen=True)
class ChunkRegions(Generic[D]):
    """The regions of one chunk. Those that touch its border may go on in the next."""

    row: int
    column: int
    open: list[Piece[D]]
    # Top, bottom, left and right: each pixel's position in `open`, or -1.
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
        x, y, width, height, pixels = (int(value) for value in stats[label])
        box = slice(y, y + height), slice(x, x + width)
        packed = None
        if pixels < width * height:
            packed = zlib.compress(np.packbits(labels[box] == label).tobytes(), 1)
        detail = describe(labels, label, box)
        return Piece(row + y, column + x, (height, width), pixels, packed, detail)

    top, bottom, left, right = labels[0], labels[-1], labels[:, 0], labels[:, -1]
    touching = np.unique(np.concatenate([top, bottom, left, right]))
    touching = touching[touching > 0]
    position = np.full(count, -1, np.int32)
    position[touching] = np.arange(touching.size)
    sizes = np.where(position < 0, stats[:, cv2.CC_STAT_AREA], 0)
    sizes[0] = 0
    largest = np.argsort(-sizes, kind="stable")[:LISTED]
    return ChunkRegions(
        row=row,
        column=column,
        open=[piece(int(label)) for label in touching],
        borders=(position[top], position[bottom], position[left], position[right]),
        closed=[piece(int(label)) for label in largest if sizes[label] >= least_closed],
        closed_count=int(np.count_nonzero(sizes)),
        closed_pixels=int(sizes.sum()),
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
        self._width, self._height = width, height
        self._regions: list[Region[D]] = []
        self._parents: list[int] = []
        self._found: TileRegions[D] = TileRegions()
        # The last pixel row of the chunks above and of the present ones, with a pixel of padding.
        self._above = self._below = np.full(width + 2, -1, np.int32)
        self._row = self._next_row = -1
        self._left: tuple[int, Labels] | None = None  # the column that comes next, and its border

    def add(self, chunk: ChunkRegions[D]) -> None:
        """Take the next chunk that has any region."""
        first = len(self._regions)
        self._regions += [Region([piece]) for piece in chunk.open]
        self._parents += range(first, len(self._regions))
        top, bottom, left, right = (np.where(b < 0, -1, b + first) for b in chunk.borders)
        x, width, height = chunk.column, top.size, left.size

        if chunk.row != self._row:
            empty = np.full(self._width + 2, -1, np.int32)
            self._above = self._below if chunk.row == self._next_row else empty.copy()
            self._below, self._left = empty, None
            self._row, self._next_row = chunk.row, chunk.row + height
        self._join(top, self._above[x : x + width + 2])
        if self._left and self._left[0] == x:
            self._join(left, np.pad(self._left[1], 1, constant_values=-1))
        self._below[x + 1 : x + width + 1] = bottom
        self._left = x + width, right

        at_left, at_right = x == 0, x + width == self._width
        for border, on_edge, corners in (
            (top, chunk.row == 0, (at_left, at_right)),
            (bottom, chunk.row + height == self._height, (at_left, at_right)),
            (left, at_left, (False, False)),
            (right, at_right, (False, False)),
        ):
            if on_edge:
                for id, count in zip(
                    *np.unique(border[border >= 0], return_counts=True), strict=True
                ):
                    self._regions[id].edge_pixels += int(count)
                for id, is_corner in zip(border[[0, -1]], corners, strict=True):
                    if is_corner and id >= 0:
                        self._regions[id].takes_corner = True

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

    def _list_inside(self, regions: Iterable[Region[D]]) -> None:
        candidates = [*self._found.largest_inside, *regions]
        self._found.largest_inside = heapq.nlargest(LISTED, candidates, key=lambda r: r.pixels)

    def _join(self, border: Labels, padded_neighbour: Labels) -> None:
        for shift in range(3):
            beside = padded_neighbour[shift : shift + border.size]
            both = (border >= 0) & (beside >= 0)
            for a, b in set(zip(border[both].tolist(), beside[both].tolist(), strict=True)):
                self._parents[self._root(a)] = self._root(b)

    def _root(self, id: int) -> int:
        while self._parents[id] != id:
            self._parents[id] = self._parents[self._parents[id]]
            id = self._parents[id]
        return id

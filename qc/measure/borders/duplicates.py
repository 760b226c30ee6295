"""Tiles that show the same picture in different places."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from qc.measure.borders.edge import Floats
from rules.evidence.tile import TileEvidence

_LEAST_ALIKE = 0.8  # the correlation of two fingerprints; different ground stays below 0.3
_KEY_BITS = 16  # signs in each key. Only tiles that share a key are compared.
_SAME_PLACE = 0.5  # of a tile's area. Such tiles should look alike.


def find_duplicates(tiles: Iterable[TileEvidence]) -> tuple[tuple[str, ...], ...]:
    """The names in each group of tiles that are copies of one another."""
    groups: list[list[TileEvidence]] = []
    by_key: dict[tuple[int, int], list[int]] = defaultdict(list)
    for tile in tiles:
        if not (tile.footprint and tile.known_pixels and tile.pixels.fingerprint):
            continue
        own = _unit(tile)
        keys = _keys(own)
        candidates = sorted({number for key in keys for number in by_key.get(key, ())})
        alike = (n for n in candidates if (own * _unit(groups[n][0])).sum() >= _LEAST_ALIKE)
        number = next(alike, None)
        if number is None:
            for key in keys:
                by_key[key].append(len(groups))
            groups.append([tile])
        elif not _same_place(tile, groups[number][0]):
            groups[number].append(tile)
    return tuple(tuple(tile.name for tile in group) for group in groups if len(group) > 1)


def _unit(tile: TileEvidence) -> Floats:
    steps = np.frombuffer(tile.pixels.fingerprint or b"", np.int8).astype(np.float32)
    return np.asarray(steps / np.sqrt(np.square(steps).sum()), np.float32)


def _keys(steps: Floats) -> list[tuple[int, int]]:
    """Each key takes its signs from all over the tile, so that a part without detail fills none."""
    signs = (steps > 0).reshape(_KEY_BITS, -1)
    values = (signs << np.arange(_KEY_BITS)[:, None]).sum(axis=0)
    return [(position, value) for position, value in enumerate(values.tolist()) if value]


def _same_place(tile: TileEvidence, other: TileEvidence) -> bool:
    assert tile.footprint is not None
    return bool((tile.footprint & other.footprint).area > _SAME_PLACE * tile.footprint.area)

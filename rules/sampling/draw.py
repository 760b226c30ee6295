"""A random draw that anyone can repeat: it rests on SHA-256 and whole numbers alone."""

import hashlib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Stratum:
    """A part of the lot, and how many tiles to draw from it."""

    name: str
    tiles: tuple[str, ...]
    n: int


def labels_of(paths: Sequence[str]) -> dict[str, str]:
    """What each tile is called in the draw: its file name, or its path if names repeat.

    File names alone give both parties the same sample however their folders are arranged.
    """
    names = {path: path.rpartition("/")[2] for path in paths}
    unique = len(set(names.values())) == len(names)
    return {p: unicodedata.normalize("NFC", name if unique else p) for p, name in names.items()}


def draw(strata: Sequence[Stratum], seed: int) -> list[str]:
    """From each stratum, the tiles whose SHA-256 of "SEED:NAME" is lowest."""
    labels = labels_of([path for stratum in strata for path in stratum.tiles])

    def ticket(path: str) -> bytes:
        return hashlib.sha256(f"{seed}:{labels[path]}".encode()).digest()

    return sorted(path for s in strata for path in sorted(s.tiles, key=ticket)[: s.n])


def by_block(blocks: Mapping[str, Sequence[str]], n: int, least: int = 0) -> list[Stratum]:
    """Share out the sample in proportion, after giving each block its least number.

    Each further tile goes to the block that is furthest below its share; on a tie, to the first
    by name.
    """
    names = sorted(blocks)
    sizes = [len(blocks[name]) for name in names]
    total, shares = sum(sizes), [min(size, least) for size in sizes]
    for _ in range(n - sum(shares)):
        shortfalls = [size * n - share * total for size, share in zip(sizes, shares, strict=True)]
        shares[shortfalls.index(max(shortfalls))] += 1
    return [Stratum(name, tuple(blocks[name]), s) for name, s in zip(names, shares, strict=True)]


def by_area(centres: Mapping[str, tuple[int, int]], n: int, name: str = "") -> list[Stratum]:
    """Halve the lot along its longer side, again and again, until a part needs two tiles or one."""
    if n <= 2:
        return [Stratum(name or "all", tuple(centres), n)]
    xs, ys = zip(*centres.values(), strict=True)
    axis = int(max(ys) - min(ys) > max(xs) - min(xs))
    order = sorted(centres, key=lambda path: (centres[path][axis], centres[path][1 - axis], path))
    cut = (len(order) * (n // 2) + n // 2) // n
    halves = (order[:cut], n // 2, "WS"[axis]), (order[cut:], n - n // 2, "EN"[axis])
    return [
        stratum
        for paths, share, side in halves
        for stratum in by_area({path: centres[path] for path in paths}, share, name + side)
    ]

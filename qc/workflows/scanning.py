"""Running the pass over the pixels on many tiles."""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from qc.formats.checksum import sha256_of
from qc.formats.raster import UnreadableError
from qc.formats.stamp import stamp_of
from qc.measure.pixels.chunks import chunk_plan
from qc.measure.pixels.heights import HeightScan, scan_heights
from qc.measure.pixels.scan import Scan, ScanBuilder, scan_span
from qc.runtime.workers import Workers
from qc.workflows.survey import Tile
from rules.evidence.header import Header
from rules.evidence.tile import ReadFailure

Advance = Callable[[int], None]

_CHANGED = ReadFailure("The file changed while it was read; check again.", damaged=False)


@dataclass(frozen=True)
class Reading:
    """What reading all of a file gave."""

    sha256: str | None
    scan: Scan | None = None
    failure: ReadFailure | None = None
    heights: HeightScan | None = None


def read_tiles(tiles: Sequence[Tile], workers: Workers) -> Generator[Reading, None, None]:
    """Checksum and measure each tile, in order.

    A small tile is one task. A large one is a task for each span, so that a lot of one tile
    still keeps every worker busy.
    """
    headers = [tile.evidence.known_header for tile in tiles]
    total = sum(header.width * header.height for header in headers if header)
    spans = [chunk_plan(h).spans if h and not _holds_heights(h) else [] for h in headers]
    with workers.progress("Measuring", total, "px") as bar:
        # A cluster cannot move the bar, so there it moves tile by tile.
        advance = _no_progress if workers.cluster else bar

        def tasks() -> Iterator[Callable[[], Any]]:
            for tile, header, own in zip(tiles, headers, spans, strict=True):
                path = tile.file.path
                if header and len(own) > 1:
                    yield partial(_checksum, path)
                    yield from (partial(_span, path, header, span, advance) for span in own)
                elif tile.stamp:
                    yield partial(_whole, path, header, own, advance)

        results = (workers.cluster or workers).run(tasks())
        for tile, header, own in zip(tiles, headers, spans, strict=True):
            if header and len(own) > 1:
                reading = _assemble(next(results), header, islice(results, len(own)))
            else:
                reading = next(results) if tile.stamp else Reading(None, failure=_CHANGED)
            if header and workers.cluster:
                bar(header.width * header.height)
            if header is None:
                yield replace(reading, failure=tile.evidence.failure)
            elif stamp_of(tile.file.path) == tile.stamp:
                yield reading
            else:
                yield Reading(None, failure=_CHANGED)


def _no_progress(_: int) -> None:
    """Stands in for a progress bar."""


def _holds_heights(header: Header) -> bool:
    return header.bands.layout == "pan" and header.bands.dtype.startswith(("float", "int"))


def _checksum(path: Path) -> str | None:
    try:
        return sha256_of(path)
    except OSError:
        return None


def _span(path: Path, header: Header, span: range, advance: Advance) -> Any:
    try:
        return scan_span(path, header, span, advance)
    except UnreadableError as error:
        return error.failure


def _whole(path: Path, header: Header | None, spans: list[range], advance: Advance) -> Reading:
    if header is None:
        return Reading(_checksum(path))
    if _holds_heights(header):
        try:
            return Reading(_checksum(path), heights=scan_heights(path, header))
        except UnreadableError as error:
            return Reading(_checksum(path), failure=error.failure)
    return _assemble(_checksum(path), header, (_span(path, header, s, advance) for s in spans))


def _assemble(sha256: str | None, header: Header, parts: Iterator[Any]) -> Reading:
    builder, failure = ScanBuilder(header), None
    for part in parts:
        if isinstance(part, ReadFailure):
            failure = failure or part
        elif failure is None:
            builder.add(part)
    if failure is None and sha256 is None:
        failure = ReadFailure("The file could not be read for its checksum.", damaged=False)
    if failure or not header.bands.measurable:
        return Reading(sha256, None, failure)
    return Reading(sha256, builder.finish())

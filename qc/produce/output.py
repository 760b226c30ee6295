"""What `rectify` and `produce` share: options, the output folder, its log, and writing."""

import hashlib
import json
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any, Literal

import numpy as np

from qc.engine.finish import ToneCurve
from qc.engine.grid import Grid
from qc.engine.previews import Preview
from qc.engine.sampler import Interpolation
from qc.engine.sources import Source
from qc.formats import atomic
from qc.formats.checksum import glance_at
from qc.formats.ortho_writer import BLOCK, Compression, Storage, job_of, write_ortho
from qc.formats.pixels import Pixels
from qc.formats.result_folder import locked
from qc.measure.flight.frames import Flight, Geometry
from qc.runtime.workers import Workers
from qc.version import VERSION
from rules.errors import InputError
from rules.evidence.header import BAND_NAMES, BandLayout
from rules.wording import counted, listed, number

_FINEST = 10  # output pixels per frame pixel, along a side
_FEWEST_PIXELS = 8


@dataclass(frozen=True)
class Output:
    """How orthophotos are made and stored."""

    res: float | None = None
    interp: Interpolation = "bilinear"
    compress: Compression = "lzw"
    overviews: bool = True
    bands: BandLayout | None = None
    bits: Literal[8, 16] | None = None
    tone: tuple[float, float, float] | None = None


@dataclass(frozen=True)
class Made:
    """The files of a run, and what it assumed."""

    files: tuple[Path, ...]
    kept: int  # how many were there from an interrupted run
    notes: tuple[str, ...]
    mosaic: Path | None = None

    def remarks(self) -> list[str]:
        """What the user should be told."""
        resumed = [f"Resumed: {counted(self.kept, 'file')} kept."] if self.kept else []
        return [*(f"Note: {note}" for note in self.notes), *resumed]


def resolution_for(flight: Flight, res: float | None) -> float:
    """The pixel size, unless it would give an absurdly large or small image."""
    gsd = median(source.gsd_m for source in flight.sources)
    if res is None:
        if flight.sources[0].frame:
            raise InputError(f"Give the pixel size with --res. The frames have {number(gsd)} m.")
        return float(f"{gsd:.6g}")
    west, south, east, north = flight.sources[0].footprint.bounds
    width, height = (east - west) / res, (north - south) / res
    if res < gsd / _FINEST or not max(width, height) >= _FEWEST_PIXELS:
        raise InputError(
            f"--res {res:g} would make one frame {width:,.0f} × {height:,.0f} px, but the frames' "
            f"own pixels measure {number(gsd)} m. The unit is metres."
        )
    return res


def storage_for(flight: Flight, output: Output) -> Storage:
    """The output's format, without its job."""
    bands = flight.sources[0].header.bands
    deep = bands.dtype == "uint16"
    if not deep and (output.bits == 16 or output.tone):
        raise InputError("The frames have 8 bits, so --bits 16 and --tone have no effect.")
    if output.tone and (
        output.bits == 16 or not 0 <= output.tone[0] < output.tone[1] or output.tone[2] <= 0
    ):
        raise InputError("--tone takes BLACK below WHITE and a positive GAMMA, and gives 8 bits.")
    dtype = "uint16" if deep and output.bits != 8 and not output.tone else "uint8"
    if output.compress == "jpeg" and dtype == "uint16":
        raise InputError("JPEG holds 8 bits; add --bits 8, or use lzw or deflate.")
    return Storage(flight.crs, bands.layout, dtype, output.compress, output.overviews)


def tone_for(
    flight: Flight, output: Output, previews: Callable[[], Sequence[Preview]]
) -> ToneCurve | None:
    """The curve from 16 bits to 8, if one is needed: the user's, or one fitted to all frames."""
    if output.tone:
        return ToneCurve(*output.tone)
    if output.bits == 8 and flight.sources[0].header.bands.dtype == "uint16":
        return ToneCurve.fitted(preview.samples() for preview in previews())
    return None


def describe(paths: Sequence[Path]) -> list[dict[str, Any]]:
    """Inputs as the log lists them. `glance` is a checksum of size, start, middle and end."""
    return [
        {
            "path": str(path.absolute()),
            "bytes": path.stat().st_size,
            "modified": datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(),
            "glance": glance_at(path),
        }
        for path in paths
    ]


def geometry_files(geometry: Geometry, sources: Sequence[Source]) -> list[Path]:
    """The camera, orientation and terrain files."""
    terrain = sources[0].terrain
    tiles = [path for path, _, _ in terrain.files] if terrain else []
    return [*filter(None, (geometry.camera, geometry.orientation)), *tiles]


def job_id(*facts: object) -> str:
    """A short name for everything that an output's pixels depend on."""
    return hashlib.sha256(json.dumps([VERSION, *facts], default=str).encode()).hexdigest()[:24]


def already_made(jobs: dict[Path, str], inputs: Sequence[Path], overwrite: bool) -> set[Path]:
    """The outputs that this very job made earlier. Any other file in the way is an error."""
    existing = [path for path in jobs if path.exists()]
    protected = {path.resolve() for path in inputs}
    if clash := [str(path) for path in existing if path.resolve() in protected]:
        raise InputError(f"{listed(clash)} is an input; give --out another folder.")
    if overwrite:
        return set()
    if foreign := [path for path in existing if job_of(path) != jobs[path]]:
        raise exists_error(foreign)
    return set(existing)


def exists_error(paths: Sequence[Path]) -> InputError:
    """The refusal to replace earlier output."""
    names = listed((path.name for path in paths), 3)
    where = f"{paths[0].parent} already holds {counted(len(paths), 'output file')} ({names})"
    return InputError(f"{where}. Give --overwrite to replace them, or another --out.")


@contextmanager
def workplace(out: Path) -> Iterator[Path]:
    """Lock the output folder, and give a scratch folder in it that lasts as long."""
    scratch = out / ".scratch"
    with locked(out):
        shutil.rmtree(scratch, ignore_errors=True)
        try:
            yield scratch
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


def write_log(path: Path, command: str, settings: Sequence[Any], **facts: Any) -> None:
    """Write the production log."""
    log = {
        "format_version": 1,
        "command": command,
        "product_version": VERSION,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "settings": {key: value for part in settings for key, value in asdict(part).items()},
    }
    atomic.write_text(
        path, json.dumps(log | facts, indent=1, default=str, ensure_ascii=False) + "\n"
    )


def frame_facts(source: Source) -> dict[str, Any]:
    """A source as the log lists it."""
    frame = source.frame
    facts = {"id": source.id, "time": source.time, "gsd_m": round(source.gsd_m, 4)}
    if frame is None:
        return facts
    return facts | {"camera": frame.camera.name, "position": frame.position}


def write_grid(
    path: Path,
    grid: Grid,
    render: Callable[[Grid], Pixels | None],
    storage: Storage,
    workers: Workers,
    advance: Callable[[int], object] | None = None,
    after_rendering: Callable[[], object] = lambda: None,
) -> bool:
    """Render the blocks that reach into a grid, and write it. False if all is nodata."""

    def strips() -> Iterator[Pixels]:
        yield from _strips(grid, render, storage, workers, advance)
        after_rendering()

    return write_ortho(path, grid.shape[::-1], grid.transform, strips(), storage, workers.count)


def _strips(
    grid: Grid,
    render: Callable[[Grid], Pixels | None],
    storage: Storage,
    workers: Workers,
    advance: Callable[[int], object] | None,
) -> Iterator[Pixels]:
    """The file's own rows of blocks, cut from those of the endless grid."""
    blocks = list(grid.blocks(BLOCK))
    tops = range(grid.row, grid.row + grid.height, BLOCK)
    strips = [Grid(grid.res, grid.column, top, grid.width, BLOCK) & grid for top in tops]
    count = len(BAND_NAMES[storage.layout])
    filling: dict[int, Pixels] = {}
    rendered = workers.run((partial(render, block) for block in blocks), ahead=grid.width // BLOCK)
    for block, pixels in zip(blocks, rendered, strict=True):
        first = max((block.row - grid.row) // BLOCK, 0)
        for index, strip in enumerate(strips[first : first + 2], first):
            if not (shared := strip & block).height:
                continue
            if index not in filling:
                filling[index] = np.zeros((*strip.shape, count), storage.dtype)
            if pixels is not None:
                filling[index][shared.within(strip)] = pixels[shared.within(block)]
            if advance:
                advance(shared.width * shared.height)
            rows, columns = shared.within(strip)
            if (rows.stop, columns.stop) == strip.shape:
                yield filling.pop(index)

"""From synthetic frames to two mosaics, one of them faulty, and their verdicts."""

from collections.abc import Iterator
from pathlib import Path

from qc.check.steps import check
from qc.measure.flight.frames import FlightGeometry
from qc.produce.mosaic import VRT, produce
from qc.produce.options import MosaicOptions, OrthoOptions
from qc.runtime.workers import thread_pool
from qc.synthetic.faults import measure_marks, misorient, spoil_tiles
from qc.synthetic.samples import PIXEL_M, TILE_M, write_samples
from rules.errors import InputError
from rules.result import Result

_MARKER = ".orthoqc-demo"  # in a folder whose contents the demo may replace


def run_demo(out: Path, samples: Path | None, progress: bool) -> Iterator[tuple[Path, Result]]:
    """Produce and check both deliveries. The frames are generated unless `samples` holds them."""
    _claim(out, generates_samples=samples is None)
    if samples is None:
        samples = out / "sample_data"
        write_samples(samples)
    contract = samples / "contract.toml"

    for name in ("good", "faulty"):
        delivery = out / "deliveries" / name
        orientation = samples / "orientation.csv"
        if name == "faulty":
            orientation = delivery / "orientation.csv"
            misorient(samples / "orientation.csv", orientation)
        tiles = _deliver(samples, orientation, delivery, progress)
        if name == "faulty":
            spoil_tiles(tiles)
        folder = out / name
        result = check(delivery, folder, spec=contract, orientation=orientation, progress=progress)
        yield folder, result


def _claim(out: Path, generates_samples: bool) -> None:
    """Mark a folder as the demo's, unless that would cost someone else's files."""
    replaced = ["good", "faulty", "deliveries"]
    if generates_samples:
        replaced.append("sample_data")
    if not (out / _MARKER).exists() and any((out / name).exists() for name in replaced):
        raise InputError(f"{out} holds folders that the demo would replace; give another --out.")
    out.mkdir(parents=True, exist_ok=True)
    (out / _MARKER).touch()


def _deliver(samples: Path, orientation: Path, delivery: Path, progress: bool) -> tuple[Path, ...]:
    """Produce a mosaic and measure its check points. Returns the tiles."""
    with thread_pool(None, progress) as workers:
        made = produce(
            frames=[samples / "frames"],
            out=delivery,
            geometry=FlightGeometry(samples / "camera.yaml", orientation, samples / "dtm.tif"),
            ortho=OrthoOptions(res=PIXEL_M, interp="cubic"),
            options=MosaicOptions(tile_size=TILE_M, area=samples / "area.geojson"),
            overwrite=True,
            workers=workers,
        )
    measure_marks(samples / "survey.csv", delivery / VRT, delivery / "checkpoints.csv")
    return made.files

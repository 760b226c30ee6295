"""From synthetic frames to two mosaics, one of them faulty, and their verdicts."""

from collections.abc import Iterator
from pathlib import Path

from qc.check.steps import check
from qc.measure.flight.frames import Geometry
from qc.produce.block_plan import Mosaicking
from qc.produce.mosaic import VRT, produce
from qc.produce.output import Output
from qc.runtime.workers import thread_pool
from qc.synthetic.faults import measure_marks, misorient, spoil_tiles
from qc.synthetic.samples import PIXEL_M, TILE_M, write_samples
from rules.errors import InputError
from rules.result import Result

_MARKER = ".orthoqc-demo"


def run_demo(out: Path, samples: Path | None, progress: bool) -> Iterator[tuple[Path, Result]]:
    """Produce and check both deliveries. The frames are generated unless `samples` holds them."""
    own = ("good", "faulty", "deliveries", *(() if samples else ("sample_data",)))
    if not (out / _MARKER).exists() and any((out / name).exists() for name in own):
        raise InputError(f"{out} holds folders that the demo would replace; give another --out.")
    out.mkdir(parents=True, exist_ok=True)
    (out / _MARKER).touch()
    if samples is None:
        write_samples(samples := out / "sample_data")

    for name in ("good", "faulty"):
        delivery, orientation = out / "deliveries" / name, samples / "orientation.csv"
        if name == "faulty":
            misorient(samples / "orientation.csv", orientation := delivery / "orientation.csv")
        geometry = Geometry(samples / "camera.yaml", orientation, samples / "dtm.tif")
        options = Mosaicking(tile_size=TILE_M, area=samples / "area.geojson")
        with thread_pool(None, progress) as workers:
            output = Output(PIXEL_M, "cubic")
            made = produce([samples / "frames"], delivery, geometry, output, options, True, workers)
        measure_marks(samples / "survey.csv", delivery / VRT, delivery / "checkpoints.csv")
        if name == "faulty":
            spoil_tiles(made.files)
        contract = samples / "contract.toml"
        yield (
            out / name,
            check(delivery, out / name, spec=contract, orientation=orientation, progress=progress),
        )

"""Checking a good and a faulty synthetic delivery."""

from collections.abc import Iterator
from pathlib import Path

from qc.synthetic.deliveries import write_samples
from qc.workflows.check import check
from rules.result import Result


def run_demo(out: Path, samples: Path | None, progress: bool) -> Iterator[tuple[Path, Result]]:
    """Check both deliveries, which are generated first unless `samples` holds them."""
    if samples is None:
        samples = out / "sample_data"
        write_samples(samples)
    for name in ("good", "faulty"):
        spec = samples / "contract.toml"
        yield out / name, check(samples / name, out / name, spec=spec, progress=progress)

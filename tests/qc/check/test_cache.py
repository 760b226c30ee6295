import os
import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio

from qc.measure.pixels import reading
from qc.runtime import cache, code_version
from tests.builders import at, only, scene, write_world_file


def comparable(result):
    return result.model_dump(exclude={"created"})


@pytest.fixture(params=["by stamp", "by checksum"])
def cached(request, lot, decoded, monkeypatch):
    """A lot that was checked once."""
    monkeypatch.setattr(cache, "_TICK_NS", 0 if request.param == "by stamp" else 10**12)
    lot.grid(3, 1)
    pixels = scene().copy()
    pixels[:, 50, 50] = pixels[:, :, :9] = 0
    lot.tile("0_0.tif", pixels, nodata=0)
    first = lot.check(out=lot.out)
    decoded.clear()
    return first


def test_an_unchanged_lot_is_judged_again_without_pixels(lot, cached, decoded, monkeypatch):
    monkeypatch.setattr("qc.formats.pixels.read_window", None)
    assert comparable(lot.check(out=lot.out)) == comparable(cached)
    assert only(lot.check("eu", out=lot.out), "radiometry.contrast").value > 0
    assert decoded == []


def test_a_change_that_keeps_size_and_time_is_seen(lot, cached, decoded):
    path = lot.folder / "1_0.tif"
    before = path.stat()
    lot.tile(path.name, scene(mean=80), transform=at(1))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    result = lot.check(out=lot.out)
    assert (decoded, result.tiles[1].bands["red"].mean) == (["1_0.tif"], pytest.approx(80, abs=1))


def test_a_changed_mask_file_or_option_is_seen(lot, cached, decoded):
    for hidden in (10, 20):
        with (
            rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False),
            rasterio.open(lot.folder / "2_0.tif", "r+") as d,
        ):
            d.write_mask(np.tile(np.arange(128) < 128 - hidden, (128, 1)))
        assert lot.check(out=lot.out).tiles[2].valid_pixels == 128 * (128 - hidden)
    assert "nir" in lot.check(out=lot.out, bands="cir").tiles[1].bands


def test_a_damaged_entry_is_measured_again(lot, cached, decoded):
    entry = next((lot.out / ".cache/tiles").iterdir())
    entry.write_bytes(entry.read_bytes()[:-9])
    assert comparable(lot.check(out=lot.out)) == comparable(cached)
    assert len(decoded) == 1


def test_an_interrupted_run_resumes(lot, decoded, monkeypatch):
    lot.grid(4, 1)
    scan = reading.scan_span

    def interrupted(path, *args):
        if path.name == "2_0.tif":
            raise KeyboardInterrupt
        return scan(path, *args)

    with monkeypatch.context() as patch:
        patch.setattr(reading, "scan_span", interrupted)
        with pytest.raises(KeyboardInterrupt):
            lot.check(out=lot.out)
    assert not (lot.out / "result.json").exists()
    decoded.clear()
    assert lot.check(out=lot.out).verdict == "accepted"
    assert sorted(decoded) == ["2_0.tif", "3_0.tif"]


def test_the_key_covers_every_module_that_a_check_loads(lot, cached):
    ours = [module for name, module in sys.modules.items() if name.startswith(("qc.", "rules."))]
    assert {Path(module.__file__) for module in ours} <= set(code_version.source_files())


def test_other_code_measures_again(lot, cached, decoded, monkeypatch):
    monkeypatch.setattr(cache, "evidence_version", lambda: "a later release")
    assert comparable(lot.check(out=lot.out)) == comparable(cached)
    assert len(decoded) == 3


def test_a_mended_world_file_needs_no_new_scan(lot, decoded):
    tile = lot.tile(crs=None, transform=None)
    for column in (0, 1):
        write_world_file(tile.with_suffix(".tfw"), at(column))
        result = lot.check(out=lot.out, crs="EPSG:25832")
    assert (decoded, result.tiles[0].corners[0][0]) == (["a.tif"], pytest.approx(at(1).c))

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from qc.measure.pixels import chunks
from qc.measure.pixels.regions import RegionJoiner, find_regions
from tests.builders import at, only, scene, write_world_file

RGB, RGBI = ("red", "green", "blue"), ("red", "green", "blue", "nir")


def assert_statistics(tile, names, pixels, valid=None):
    valid = np.ones(pixels.shape[1:], bool) if valid is None else valid
    assert (tile.valid_pixels, set(tile.bands)) == (valid.sum(), set(names))
    for name, band in zip(names, pixels, strict=False):
        found, values = tile.bands[name], band[valid].astype(float)
        expected = values.mean(), values.std(), values.min(), values.max()
        assert (found.mean, found.std, found.min, found.max) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "profile", "names", "dtype"),
    [
        ("a.tif", {}, ("pan",), "uint8"),
        ("a.tif", {"compress": "lzw", "blockysize": 150}, RGB, "uint8"),
        ("a.tif", {"bigtiff": "yes", "interleave": "band"}, RGBI, "uint16"),
        ("a.tif", {"driver": "COG"}, RGB, "uint8"),
        ("a.tif", {"compress": "jpeg", "photometric": "ycbcr"}, RGB, "uint8"),
        ("a.jpg", {"driver": "JPEG"}, RGB, "uint8"),
        ("a.png", {"driver": "PNG"}, RGB, "uint16"),
        ("a.png", {"driver": "PNG"}, RGBI, "uint8"),
        ("a.jp2", {"driver": "JP2OpenJPEG"}, RGBI, "uint8"),
    ],
)
def test_every_format_gives_numpys_statistics(lot, name, profile, names, dtype):
    pixels = scene(150, 131, len(names)).astype(dtype) * (251 if dtype == "uint16" else 1)
    path = lot.tile(name, pixels, **profile)
    write_world_file(path.with_suffix(".wld"), at())
    result = lot.check(crs="EPSG:25832")
    assert result.verdict == "accepted"
    assert_statistics(result.tiles[0], names, rasterio.open(path).read())


def test_colour_infrared_bands_get_their_own_names(lot):
    lot.tile()
    assert_statistics(lot.check(bands="cir").tiles[0], ("nir", "red", "green"), scene())


def test_bands_stored_in_another_order_are_read_by_their_tags(lot):
    lot.tile(photometric="minisblack", colours=RGB[::-1])
    assert_statistics(lot.check().tiles[0], RGB[::-1], scene())


@pytest.mark.parametrize("bands", [1, 3, 4])
def test_a_last_band_of_alpha_is_a_mask(lot, bands):
    pixels, valid = scene(bands=bands), np.tri(128, dtype=bool)
    colours = [*(["gray"] if bands == 1 else [*RGB, "undefined"][:bands]), "alpha"]
    lot.tile(pixels=np.concatenate([pixels, valid[None] * np.uint8(255)]), colours=colours)
    result = lot.check()
    assert_statistics(result.tiles[0], ("pan",) if bands == 1 else RGBI[:bands], pixels, valid)
    assert only(result, "format.bands").status == "pass"


def test_near_infrared_tagged_as_alpha_is_data_even_behind_a_wide_collar(lot):
    pixels, valid = scene(1100, bands=4), np.zeros((1100, 1100), bool)
    valid[:200, -200:] = True
    lot.tile(pixels=pixels * valid, nodata=0, colours=[*RGB, "alpha"])
    result = lot.check()
    assert_statistics(result.tiles[0], RGBI, pixels, valid)
    assert only(result, "format.bands").status == "warn"
    assert set(lot.check(bands="rgb").tiles[0].bands) == set(RGB)


def test_a_palette_is_read_through_its_colour_table(lot):
    table = np.random.default_rng(0).integers(30, 220, (256, 3))
    with rasterio.open(lot.tile(pixels=scene(bands=1), photometric="palette"), "r+") as dataset:
        dataset.write_colormap(1, {index: (*colour, 255) for index, colour in enumerate(table)})
    result = lot.check()
    assert_statistics(result.tiles[0], RGB, table[scene(bands=1)[0]].transpose(2, 0, 1))
    assert "palette" in only(result, "format.bands").message


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize(
    "storage", [{"blockysize": 7}, {"tiled": True, "blockxsize": 48, "blockysize": 32}]
)
def test_the_evidence_does_not_depend_on_chunks_or_workers(lot, monkeypatch, workers, storage):
    monkeypatch.setattr(chunks, "_CHUNK_SIDE", 64)
    monkeypatch.setattr(chunks, "_SPAN_PIXELS", 20_000)
    pixels, valid = scene(301, 333), np.ones((301, 333), bool)
    valid[:, :70] = valid[100:200, 150:250] = False
    pixels[:, ~valid] = 0
    pixels[:, -40:, 100:], valid[-40:, 100:] = 255, False
    lot.tile(pixels=pixels, nodata=0, **storage)
    result = lot.check(workers=workers)
    assert_statistics(result.tiles[0], RGB, pixels, valid)
    assert only(result, "nodata.inside").value == 100 * 100
    assert only(result, "nodata.declared").value == pytest.approx(100 * 40 * 233 / valid.size)


@given(arrays(bool, (13, 14), fill=st.nothing()), st.integers(1, 7), st.integers(1, 7))
def test_regions_joined_over_chunks_equal_those_of_the_whole_mask(mask, rows, columns):
    mask &= np.roll(mask, 5, (0, 1))
    joiner = RegionJoiner(14, 13)
    for y in range(0, 13, rows):
        for x in range(0, 14, columns):
            if (part := mask[y : y + rows, x : x + columns]).any():
                joiner.add(find_regions(part.astype(np.uint8), y, x, lambda *_: None))
    found = joiner.finish()

    labels, count = ndimage.label(mask, np.ones((3, 3)))
    sizes = np.bincount(labels.ravel())
    at_edge = set(np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]]) - {0}
    assert sorted(r.patch().outline.area for r in found.at_edge) == sorted(sizes[list(at_edge)])
    assert found.inside_count == count - len(at_edge)
    assert found.inside_pixels == mask.sum() - sizes[list(at_edge)].sum()

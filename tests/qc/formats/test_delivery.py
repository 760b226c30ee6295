import hashlib

import pytest

import qc
from tests.builders import at, only, ring_residuals, scene, write_world_file


def vrt(path, *names):
    sources = "".join(
        f"<SimpleSource><SourceFilename>{n}</SourceFilename></SimpleSource>" for n in names
    )
    path.write_text(f"<VRTDataset><VRTRasterBand>{sources}</VRTRasterBand></VRTDataset>")
    return path


def names(result):
    return [tile.path for tile in result.tiles]


def test_a_tree_with_odd_names_is_searched_and_left_unchanged(lot):
    lot.tile("Ø 1/å ä.TIF")
    lot.tile("b.tiff", transform=at(1))
    (lot.folder / "._b.tiff").write_bytes(b"resource fork")
    before = {path: path.read_bytes() for path in lot.folder.rglob("*") if path.is_file()}
    result = lot.check(out=lot.out)
    assert names(result) == ["b.tiff", "Ø 1/å ä.TIF"]
    assert result.tiles[0].sha256 == hashlib.sha256(before[lot.folder / "b.tiff"]).hexdigest()
    assert before == {path: path.read_bytes() for path in lot.folder.rglob("*") if path.is_file()}


def test_side_rasters_and_result_folders_are_no_tiles(lot):
    lot.tile()
    lot.tile("heights.tif", scene(bands=1).astype("float32"))
    lot.tile("photo.png", driver="PNG")
    lot.check(out=lot.folder / "first")
    result = lot.check(out=lot.folder / "second")
    assert names(result) == ["a.tif"]
    assert [file.path for file in result.passed_over] == ["heights.tif", "photo.png"]


def test_a_jpeg_that_lost_its_world_file_is_still_a_tile(lot):
    lot.tile("a.jpg", driver="JPEG")
    lot.tile("b.jpg", driver="JPEG")
    write_world_file(lot.folder / "a.jgw", at())
    assert lot.check(crs="EPSG:25832").nonconforming == ("b.jpg",)


def test_check_points_in_the_delivery_are_found_and_declared(lot):
    lot.tile()
    lot.points(ring_residuals(0.1)).rename(lot.folder / "CheckPoints.csv")
    result = lot.check(lot.points_only("orto2"))
    assert result.verdict == "accepted"
    assert result.inputs[-1].role == "check points, found in the delivery"


def test_a_vrt_stands_for_its_tiles_and_a_missing_one_fails(lot):
    lot.grid(3, 1)
    result = qc.check(vrt(lot.folder / "mosaik.vrt", "0_0.tif", "1_0.tif", "0_0.tif", "gone.tif"))
    assert names(result) == ["0_0.tif", "1_0.tif", "gone.tif"]
    assert only(result, "format.readable", "gone.tif").status == "fail"
    assert names(lot.check()) == ["0_0.tif", "1_0.tif", "2_0.tif"]


@pytest.mark.parametrize(
    ("source", "cause"), [("/vsimem/a.tif", "not a local file"), ("m.vrt", "itself")]
)
def test_an_unusable_vrt_is_refused(lot, source, cause):
    with pytest.raises(qc.InputError, match=cause):
        qc.check(vrt(lot.folder / "m.vrt", source))


@pytest.mark.parametrize("out", [".", "..", "east"])
def test_the_result_folder_may_not_hide_tiles(lot, out):
    lot.tile()
    lot.tile("east/b.tif", transform=at(1))
    with pytest.raises(qc.InputError, match="holds part of the delivery"):
        lot.check(out=lot.folder / out)


def test_a_tile_is_not_lost_for_its_name_ending_or_pixel_type(lot):
    lot.tile("high_density.tif", scene(bands=1))
    lot.tile("odd.tif", scene(bands=1).astype("int16"), transform=at(1))
    named = lot.tile("c.gtiff", scene(bands=1), transform=at(2))
    assert names(qc.check([lot.folder, named])) == ["c.gtiff", "high_density.tif", "odd.tif"]

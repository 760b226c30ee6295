import shutil
import zipfile

import geopandas
import pytest
import shapely

import qc
from tests.builders import at, ground_at, only, scene, write_raster, write_world_file


def beside(lot, name, driver, pixels=None):
    """A raster east of the first tile."""
    pixels = ground_at(at(1)) if pixels is None else pixels
    options = {"worldfile": "yes"} if driver == "BMP" else {}
    return write_raster(lot.folder / name, pixels, driver=driver, transform=at(1), **options)


def passed_over(result):
    return {file.path: file.role for file in result.passed_over}


@pytest.mark.parametrize(
    ("name", "driver", "called"),
    [
        ("b.gpkg", "GPKG", "GeoPackage"),
        ("Så #1 100%.GPKG", "GPKG", "GeoPackage"),
        ("b.img", "HFA", "ERDAS"),
        ("b.tif", "HFA", "ERDAS"),
        ("b.bil", "EHdr", "BIL"),
        ("b.dat", "ENVI", "ENVI"),
        ("b.pix", "PCIDSK", "PCIDSK"),
        ("b.bmp", "BMP", "BMP"),
    ],
)
def test_a_raster_that_is_not_read_is_named_and_leaves_the_lot_incomplete(
    lot, name, driver, called
):
    lot.tile()
    beside(lot, name, driver)
    result = lot.check()
    finding = only(result, "format.readable", name)
    assert (result.verdict, finding.status) == ("incomplete", "not_run")
    assert called in finding.message


@pytest.mark.parametrize(("name", "driver"), [("b.gpkg", "GPKG"), ("b.img", "HFA")])
@pytest.mark.parametrize("kept_bytes", [0, 3000])
def test_one_that_is_cut_short_is_neither_skipped_nor_called_damaged(lot, name, driver, kept_bytes):
    lot.tile()
    path = beside(lot, name, driver)
    path.write_bytes(path.read_bytes()[:kept_bytes])
    result = qc.check(list(lot.folder.iterdir()))
    assert (result.verdict, len(result.tiles)) == ("incomplete", 2)


@pytest.mark.parametrize("name", ["b.btf", "b"])
def test_a_tiff_with_a_rare_ending_is_read(lot, name):
    lot.tile()
    beside(lot, name, "GTiff")
    result = lot.check()
    assert (result.verdict, len(result.tiles)) == ("accepted", 2)


def test_heights_pictures_and_backups_are_listed_and_other_files_left_alone(lot, orthoqc):
    shutil.copy(lot.tile(), lot.folder / "a.tif.bak")
    heights = scene(bands=1).astype("float32")
    for name, driver in {
        "h.img": "HFA",
        "h.asc": "AAIGrid",
        "h.xyz": "XYZ",
        "h.gpkg": "GPKG",
    }.items():
        beside(lot, name, driver, heights)
    (lot.folder / "logo.gif").write_bytes(b"GIF89a")
    geopandas.GeoSeries([shapely.box(0, 0, 1, 1)], crs=25832).to_file(lot.folder / "index.gpkg")
    (lot.folder / "survey.xyz").write_text("1 2 3\n14 7 3\n22 31 4\n5 60 2\n9 9 1\n")
    (lot.folder / "signature.asc").write_text("-----BEGIN PGP SIGNATURE-----\n")
    (lot.folder / "log.dat").write_text("flight log\n")
    result = lot.check(out=lot.out)
    assert result.verdict == "accepted"
    assert passed_over(result) == {
        "a.tif.bak": "an image without the ending of one",
        "logo.gif": "a picture without georeferencing",
        **dict.fromkeys(["h.img", "h.asc", "h.xyz", "h.gpkg"], "a height model"),
    }
    assert orthoqc("verify", lot.out).exit_code == 0


def test_a_picture_with_a_world_file_is_a_tile(lot):
    lot.tile()
    (lot.folder / "b.webp").write_bytes(b"RIFF\0\0\0\0WEBP")
    write_world_file(lot.folder / "b.wld", at(1))
    assert only(lot.check(), "format.readable", "b.webp").status == "not_run"


def test_in_a_terrain_delivery_a_grid_is_a_tile(lot):
    heights = scene(bands=1).astype("float32")
    lot.tile(pixels=heights)
    beside(lot, "b.asc", "AAIGrid", heights)
    assert only(lot.check("lantmateriet-dtm"), "format.readable", "b.asc").status == "not_run"


def test_an_archive_among_the_tiles_counts_until_it_is_unpacked(lot):
    lot.tile()
    tile = beside(lot, "b.tif", "GTiff")
    with zipfile.ZipFile(lot.folder / "more.zip", "w") as archive:
        archive.write(tile, "tiles/b.tif")
    with zipfile.ZipFile(lot.folder / "papers.zip", "w") as archive:
        archive.writestr("aircraft.jpg", b"")
    assert lot.check().verdict == "accepted"
    tile.unlink()
    result = lot.check()
    assert [tile.path for tile in result.tiles] == ["a.tif", "more.zip"]
    assert "Unpack" in only(result, "format.readable", "more.zip").message
    assert result.verdict == "incomplete"


def test_production_names_a_source_that_it_cannot_read(lot, orthoqc):
    lot.tile()
    beside(lot, "b.img", "HFA")
    run = orthoqc("produce", lot.folder, "--out", lot.out)
    assert run.exit_code == 2
    assert "b.img is a raster in the ERDAS" in run.output

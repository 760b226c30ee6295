import gzip
import shutil
import sqlite3
import tarfile
import zipfile
from contextlib import closing

import geopandas
import pytest
import shapely

import qc
from qc.formats.delivery import discover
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
        ("b", "ENVI", "ENVI"),
        ("b.bin", "ENVI", "ENVI"),
        ("b.ortho", "ENVI", "ENVI"),
        ("b.rst", "RST", "Idrisi"),
        ("b.rsw", "RMF", "RMF"),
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


@pytest.mark.parametrize("name", ["b.tar", "b.tar.gz", "b.TGZ", "b.tar.xz", "b.tif.gz"])
def test_a_tar_or_a_compressed_tile_counts_until_it_is_unpacked(lot, name):
    lot.tile()
    tile = beside(lot, "b.tif", "GTiff")
    if name == "b.tif.gz":
        (lot.folder / name).write_bytes(gzip.compress(tile.read_bytes()))
    else:
        mode = {"tar": "w", "xz": "w:xz"}.get(name.rpartition(".")[2], "w:gz")
        with tarfile.open(lot.folder / name, mode) as archive:
            archive.add(tile, "tiles/b.tif")
    assert [file.name for file in discover([lot.folder]).files] == ["a.tif", "b.tif"]
    tile.unlink()
    result = lot.check()
    assert result.verdict == "incomplete"
    assert "Unpack" in only(result, "format.readable", name).message


PLACED_PDF = b"%PDF-1.6\n<< /Subtype /GEO /GPTS [ 55 9 ] >>\n<< /Subtype /Image >>\n"


def write_kmz(path, element):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", f"<kml><{element}/></kml>")
        archive.writestr("files/a.png", b"")


def write_database(path, *tables):
    with closing(sqlite3.connect(path)) as database:
        database.executescript("".join(f"CREATE TABLE {table} (id);" for table in tables))


def test_imagery_in_a_container_is_named(lot, orthoqc):
    lot.tile()
    (lot.folder / "b.pdf").write_bytes(PLACED_PDF)
    write_kmz(lot.folder / "b.kmz", "GroundOverlay")
    write_database(lot.folder / "b.sqlite", "b_rasters", "b_metadata")
    (lot.folder / "b.zarr/red").mkdir(parents=True)
    (lot.folder / "b.zarr/.zgroup").write_text("{}")
    (lot.folder / "b.zarr/red/.zarray").write_text("{}")
    result = lot.check(out=lot.out)
    assert (result.verdict, len(result.tiles)) == ("incomplete", 5)
    names = {"b.pdf": "PDF", "b.kmz": "KMZ", "b.sqlite": "SQLite", "b.zarr/.zgroup": "Zarr"}
    for name, called in names.items():
        assert called in only(result, "format.readable", name).message
    assert orthoqc("verify", lot.out).exit_code == 0


def test_ordinary_files_of_those_kinds_are_no_tiles_and_a_large_unknown_one_is_listed(lot):
    lot.tile()
    beside(lot, "ground.bin", "ENVI", scene(bands=1).astype("float32"))
    contents = {
        "ground.log": b"shares the header's name",
        "report.pdf": b"%PDF-1.6\n<< /Subtype /Image >>" + bytes(2 << 20),
        "empty.pdf": b"",
        "sheets.pdf": PLACED_PDF + b"<< /Type /Font >>",
        "preview.pdf": PLACED_PDF,
        "readme.rst": b"Title",
        "Thumbs.db": b"no SQLite" * 20,
        "log.txt.gz": gzip.compress(b"log"),
        "papers.7z": b"7z",
        "b.unheard": bytes(2 << 20),
    }
    for name, content in contents.items():
        (lot.folder / name).write_bytes(content)
    write_kmz(lot.folder / "outlines.kmz", "Placemark")
    write_database(lot.folder / "outlines.sqlite", "tiles", "raster_coverages")
    with tarfile.open(lot.folder / "papers.tar.gz", "w:gz") as archive:
        archive.add(lot.folder / "readme.rst", "readme.rst")
    result = lot.check()
    assert result.verdict == "accepted"
    listed = {"ground.bin", "sheets.pdf", "preview.pdf", "papers.7z", "b.unheard"}
    assert set(passed_over(result)) == listed

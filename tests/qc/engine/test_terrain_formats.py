import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st

from qc.engine.terrain import Terrain
from qc.formats.crs import parse_crs
from qc.formats.height_grids import read_text_grid
from rules.errors import InputError
from tests.builders import NORTH, WEST, write_raster

CELL, COLUMNS, ROWS = 2, 30, 20
X, Y = np.meshgrid(WEST + CELL * (np.arange(COLUMNS) + 0.5), NORTH - CELL * (np.arange(ROWS) + 0.5))
UTM = parse_crs("EPSG:25832")
US_FOOT = 1200 / 3937


def slope(x, y):
    """So steep that a shift of half a cell shows."""
    return 30 + 0.5 * (x - WEST) + 0.25 * (y - NORTH)


def assert_slope(path, crs=UTM):
    x, y = WEST + np.array([8.3, 31.0, 51.7]), NORTH - np.array([9.1, 20.0, 31.4])
    heights = Terrain.open(path, crs).patch((WEST, NORTH - 40, WEST + 60, NORTH)).at(x, y)
    assert heights == pytest.approx(slope(x, y), abs=0.01)


def raster(path, unit_m=1.0, band_unit=None, **profile):
    heights = (slope(X, Y) / unit_m).astype("float32")[None]
    write_raster(path, heights, transform=Affine(CELL, 0, WEST, 0, -CELL, NORTH), **profile)
    if band_unit:
        with rasterio.open(path, "r+") as dataset:
            dataset.units = [band_unit]
    return path


def ascii_grid(path, header, columns=slice(None), unit_m=1.0):
    heights = slope(X, Y)[:, columns] / unit_m
    heights[2, 2] = -99
    rows = "".join(" ".join(f"{z:.3f}" for z in row) + "\n" for row in heights)
    path.write_text(f"ncols {heights.shape[1]}\nnrows {ROWS}\n{header}\nNODATA_value -99\n{rows}")
    return path


def corner(west=WEST):
    return f"xllcorner {west}\nyllcorner {NORTH - CELL * ROWS}\ncellsize {CELL}"


def points():
    return np.column_stack([X.ravel(), Y.ravel(), slope(X, Y).ravel()])


def lines(rows, form="{:.2f} {:.2f} {:.3f}\n"):
    return "".join(form.format(*row) for row in rows)


@pytest.mark.parametrize(
    ("name", "driver"), [("dtm.asc", "AAIGrid"), ("dtm.IMG", "HFA"), ("dtm.xyz", "XYZ")]
)
def test_heights_that_gdal_wrote_are_read_as_a_file_and_in_a_folder(tmp_path, name, driver):
    assert_slope(raster(tmp_path / name, driver=driver))
    assert_slope(tmp_path)


@pytest.mark.parametrize(
    "change",
    [
        str,
        str.upper,
        lambda text: text.replace(".", ",").replace("\n", "\r\n"),
        lambda text: text.replace(
            corner(), f"xllcenter {WEST + 1}\nyllcenter {NORTH - 39}\ndx 2\ndy 2"
        ),
    ],
)
def test_an_ascii_grid_is_placed_by_its_header_and_its_voids_are_no_heights(tmp_path, change):
    path = ascii_grid(tmp_path / "dtm.asc", corner())
    path.write_bytes(change(path.read_text()).encode())
    assert_slope(path)
    assert np.isnan(read_text_grid(path).values).sum() == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("dtm.xyz", "X,Y,Z\n" + lines(points()[::-1], "{},{},{}\n")),
        ("dtm.xyz", lines(points(), "{:.2f};{:.2f};{:.3f}\n").replace(".", ",")),
        ("dtm.xyz", "\ufeffNorthing\tEasting\tH\n" + lines(points(), "{1}\t{0}\t{2}\n")),
        ("dtm.xyz", lines(sorted(points().tolist())[5:], "  {:.2f}, {:.2f}, {:.3f}\n") + "\n"),
        ("dtm.asc", lines(points())),
    ],
    ids=["from the south", "decimal commas", "northing first", "by column, with gaps", "as .asc"],
)
def test_points_on_a_grid_are_the_centres_of_its_cells(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    assert_slope(tmp_path / name)
    assert_slope(tmp_path)


@settings(max_examples=15)
@given(seed=st.integers(0, 999), cell=st.sampled_from([0.4, 1.6, 12.5, 1 / 3]))
def test_any_order_and_rounding_give_the_same_grid(tmp_path_factory, seed, cell):
    rng = np.random.default_rng(seed)
    rows, columns = np.mgrid[:9, :70]
    heights = rng.integers(0, 99, rows.shape)
    table = np.dstack([WEST + cell * columns, NORTH - cell * rows, heights]).reshape(-1, 3)
    path = tmp_path_factory.mktemp("xyz") / "dtm.xyz"
    path.write_text(lines(rng.permutation(table)))
    grid = read_text_grid(path)
    assert (grid.values == heights).all()
    assert (grid.transform.a, grid.transform.c) == pytest.approx((cell, WEST - cell / 2), abs=0.01)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.xyz", lines(np.random.default_rng(0).uniform(0, 99, (500, 3))), "scattered points"),
        ("a.xyz", lines(points()) + "560001.00 61", "not X, Y and Z"),
        ("a.asc", f"ncols 30\nnrows 20\n{corner()}\n1 2 3\n", "cannot be read"),
        ("a.asc", "a letter\n", "neither"),
        ("a.img", "no image", "cannot be read"),
        ("a.bil", "", "BIL format"),
    ],
    ids=range(6),
)
def test_what_is_no_grid_is_refused_by_name(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        assert_slope(tmp_path / name)


def test_an_undeclared_void_is_no_height_in_centimetres(tmp_path):
    path = raster(tmp_path / "dtm.tif", 0.01, "cm")
    with rasterio.open(path, "r+") as dataset:
        dataset.write(np.full((1, 1), -9999, "float32"), 1, window=((9, 10), (15, 16)))
    patch = Terrain.open(path).patch((WEST, NORTH - 40, WEST + 60, NORTH))
    assert patch.span[0] == pytest.approx(slope(X, Y).min())


def test_tiles_share_the_crs_and_the_unit_of_the_one_prj(tmp_path):
    ascii_grid(tmp_path / "west.asc", corner(), slice(15), US_FOOT)
    ascii_grid(tmp_path / "east.asc", corner(WEST + 30), slice(15, None), US_FOOT)
    (tmp_path / "west.prj").write_text(pyproj.CRS("EPSG:26918+6360").to_wkt("WKT1_ESRI"))
    assert_slope(tmp_path, crs=None)
    assert Terrain.open(tmp_path).crs.id == "EPSG:26918"


@pytest.mark.parametrize(
    ("name", "unit_m", "profile"),
    [
        ("a.tif", US_FOOT, {"crs": "EPSG:26918+6360"}),
        ("a.tif", 0.3048, {"crs": "EPSG:26918+8228"}),
        ("a.tif", 1, {"crs": "EPSG:25832+5799"}),
        ("a.tif", 0.3048, {"band_unit": "ft"}),
        ("a.tif", US_FOOT, {"band_unit": "Foot_US"}),
        ("a.tif", 0.01, {"band_unit": "cm"}),
        ("a.tif", 1, {"band_unit": "m.ö.h."}),
        ("a.img", 0.3048, {"band_unit": "feet", "driver": "HFA"}),
    ],
    ids=str,
)
def test_heights_are_in_the_unit_that_the_file_states(tmp_path, name, unit_m, profile):
    assert_slope(raster(tmp_path / name, unit_m, **profile), crs=None)


@pytest.mark.parametrize(
    ("profile", "cause"),
    [({"band_unit": "fathom"}, "not known"), ({"crs": "EPSG:26918+6360", "band_unit": "m"}, "two")],
)
def test_an_unknown_or_a_contradicted_unit_is_refused(tmp_path, profile, cause):
    with pytest.raises(InputError, match=cause):
        Terrain.open(raster(tmp_path / "a.tif", **profile))


@pytest.mark.parametrize(
    ("heading", "unit_m"),
    [
        ("X[m],Y[m],Z[ft]", 0.3048),
        ("# X [m] Y [m] Z [US survey feet]", US_FOOT),
        ("Easting;Northing;Höjd (cm)", 0.01),
        ("x y elev_ft", 0.3048),
        ("E N H\nm m dm", 0.1),
        ("X Y Z(NN2000)", 1),
    ],
)
def test_the_unit_in_the_heading_of_the_heights_is_honoured(tmp_path, heading, unit_m):
    text = f"{heading}\n{lines(points() / (1, 1, unit_m))}"
    (tmp_path / "dtm.xyz").write_text(text, encoding="utf-8")
    assert_slope(tmp_path / "dtm.xyz")


def test_an_ascii_grid_may_end_in_txt(tmp_path):
    (tmp_path / "readme.txt").write_text("Heights in metres.")
    assert_slope(ascii_grid(tmp_path / "ground.txt", corner()))
    assert_slope(tmp_path)

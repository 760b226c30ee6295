import shutil

import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st

import qc
from qc.formats.tab import read_tab
from rules import sweden
from tests.builders import failed_rules, only, ring_residuals, write_raster, write_world_file
from tests.flights import Flight
from tests.sweden import SOUTH, WEST, Ortofoto, edit_json

FAMILIES = ("format.", "delivery.", "metadata.", "nodata.")


def objections(result):
    return [
        (f.rule, f.message)
        for f in result.findings
        if f.rule.startswith(FAMILIES) and f.status not in ("pass", "not_applicable")
    ]


WHOLE = {"res": 1.0, "side": 5000, "bands": 1}


@pytest.mark.parametrize(
    "variant",
    [
        {},
        {"driver": "JPEG", "quality": 95},
        {"bands": 4, "res": 0.4},
        {"name": "6725000_595000_2025", **WHOLE},
        {"name": "672_59_55_2025", **WHOLE},
        {"name": "1200_672_15_55_2025", "crs": "EPSG:3007", "corner": (155_000, SOUTH), **WHOLE},
        {"name": "o67250_5950_50_gr25", **WHOLE},
        {"name": "672_59_5050_2025", "res": 0.25, "side": 2500, "bands": 1},
    ],
    ids=str,
)
def test_a_delivery_built_from_the_description_passes(lot, variant):
    Ortofoto(lot.folder, **variant)
    result = lot.check("lantmateriet")
    assert objections(result) == []
    assert only(result, "metadata.statistics").status == "pass"


def _zero(d, bands=slice(1)):
    d.pixels[bands, 60, 60] = 0
    d.write_image()
    edit_json(d.json["uttag"], lambda j: _statistics(j)[0].update(minimum=int(d.pixels[0].min())))


def _statistics(document):
    return document["features"][0]["properties"]["bandstatistik"]


def _brighten(d):
    d.pixels = np.minimum(d.pixels, 253) + 2
    d.write_image()


def _move_folder(d):
    d.image.parent.rename(d.image.parent.with_name("67_6"))
    d.vrt.write_text(d.vrt.read_text().replace("67_5/", "67_6/"))


def _replace(path, old, new):
    path.write_text(path.read_text().replace(old, new))


FAULTS = {
    "deflate": ("delivery.product", lambda d: d.write_image(compress="deflate")),
    "point": ("delivery.product", lambda d: d.write_image(tags={"AREA_OR_POINT": "Point"})),
    "no nodata": ("nodata.declared", lambda d: d.write_image(nodata=None)),
    "zero in a band": ("nodata.inside", _zero),
    "no tfw": ("format.world-file", lambda d: d.world.unlink()),
    "tfw corner": ("format.world-file", lambda d: write_world_file(d.world, d.transform, False)),
    "no tab": ("delivery.tab", lambda d: d.tab.unlink()),
    "tab shifted": ("delivery.tab", lambda d: d.write_tab(east=0.25)),
    "tab of another": ("delivery.tab", lambda d: _replace(d.tab, "_2025", "_2024")),
    "tab empty": ("delivery.tab", lambda d: d.tab.write_text("!table\n")),
    "no vrt": ("delivery.vrt", lambda d: d.vrt.unlink()),
    "vrt shifted": ("delivery.vrt", lambda d: d.write_vrt(offset=1)),
    "vrt of another": ("delivery.vrt", lambda d: _replace(d.vrt, "_2025", "_2024")),
    "vrt broken": ("delivery.vrt", lambda d: d.vrt.write_text("<VRTDataset")),
    "folder": ("delivery.folder", _move_folder),
    "name position": ("delivery.name", lambda d: d.rename("_595000_", "_595001_")),
    "name year": ("delivery.name", lambda d: d.rename("_2025", "_2024")),
    "no ortofoto": ("metadata.fields", lambda d: d.json["ortofoto"].unlink()),
    "broken flygbild": ("metadata.fields", lambda d: d.json["flygbild"].write_text('{"type": ')),
    "empty flygbild": ("metadata.fields", lambda d: d.frames()),
    "no kamera": ("metadata.fields", lambda d: d.set("flygbild", kamera=None)),
    "bildidentitet": ("metadata.fields", lambda d: d.set("flygbild", bildidentitet="IMG_1")),
    "tidpunkt": ("metadata.fields", lambda d: d.set("flygbild", tidpunkt="31/5 2025")),
    "other day": ("metadata.fields", lambda d: d.set("flygbild", tidpunkt="2025-06-01T08:27:15Z")),
    "ortonamn": ("metadata.fields", lambda d: d.set("ortofoto", ortonamn="o67250_5900_50_fr25")),
    "projektion": ("metadata.fields", lambda d: d.set("uttag", projektion="EPSG:3011")),
    "markupplosning": ("metadata.fields", lambda d: d.set("uttag", markupplosning=0.25)),
    "flygar": ("metadata.year", lambda d: d.set("uttag", flygår=2024)),
    "bare ground": ("metadata.geometry", lambda d: d.frames((0, 0.8, 2025))),
    "json crs": ("metadata.geometry", lambda d: _replace(d.json["ortofoto"], "3006", "3011")),
    "brightened": ("metadata.statistics", _brighten),
    "band missing": (
        "metadata.statistics",
        lambda d: edit_json(d.json["uttag"], lambda j: _statistics(j).pop()),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_single_fault_is_caught_by_its_rule_alone(lot, fault):
    rule, plant = FAULTS[fault]
    plant(Ortofoto(lot.folder))
    assert failed_rules(lot.check("lantmateriet")) == {rule}


@pytest.mark.parametrize(
    ("variant", "rule"),
    [
        ({"res": 0.32}, "format.pixel-size"),
        ({"bands": 4}, "delivery.product"),
        ({"crs": "EPSG:25833"}, "format.crs"),
        ({"name": "6725000_595000_2025"}, "delivery.product"),
        ({"name": "6725000_596000_2025", "corner": (596_000, SOUTH), **WHOLE}, "delivery.product"),
        (
            {"name": "672_15_55_2025", "crs": "EPSG:3007", "corner": (155_000, SOUTH), **WHOLE},
            "delivery.name",
        ),
    ],
    ids=str,
)
def test_an_unlisted_product_is_caught_by_its_rule_alone(lot, variant, rule):
    Ortofoto(lot.folder, **variant)
    assert failed_rules(lot.check("lantmateriet")) == {rule}


def test_a_finding_names_the_file_and_the_field(lot):
    delivery = Ortofoto(lot.folder)
    delivery.set("flygbild", kamera=None)
    message = lot.finding("metadata.fields", "lantmateriet").message
    assert f"{delivery.json['flygbild'].name} lacks kamera" in message


@pytest.mark.parametrize(
    ("year", "res", "fails"), [(2009, 0.5, 0), (2010, 0.5, 1), (2009, 0.25, 1)]
)
def test_only_old_half_metre_tiles_may_have_zeros(lot, year, res, fails):
    _zero(Ortofoto(lot.folder, year=year, res=res))
    assert (lot.finding("nodata.inside", "lantmateriet").status == "fail") == fails


def test_old_tiles_need_no_frames(lot):
    Ortofoto(lot.folder, year=2008).frames()
    assert objections(lot.check("lantmateriet")) == []


@pytest.mark.parametrize(("older_share", "status"), [(0.5, "pass"), (0.51, "fail")])
def test_the_year_goes_by_area_and_a_tie_to_the_later(lot, older_share, status):
    Ortofoto(lot.folder).frames((0, older_share, 2024), (older_share, 1, 2025))
    result = lot.check("lantmateriet")
    assert only(result, "metadata.year").status == status
    assert "taken from the flygbild files" in " ".join(result.notes)
    assert only(result, "seam.tone").status == "pass"


@pytest.mark.parametrize(("declared", "status"), [(43.7, "pass"), (47, "warn")])
def test_the_declared_sun_is_compared_with_the_computed_one(lot, declared, status):
    Ortofoto(lot.folder).set("flygbild", solhojd=declared)
    result = lot.check("lantmateriet")
    assert only(result, "flight.sun", "declared").status == status
    assert only(result, "flight.gsd").declared


@pytest.mark.parametrize(("rmse", "status"), [(1.25, "pass"), (1.27, "warn")])
def test_the_expected_standard_error_has_hmks_allowance(lot, rmse, status):
    Ortofoto(lot.folder)
    positions = np.random.default_rng(0).uniform(0, 64, (20, 2)) + np.array([WEST, SOUTH])
    points = lot.points(ring_residuals(rmse), positions)
    assert lot.finding("accuracy.expected", "lantmateriet", checkpoints=points).status == status


@given(st.integers(2440, 3060), st.integers(100, 360), st.integers(1950, 2049))
def test_all_schemes_name_the_same_tile(row, column, year):
    north, east = str(2500 * row), str(2500 * column)
    names = (
        f"{north}_{east}_{year}",
        f"{north[:3]}_{east[:2]}_{north[3:5]}{east[2:4]}_{year}",
        f"o{north[:5]}_{east[:4]}_25_mr{year % 100:02}",
    )
    told = {(n.south, n.west, n.year) for n in map(sweden.parse_name, names)}
    assert told == {(int(north), int(east), year)}


@pytest.fixture(scope="module")
def produced(tmp_path_factory):
    """The synthetic flight, moved to Sweden, as a delivery."""
    from click.testing import CliRunner

    from qc.cli.main import main

    flight = Flight(root := tmp_path_factory.mktemp("swedish"))
    with rasterio.open(flight.dtm, "r+") as dataset:
        dataset.crs = "EPSG:3006"
    (given := root / "given.toml").write_text(
        '[lantmateriet]\nursprung = "Synthetic"\nland = "Sverige"\norderidentitet = "1"\n'
        'hojdmodell = "Hills"\nmedelfel = 1.0\nvaglangd = "RGB"\nkamera = "Pinhole"\n'
        'omrade = "26o215"\nkalla = "r"\nbildprefix = "26o215"\n'
    )

    def run(name, *options):
        arguments = ["produce", *flight.arguments(root / name, res=1), "--layout", *options]
        done = CliRunner().invoke(main, list(map(str, arguments)))
        assert done.exit_code == 0, done.output
        return root / name, done.output

    return run, given


def test_a_produced_delivery_passes(produced, tmp_path):
    run, given = produced
    out, _ = run("whole", "lantmateriet", "--metadata", given)
    assert objections(qc.check(out, spec="lantmateriet")) == []

    tab = next(out.rglob("*.tab"))
    blank = write_raster(
        tmp_path / f"{tab.stem}.tif", np.ones((1, 2, 2), "uint8"), crs=None, transform=None
    )
    shutil.copy(tab, tmp_path)
    with rasterio.open(blank) as by_gdal, rasterio.open(tab.with_suffix(".tif")) as tile:
        assert by_gdal.transform.almost_equals(tile.transform)
        assert read_tab(tab).transform.almost_equals(tile.transform)


def test_production_invents_no_metadata(produced):
    out, output = produced[0]("bare", "lantmateriet")
    assert "orderidentitet" in output
    assert failed_rules(qc.check(out, spec="lantmateriet")) == {"metadata.fields"}

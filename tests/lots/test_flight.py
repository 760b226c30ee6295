import re
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import rasterio
import shapely

import qc
from qc.formats.orientation import write_orientation
from qc.measure.flight.sun import sun_position
from tests.builders import NORTH, WEST, only, scene, write_geojson, write_raster
from tests.flights import Flight, hills


@pytest.fixture(scope="module")
def flight(tmp_path_factory):
    return Flight(tmp_path_factory.mktemp("flight"))


@pytest.fixture
def flown(lot, flight):
    """Check a tile in the middle of the flight."""
    lot.tile(transform=rasterio.Affine(1, 0, WEST + 150, 0, -1, NORTH - 160))
    files = {"camera": flight.camera, "orientation": flight.orientation, "dtm": flight.dtm}
    return lambda spec="orto1", rules=None, **options: lot.check(spec, rules, **files | options)


@pytest.mark.parametrize(("error", "status"), [(0.58, "pass"), (0.62, "fail")])
def test_the_terrain_model_is_judged_on_points_on_the_ground(lot, flown, error, status):
    x, y = WEST + 160 + 9 * np.arange(12), NORTH - 170 - 8 * np.arange(12)
    heights = hills(x, y) - np.r_[[error] * 10, 1.5, 1.5]
    rows = zip(x, y, heights, ["on"] * 10 + ["below"] * 2, strict=True)
    table = lot.root / "heights.csv"
    table.write_text(
        "easting,northing,height,class\n" + "".join("{},{},{},{}\n".format(*r) for r in rows)
    )
    result = flown("orto2", height_points=table, out=lot.out)
    finding = only(result, "accuracy.terrain")
    assert (finding.status, finding.value) == (status, pytest.approx(error, abs=0.01))
    assert [(row.category, row.n) for row in result.terrain] == [("on", 10), ("below", 2)]


def test_a_terrain_error_is_the_model_minus_the_survey(lot, flown):
    """The model lies 0.3 m over the first point, and 1.5 m under the second."""
    x = WEST + np.array([160, 170])
    y = NORTH - np.array([170, 180])
    rows = zip(x, y, hills(x, y) + np.array([-0.3, 1.5]), ["on", "above"], strict=True)
    table = lot.root / "heights.csv"
    table.write_text(
        "easting,northing,height,class\n" + "".join("{},{},{},{}\n".format(*r) for r in rows)
    )
    means = {row.category: row.mean for row in flown(height_points=table).terrain}
    assert means == pytest.approx({"on": 0.3, "above": -1.5}, abs=0.02)


def test_a_declared_terrain_accuracy_is_marked_as_such(flown):
    assert only(flown(), "accuracy.terrain").status == "not_run"
    finding = only(flown(dtm_error_m=1.75), "accuracy.terrain")
    assert (finding.status, finding.declared) == ("pass", True)


@pytest.mark.parametrize(("image_error", "status"), [(0.030, "pass"), (0.032, "fail")])
def test_the_prediction_follows_the_real_flight(lot, flown, image_error, status):
    """The frames are 80 m and 150 m apart and 250 m up, and the focal length is 5 mm."""
    result = flown(dtm_error_m=1, image_error_mm=image_error, out=lot.out)
    expected = np.hypot(np.hypot(40, 75) / 250, 250 / 5 * image_error)
    finding = only(result, "accuracy.predicted")
    assert (finding.status, finding.value) == (status, pytest.approx(expected, rel=0.015))
    assert "Prediction beside measurement" in (lot.out / "report.html").read_text()


def test_the_expected_error_grows_from_each_nadir(lot, flown, flight):
    flown(dtm_error_m=2, image_error_mm=0.002, out=lot.out)
    place = WEST + 225, NORTH - 200
    [[value]] = rasterio.open(lot.out / "expected_error.tif").sample([place])
    distance = np.hypot(*np.subtract(place, flight.poses[1].position[:2]))
    assert value == pytest.approx(np.hypot(2 * distance / 250, 0.1), rel=0.03)


def test_no_prediction_is_made_on_guessed_errors(flown):
    assert "--image-error" in only(flown(dtm_error_m=1), "accuracy.predicted").message


def test_a_misoriented_frame_shows_at_its_seams(flight, orthoqc, tmp_path):
    poses = list(flight.poses)
    poses[0] = replace(poses[0], position=tuple(np.add(poses[0].position, (0, 2.5, 0))))
    write_orientation(orientation := tmp_path / "o.csv", poses)
    orthoqc(
        "produce", *flight.arguments(tmp_path / "out", orientation=orientation), "--spec", "orto1"
    )
    findings = qc.load_result(tmp_path / "out/qc").findings
    offsets = {
        f.subject: f.value for f in findings if f.rule == "seam.offset" and f.value is not None
    }
    assert len(offsets) >= 6
    for seam, value in offsets.items():
        assert value == pytest.approx(5 * ("1_01" in seam), abs=0.9 if "1_01" in seam else 0.2)


def test_the_published_sun_position(oracle):
    [row] = oracle("sun_position.csv")
    place = datetime.fromisoformat(row["utc"]), float(row["lat"]), float(row["lon"])
    for apparent, key in ((True, "elevation_apparent"), (False, "elevation_geometric")):
        expected = float(row[key]), float(row["azimuth"])
        assert sun_position(*place, apparent) == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("time", "sun", "season"),
    [
        ("2026-04-21T07:20Z", "pass", "pass"),
        ("2026-04-21T08:55+02:00", "fail", "pass"),
        ("2026-08-01T11:00Z", "pass", "fail"),
    ],
)
def test_sun_and_season_follow_the_worst_frame(lot, flown, flight, time, sun, season):
    """At 56° N, 10° E on 21 April, the sun passes 25° at about 07:10 UTC."""
    poses = [replace(flight.poses[0], time=datetime.fromisoformat(time)), *flight.poses[1:]]
    write_orientation(path := lot.root / "timed.csv", poses)
    result = flown(orientation=path)
    findings = [only(result, rule) for rule in ("flight.sun", "flight.season")]
    assert [(f.status, f.declared) for f in findings] == [(sun, False), (season, False)]


def test_overlap_and_gsd_are_measured_from_the_geometry(flown):
    """A frame covers 180 m by 240 m, and its neighbours are 80 m and 150 m away."""
    result = flown("orto1", "flight.overlap = { side_percent = 45 }")
    end, side = (only(result, "flight.overlap", lap) for lap in ("end lap", "side lap"))
    assert (end.status, end.value) == ("pass", pytest.approx(55.6, abs=4))
    assert (side.status, side.value) == ("fail", pytest.approx(37.5, abs=4))
    assert only(result, "flight.gsd").value == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("heading", "clock", "status"),
    [("time", "07:40", "review"), ("time", "11:00", "pass"), ("time [UTC+2]", "07:40", "fail")],
)
def test_a_time_without_a_zone_decides_nothing_that_depends_on_it(
    lot, flown, flight, heading, clock, status
):
    table = re.sub(r"T10:\S+", f"T{clock}", flight.orientation.read_text())
    (path := lot.root / "local.csv").write_text(table.replace("time", heading))
    assert only(flown(orientation=path), "flight.sun").status == status


def test_an_orientation_that_lacks_frames_passes_nothing(lot, flown, flight):
    write_orientation(path := lot.root / "one.csv", flight.poses[:1])
    result = flown(orientation=path)
    assert [only(result, f"flight.{r}").status for r in ("sun", "overlap")] == ["not_run"] * 2


@pytest.mark.parametrize(
    "shapes",
    [
        [shapely.box(0, -400, 400, 0)],
        [shapely.box(0, -400, 210, 0), shapely.box(213, -400, 400, 0)],
        [shapely.LineString([(160, -170), (160, -280)])],
    ],
)
def test_seamlines_that_cannot_be_complete_need_a_person(lot, flown, flight, shapes):
    lot.tile(pixels=scene(280, 128), transform=rasterio.Affine(1, 0, WEST + 150, 0, -1, NORTH - 90))
    moved = [shapely.affinity.translate(shape, WEST, NORTH) for shape in shapes]
    seamlines = write_geojson(lot.root / "seams.geojson", moved)
    findings = flown(seamlines=seamlines, sources=flight.root / "frames").findings
    assert any("Seams may be missing" in f.message for f in findings if f.status == "review")


def in_feet(lot, flight, height, band_unit):
    """The same tile, poses and terrain in a grid of feet. Returns the result of a check."""
    foot = 0.3048
    crs = "+proj=utm +zone=32 +ellps=GRS80 +units=ft"
    to_feet = rasterio.Affine.scale(1 / foot)
    lot.tile(transform=to_feet * rasterio.Affine(1, 0, WEST + 150, 0, -1, NORTH - 160), crs=crs)
    poses = [replace(pose, position=np.divide(pose.position, foot)) for pose in flight.poses]
    write_orientation(table := lot.root / "feet.csv", poses)
    table.write_text(table.read_text().replace("height", height))
    with rasterio.open(flight.dtm) as source:
        heights, transform = source.read() / foot, to_feet * source.transform
    dtm = write_raster(lot.root / "feet.tif", heights, transform=transform, crs=crs)
    with rasterio.open(dtm, "r+") as dataset:
        dataset.units = (band_unit,)
    return lot.check("orto1", camera=flight.camera, orientation=table, dtm=dtm)


def test_a_flight_in_feet_has_the_figures_that_it_has_in_metres(lot, flown, flight):
    expected = flown("orto1")
    found = in_feet(lot, flight, "height [ft]", "ft")
    for rule in ("flight.gsd", "flight.overlap"):
        values = [[f.value for f in r.findings if f.rule == rule] for r in (expected, found)]
        assert values[0][0] > 0
        assert values[1] == pytest.approx(values[0], rel=0.01)


@pytest.mark.parametrize(("height", "band_unit"), [("height", "ft"), ("height [ft]", "")])
def test_heights_without_a_unit_beside_feet_are_not_guessed(lot, flight, height, band_unit):
    result = in_feet(lot, flight, height, band_unit)
    assert {f.status for f in result.findings if f.rule == "flight.overlap"} == {"not_run"}
    assert any("no unit" in note for note in result.notes)

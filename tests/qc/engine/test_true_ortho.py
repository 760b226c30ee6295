import cv2
import geopandas
import numpy as np
import pytest
import shapely

import qc
from tests.builders import NORTH, WEST, only, write_geojson
from tests.flights import RES, SIDE, on_ground
from tests.town import LEVEL, Town, boxes, hidden_from, surface

X, Y = WEST + (np.arange(SIDE)[None] + 0.5) * RES, NORTH - (np.arange(SIDE)[:, None] + 0.5) * RES
ROOFS = surface(X, Y) > LEVEL


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return Town(tmp_path_factory.mktemp("town"))


@pytest.fixture
def produce(town, orthoqc, tmp_path):
    def run(*options, frames=None, name="out"):
        plain = "--no-balance", "--no-shading", "--force"
        done = orthoqc("produce", *town.arguments(tmp_path / name, frames), *plain, *options)
        assert done.exit_code == 0, done.output
        return on_ground(tmp_path / name / "mosaik.vrt").astype(int)

    return run


def grown(mask, pixels):
    return cv2.dilate(mask.view("uint8"), np.ones((2 * pixels + 1,) * 2)) > 0


@pytest.mark.parametrize("source", ["buildings", "dsm"])
def test_roofs_land_on_their_footprints_and_nowhere_else(town, produce, source):
    red, green, blue = produce("--type", 3, f"--{source}", getattr(town, source))

    def errors_px(image, reach_m):
        for west, south, east, north, _ in boxes():
            dx, dy = X - (west + east) / 2, Y - (south + north) / 2
            weights = np.maximum(image - 40, 0) * (np.maximum(abs(dx), abs(dy)) < reach_m)
            yield np.hypot((dx * weights).sum(), (dy * weights).sum()) / weights.sum() / RES

    # An outline is drawn in whole pixels, which alone moves its middle by up to 0.7 px.
    spots, outlines = max(errors_px(green, 4)), np.sqrt(np.mean(np.square([*errors_px(red, 16)])))
    print(spots, outlines)
    assert max(spots, outlines) < 0.5
    assert not ((np.maximum(red, blue) > 135) & ~grown(ROOFS, 1)).any()
    assert (red[~grown(~ROOFS, 1)] > 200).all()


def test_a_plain_orthophoto_has_its_roofs_astray(produce):
    assert ((produce()[0] > 135) & ~grown(ROOFS, 1)).sum() > 0.2 * ROOFS.sum()


@pytest.mark.parametrize("frame", [0, 4])
def test_hidden_ground_is_that_of_exact_ray_casting(town, produce, frame):
    frames = town.frames[frame : frame + 1]
    inside = ~grown(produce(frames=frames, name="plain")[1] == 0, 45)
    found = (produce("--type", 2, "--buildings", town.buildings, frames=frames)[1] == 0) & inside
    true = hidden_from(town.poses[frame], X, Y) & inside
    precision, recall = (found & true).sum() / found.sum(), (found & true).sum() / true.sum()
    print(precision, recall, true.sum())
    assert min(precision, recall) >= 0.95


def test_hidden_ground_is_filled_and_what_no_frame_saw_is_reported(town, produce, tmp_path):
    options = "--buildings", town.buildings
    inside = ~grown(produce(name="plain")[1] == 0, 4)
    unfilled = (produce("--type", 2, *options, name="two")[1] == 0) & inside
    filled = produce("--type", 4, *options)
    left = (filled[1] == 0) & inside
    assert 0 < left.sum() < 0.6 * unfilled.sum()
    reported = geopandas.read_file(tmp_path / "out/unseen.gpkg").area.sum()
    assert reported == pytest.approx(left.sum() * RES**2, rel=0.1)
    assert (
        produce("--type", 4, *options, "--tile-size", 100, "--workers", 1, name="b") == filled
    ).all()

    geometry = {key: getattr(town, key) for key in ("camera", "orientation", "dtm")}
    four, two = (qc.check(tmp_path / name, spec="orto1", **geometry) for name in ("out", "two"))
    assert [only(r, "flight.overlap", "side lap").limit for r in (four, two)] == [
        "≥ 55 %",
        "≥ 15 %",
    ]
    assert only(two, "nodata.inside").status == "review"


def test_a_bridge_takes_its_height_from_its_vertices(town, produce, tmp_path):
    west, south, east, north, top = next(boxes())
    deck = shapely.force_3d(shapely.box(west, south, east, north), top)
    red = produce("--bridges", write_geojson(tmp_path / "bridges.geojson", [deck]))[0]
    assert (red[(west + 1 < X) & (east - 1 > X) & (south + 1 < Y) & (north - 1 > Y)] > 200).all()


def test_a_building_without_a_height_is_refused(town, orthoqc, tmp_path):
    bare = write_geojson(tmp_path / "bare.geojson", [shapely.box(*next(boxes())[:4])])
    done = orthoqc("produce", *town.arguments(tmp_path / "out"), "--type", 3, "--buildings", bare)
    assert (done.exit_code, "feature 1: it needs" in done.output) == (2, True)

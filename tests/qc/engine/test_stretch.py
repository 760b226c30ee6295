import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine

from qc.engine.stretch import stretch_at
from qc.formats.cameras import Camera
from qc.formats.crs import parse_crs
from qc.formats.orientation import Pose
from qc.measure.flight.exposures import Shot, exposures_of
from qc.measure.flight.placing import frame_in
from qc.synthetic.flight import Pinhole
from tests.builders import scene, write_raster

MERCATOR = parse_crs("EPSG:3857")
CAMERA = Camera("", (20_000, 20_000), (15_000, 0, 9999.5, 0, 15_000, 9999.5), {})


def on_map(crs, lon, lat):
    return pyproj.Transformer.from_crs(4326, crs.wkt, always_xy=True).transform(lon, lat)


def level_frame(crs, lon, lat, pose_crs=None):
    position = *on_map(pose_crs or crs, lon, lat), 3000
    return frame_in(crs, Pose("f", position, np.eye(3)), CAMERA, pose_crs)


@pytest.mark.parametrize(
    ("crs", "pose_crs", "lon", "lat"),
    [
        (3857, None, 10, 56),
        (3857, 3857, 18, 69),
        (3395, None, 147, -43),
        (4087, None, 10, 56),  # equal degrees, so stretched one way only
        (3034, None, 10, 52),
        (3857, 25832, 9, 56),
        (25832, 3857, 9, 56),
    ],
)
def test_ground_two_kilometres_out_is_seen_where_the_lens_puts_it(crs, pose_crs, lon, lat):
    own = parse_crs(str(crs))
    frame = level_frame(own, lon, lat, pose_crs and parse_crs(str(pose_crs)))
    metres = 2000 * (0.9996 if pose_crs == 25832 else 1)  # UTM is taken at face value
    for azimuth in range(0, 360, 45):
        far = pyproj.Geod(ellps="WGS84").fwd(lon, lat, azimuth, 2000)[:2]
        offset = (
            15_000
            * metres
            / 3000
            * np.array([np.sin(np.radians(azimuth)), -np.cos(np.radians(azimuth))])
        )
        assert frame.project(*on_map(own, *far), 0) == pytest.approx(9999.5 + offset, abs=0.1)


@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(25833, 5, 60), (25832, 15, 55), (3006, 24, 66), (3067, 19.5, 60)]
)
def test_a_national_grid_is_taken_at_face_value_out_to_its_borders(crs, lon, lat):
    own = parse_crs(str(crs))
    assert stretch_at(own, *on_map(own, lon, lat)) == 1


def test_overlap_and_pixel_size_are_those_on_the_ground():
    _, ahead, _ = pyproj.Geod(ellps="WGS84").fwd(10, 56, 0, 1600)  # a frame spans 4,000 m
    shots = [Shot("f", level_frame(MERCATOR, 10, lat), None, 0) for lat in (56, ahead)]
    first, _ = exposures_of(shots, None)
    assert (first.gsd_m.value, first.end_lap.value) == pytest.approx((0.2, 60), abs=0.1)


def rectified(root, orthoqc, crs, x, y, command="rectify"):
    """A frame that shows 72 by 48 m of ground."""
    frame = write_raster(root / "f.tif", scene(160, 240), crs=None, transform=None)
    (root / "camera.yaml").write_text(Pinhole(240, 160, 10.0, 0.01).yaml())
    (root / "eo.csv").write_text(f"name,x,y,z,omega,phi,kappa\nf,{x},{y},330,0,0,0\n")
    flat = np.full((1, 40, 40), 30, "float32")
    write_raster(root / "dtm.tif", flat, crs=crs, transform=Affine(10, 0, x - 200, 0, -10, y + 200))
    geometry = ["--camera", root / "camera.yaml", "--orientation", root / "eo.csv"]
    return orthoqc(
        command, frame, *geometry, "--dtm", root / "dtm.tif", "--res", 0.5, "--out", root / "out"
    )


@pytest.mark.parametrize("command", ["rectify", "produce"])
def test_an_orthophoto_in_web_mercator_covers_the_true_ground(tmp_path, orthoqc, command):
    run = rectified(tmp_path, orthoqc, "EPSG:3857", *on_map(MERCATOR, 10, 60), command)
    assert "0.501 m on the ground" in run.output
    imaged = 0
    for path in (tmp_path / "out").glob("*.tif"):
        with rasterio.open(path) as ortho:
            imaged += np.count_nonzero(ortho.read(1))
    assert imaged * 0.5**2 == pytest.approx(144 * 96, rel=0.015)


def test_ready_orthophotos_in_web_mercator_keep_their_pixels(lot, orthoqc):
    lot.tile(crs="EPSG:3857", transform=Affine(0.5, 0, 1_110_000, 0, -0.5, 7_560_000))
    assert orthoqc("produce", lot.folder, "--tile-size", 100, "--out", lot.out).exit_code == 0
    with rasterio.open(next(lot.out.glob("tile*.tif"))) as tile:
        assert tile.res == (0.5, 0.5)


def test_a_crs_in_feet_is_refused(tmp_path, orthoqc):
    run = rectified(tmp_path, orthoqc, "EPSG:2263", 990_000, 210_000)
    assert (run.exit_code, "needs a CRS in metres" in run.output) == (2, True)

import cv2
import numpy as np
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from rasterio.warp import Resampling, calculate_default_transform, reproject

import qc
from qc.engine import lens
from qc.engine.frame import Frame
from qc.engine.grid import Grid
from qc.engine.sampler import Sampler
from qc.engine.terrain import Terrain
from qc.formats.cameras import Camera, read_cameras
from qc.formats.crs import parse_crs, transformer
from qc.formats.orientation import Pose, angles_of, read_orientation, rotation_from
from qc.measure.flight.frames import FlightGeometry, find_images, load_flight
from qc.measure.flight.placing import frame_in
from qc.runtime.workers import one_by_one
from tests.builders import NORTH, WEST, write_raster
from tests.flights import Flight, hills, write_terrain

MATRIX = (800, 0, 499.5, 0, 810, 399.5)
angles = st.floats(-1.2, 1.2)


@pytest.mark.parametrize(
    ("names", "values", "fisheye"),
    [
        ("k1 k2 p1 p2 k3", [-0.26, 0.1, 0.002, -0.001, -0.02], False),
        ("k1 k2 p1 p2 k3 k4 k5 k6 s1 s2 s3 s4", np.linspace(0.02, -0.01, 12), False),
        ("k1 k2 k3 k4", [0.05, -0.01, 0.002, 0.001], True),
    ],
)
def test_distortion_equals_opencvs_and_inverts(names, values, fisheye):
    camera = Camera("", (1000, 800), MATRIX, dict(zip(names.split(), values, strict=True)), fisheye)
    points = np.c_[np.random.default_rng(0).uniform(-0.6, 0.6, (50, 2)), np.ones(50)]
    matrix = np.vstack([np.reshape(MATRIX, (2, 3)), (0, 0, 1)]).astype(float)
    project = cv2.fisheye.projectPoints if fisheye else cv2.projectPoints
    expected = project(points[:, None], np.zeros(3), np.zeros(3), matrix, np.array(values))[0]
    pixels = lens.to_pixels(camera, points[:, 0], points[:, 1])
    assert np.transpose(pixels) == pytest.approx(expected.reshape(-1, 2))
    assert np.transpose(lens.from_pixels(camera, *pixels)) == pytest.approx(points[:, :2])


def test_ground_past_the_fold_of_the_lens_polynomial_is_not_in_the_frame():
    frame = Frame(Camera("", (1000, 800), MATRIX, {"k1": -0.3}), (0, 0, 100), np.eye(3))
    assert np.isnan(frame.project(180, 0, 0)[0])


@given(angles, angles, st.floats(-3, 3), st.floats(0, 999), st.floats(0, 799))
def test_a_ray_projects_back_to_its_pixel(omega, phi, kappa, column, row):
    rotation = rotation_from(omega, phi, kappa)
    frame = Frame(Camera("", (1000, 800), MATRIX, {"k1": 0.1}), (6e5, 6.5e6, 900), rotation.T)
    assert angles_of(rotation) == pytest.approx((omega, phi, kappa), abs=1e-9)
    point = frame.position + 700 * frame.rays(column, row)
    assert frame.project(*point) == pytest.approx((column, row), abs=1e-4)


def test_curvature_and_refraction_match_the_textbook_radial_formulas():
    camera, r, f, height = Camera("", (1, 1), (150, 0, 0, 0, 150, 0)), 100, 150, 6000

    def radius(**options):
        return float(Frame(camera, (0, 0, height), np.eye(3), **options).project(4000, 0, 0)[0])

    k = 2410e-6 * 6 / (6**2 - 6 * 6 + 250)
    assert radius(refraction=True) - r == pytest.approx(k * (r + r**3 / f**2), rel=1e-3)
    assert r - radius(curvature=True) == pytest.approx(
        height * r**3 / (2 * 6371e3 * f**2), rel=1e-3
    )


def test_a_pose_in_another_crs_sees_the_same_pixels():
    own, other = parse_crs("25832"), parse_crs("25833")
    pose, camera = (
        Pose("", (WEST, NORTH, 1500), rotation_from(0.02, 0.01, 1)),
        Camera("", (1, 1), MATRIX),
    )
    moved = transformer(own, other).transform(WEST + 600, NORTH - 400)
    expected = frame_in(own, pose, camera, own).project(WEST + 600, NORTH - 400, 20)
    assert frame_in(other, pose, camera, own).project(*moved, 20) == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize(("cell", "noise", "res"), [(2, 0, 0.5), (1, 0.5, 0.1), (4, 2, 0.25)])
def test_the_fast_projection_stays_within_a_tenth_of_a_pixel(tmp_path, cell, noise, res):
    flight, rng = Flight(tmp_path), np.random.default_rng(0)
    write_terrain(flight.dtm, lambda x, y: rng.normal(hills(x, y), noise), cell)
    geometry = FlightGeometry(flight.camera, flight.orientation, flight.dtm)
    images = find_images(flight.frames[:1], None, None, one_by_one())
    sampler = Sampler(load_flight(images, geometry, one_by_one()).sources[0], res)
    grid = Grid.covering((WEST + 60, NORTH - 130, WEST + 140, NORTH - 50), res)
    error = np.dstack(sampler.maps(grid)) - sampler.locate(*grid.centres())
    assert np.hypot(error[..., 0], error[..., 1]).max() * 0.5 / min(res, 0.5) < 0.1


def heights_error(path, crs="25832"):
    x, y = np.meshgrid(WEST + np.linspace(60, 390, 70), NORTH - np.linspace(60, 390, 70))
    patch = Terrain.open(path, parse_crs(crs)).patch((x.min(), y.min(), x.max(), y.max()))
    return np.abs(patch.at(x, y) - hills(x, y)), patch


def test_terrain_tiles_join_without_a_step(tmp_path):
    with rasterio.open(write_terrain(tmp_path / "whole.tif")) as whole:
        for index, window in enumerate(
            [((0, 225), (0, 100)), ((0, 90), (100, 225)), ((90, 225), (100, 225))]
        ):
            part, transform = whole.read(window=window), whole.window_transform(window)
            write_raster(tmp_path / f"tiles/{index}.tif", part, transform=transform)
    assert np.array_equal(
        heights_error(tmp_path / "tiles")[0], heights_error(tmp_path / "whole.tif")[0]
    )
    assert heights_error(tmp_path / "tiles")[0].max() < 0.02


def test_terrain_in_degrees(tmp_path):
    with rasterio.open(write_terrain(tmp_path / "utm.tif", cell=0.5)) as source:
        transform, width, height = calculate_default_transform(
            source.crs, 4326, 300, 300, *source.bounds
        )
        values = np.full((1, height, width), np.nan, "float32")
        options = {"dst_crs": 4326, "dst_nodata": np.nan, "resampling": Resampling.bilinear}
        reproject(rasterio.band(source, 1), values[0], dst_transform=transform, **options)
    path = write_raster(tmp_path / "degrees.tif", values, crs="EPSG:4326", transform=transform)
    assert heights_error(path)[0].max() < 0.15


@pytest.mark.parametrize(("value", "nodata"), [(-9999, -9999), (-32768, None), (np.nan, None)])
def test_a_void_is_bridged(tmp_path, value, nodata):
    def holed(x, y):
        return np.where(np.hypot(x - WEST - 200, y - NORTH + 200) < 12, value, hills(x, y))

    error, patch = heights_error(write_terrain(tmp_path / "dtm.tif", holed, nodata=nodata))
    assert error.max() < 2.5
    assert patch.filled_percent == pytest.approx(0.37, abs=0.05)


def test_beyond_the_terrain_there_is_no_height(tmp_path):
    patch = Terrain.open(write_terrain(tmp_path / "dtm.tif")).patch(
        (WEST - 50, NORTH - 50, WEST + 50, NORTH)
    )
    assert np.isnan(patch.at(WEST + np.array([-1.0, 1]), np.full(2, NORTH - 20))).tolist() == [
        True,
        False,
    ]


ROW = "a 1000 2000 300 9 -18 90"


@pytest.mark.parametrize(
    ("name", "text", "unit"),
    [
        ("o.txt", ROW, None),
        ("o.txt", "a;1000;2000;300;10;-20;100", "gon"),
        (
            "o.csv",
            "Name,X,Y,Z,Omega [gon],Phi [gon],Kappa [gon]\na.JPG,1000,2000,300,10,-20,100",
            None,
        ),
        ("o.txt", "imageName X Y Z Omega Phi Kappa\n" + ROW, None),
        (
            "o.txt",
            "# Cameras (1)\n# PhotoID, X, Y, Z, Omega, Phi, Kappa, r11, r12\n"
            + ROW.replace(" ", "\t")
            + "\t1\t0",
            None,
        ),
        (
            "o.csv",
            "kappa,phi,omega,northing,easting,altitude,filename\n90,-18,9,2000,1000,300,a",
            None,
        ),
        (
            "o.ori",
            "a 120.0 1000 2000 300\n"
            + " ".join(map(str, rotation_from(*np.radians([9, -18, 90])).T.flat)),
            None,
        ),
    ],
)
def test_orientation_formats(tmp_path, name, text, unit):
    (tmp_path / name).write_text(text)
    [pose] = read_orientation(tmp_path / name, unit).poses
    assert pose.position == (1000, 2000, 300)
    assert np.degrees(angles_of(pose.rotation)) == pytest.approx([9, -18, 90])


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "o.txt",
            f"{ROW}\n{ROW.replace('a', 'A.tif')}",
            "line 2: 'A.tif' is a duplicate of line 1",
        ),
        ("o.txt", "a 1 2 3 0 0 399", "line 1: .* too large for degrees"),
        ("o.csv", "name,x,y,z,omega,phi\na,1,2,3,4,5", "no column for kappa"),
        ("o.ori", "1 120 0 0 0 1 0 0 0 1 0 0 0 2", "not a rotation"),
        ("o.json", '{"features": [{}]}', "neither"),
    ],
)
def test_an_unusable_orientation_is_explained(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(qc.InputError, match=cause):
        read_orientation(tmp_path / name)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("ngi/orientation.csv", "ngi/orientation.geojson"),
        ("drone/orientation.csv", "drone/reconstruction.json"),
    ],
)
def test_two_forms_of_a_real_orientation_agree(data, first, second):
    one, other = ({p.name: p for p in read_orientation(data / n).poses} for n in (first, second))
    assert len(one) == len(other) == 4
    for name, pose in one.items():
        assert other[name].position == pytest.approx(pose.position, abs=1e-3)
        assert other[name].rotation == pytest.approx(pose.rotation, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "x"),
    [("ign_orientation.OPK", 814975.925), ("orientation_units_in_header.csv", 604524.2107)],
)
def test_producers_own_tables(data, name, x):
    assert read_orientation(data / "tables" / name).poses[0].position[0] == x


def test_a_calibration_in_millimetres_equals_its_normalised_form(tmp_path):
    (tmp_path / "plain.toml").write_text(
        "focal_mm = 100\nimage_size_px = [2000, 1000]\npixel_size_um = 10\n"
        "principal_point_mm = [0.2, 0.1]\nk1 = 1e-5\np1 = 2e-5"
    )
    (tmp_path / "other.yaml").write_text(
        "c:\n type: brown\n im_size: [2000, 1000]\n focal_len: 100\n sensor_size: [20, 10]\n"
        " cx: 0.01\n cy: -0.005\n k1: 1e-1\n p1: -0.002"
    )
    [plain], [other] = (read_cameras(tmp_path / n).values() for n in ("plain.toml", "other.yaml"))
    assert plain.matrix == pytest.approx(other.matrix) == (10000, 0, 1019.5, 0, 10000, 489.5)
    assert plain.distortion == pytest.approx(other.distortion)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("c:\n type: pinhole\n im_size: [20, 10]\n focal_lenght: 1", "Did you mean 'focal_len'"),
        ("c:\n type: pinhole\n im_size: [20, 10]\n focal_len: 1\n k1: 0.1", "unknown key 'k1'"),
        ("c:\n type: brown\n im_size: [20, 10]\n focal_len: 9\n sensor_size: [1, 2]", "shapes"),
        ("focal_mm: 1\nfocal_mm: 2", "line 2.*repeated"),
        ("focal_mm: -1", "positive"),
        ("[", "not valid YAML"),
    ],
)
def test_an_unusable_camera_is_explained(tmp_path, text, cause):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(qc.InputError, match=cause):
        read_cameras(tmp_path / "c.yaml")

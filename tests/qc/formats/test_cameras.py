import numpy as np
import pytest

import qc
from qc.engine.lens import to_pixels
from qc.formats.cameras import read_cameras
from tests.surveys import written

PLAIN = "focal_mm: 80\nimage_size_px: [14000, 9000]\n"
TERMS = {"f": 4000, "cx": 12.5, "cy": -7, "b1": 2, "b2": -1.5}
TERMS |= {"k1": -0.1, "k2": 0.02, "k3": 0.003, "p1": 0.001, "p2": -0.002}
XML_TERMS = "".join(f"<{key}>{value}</{key}>" for key, value in TERMS.items())
CALIBRATION = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<calibration><projection>frame</projection>'
    f"<width>6000</width><height>4000</height>{XML_TERMS}</calibration>"
)
CHUNK = (
    '<document><chunk><sensors><sensor id="0" label="A"><calibration class="initial"><f>9</f>'
    '</calibration><calibration type="frame" class="adjusted">'
    f'<resolution width="6000" height="4000"/>{XML_TERMS}</calibration></sensor></sensors></chunk>'
    "</document>"
)


def camera(tmp_path, text, name="camera.yaml"):
    [found] = read_cameras(written(tmp_path, text, name)).values()
    return found


@pytest.mark.parametrize(
    ("keys", "noted"),
    [
        ("pixel_size_um: 4", False),
        ("pixel_size_um: 4\nsensor_size_mm: [56, 36]", False),
        ("pixel_size_um: 4,0\nprincipal_point_mm: [0,0]", False),
        ("pixel_size_um: 4\nsensor_size_mm: [36, 56]", True),
    ],
)
def test_the_pixel_and_the_sensor_agree(tmp_path, keys, noted):
    found = camera(tmp_path, PLAIN + keys)
    assert (found.matrix[0], found.matrix[4]) == pytest.approx((20000, 20000))
    assert bool(found.notes) == noted


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("sensor_size_mm: [36, 56]", "different shapes"),
        ("pixel_size_um: 5.2\nsensor_size_mm: [56, 36]", "pixel_size_um is 5.2"),
        ("pixel_size_um: 0.004", "Check the units"),
        ("pixel_size_um: 4\nprincipal_point_mm: [7000, 4500]", "outside the sensor"),
        ("pixel_size_um: 4,0\nprincipal_point_mm: [-0,08]", "line 4: .* one number or two"),
    ],
)
def test_a_camera_that_contradicts_itself_is_refused(tmp_path, keys, message):
    with pytest.raises(qc.InputError, match=message):
        camera(tmp_path, PLAIN + keys)


@pytest.mark.parametrize("text", [CALIBRATION, CHUNK])
def test_metashapes_calibration_projects_as_its_manual_says(tmp_path, text):
    f, cx, cy, b1, b2, k1, k2, k3, p1, p2 = TERMS.values()
    x, y = 0.5, -0.3
    r2 = x * x + y * y
    radial = 1 + k1 * r2 + k2 * r2**2 + k3 * r2**3
    xd = x * radial + p1 * (r2 + 2 * x * x) + 2 * p2 * x * y
    yd = y * radial + p2 * (r2 + 2 * y * y) + 2 * p1 * x * y
    from_corner = 3000 + cx + xd * (f + b1) + yd * b2, 2000 + cy + yd * f
    found = to_pixels(camera(tmp_path, text, "a.xml"), np.array([x]), np.array([y]))
    assert np.ravel(found) + 0.5 == pytest.approx(from_corner)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<k3>", "<k4>0.01</k4><k3>", "k4 cannot be used"),
        (">frame<", ">fisheye<", "'fisheye' cameras are not read"),
        ("<k3>", "<fx>4000</fx><k3>", "old form"),
        ("</calibration>", "", "not valid XML"),
    ],
)
def test_a_calibration_that_we_cannot_follow_is_refused(tmp_path, old, new, message):
    with pytest.raises(qc.InputError, match=message):
        camera(tmp_path, CALIBRATION.replace(old, new), "a.xml")


def test_igns_camera(tmp_path):
    text = "# a\nname = C-1\nppax=500,5\nPPAy = 300\nFocal = 1200\nwidth = 1000\nheight = 640\n"
    found = camera(tmp_path, text, "camera.txt")
    assert (found.name, found.size) == ("C-1", (1000, 640))
    assert found.matrix == (1200, 0, 500.5, 0, 1200, 300)


def test_igns_real_camera_equals_its_restatement(data):
    [own] = read_cameras(data / "ign_block/Camera1.txt").values()
    [restated] = read_cameras(data / "ign_block/camera.yaml").values()
    assert own.matrix == pytest.approx(restated.matrix)

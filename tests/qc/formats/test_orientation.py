import json
import math
from datetime import UTC, datetime

import cv2
import numpy as np
import pyproj
import pytest
import shapely

import qc
from qc.formats.crs import parse_crs
from qc.formats.orientation import angles_of, read_orientation, rotation_from
from qc.formats.tables.choice import Choice
from tests.surveys import written, xlsx

E, N, H = 571034.62, 6221870.15, 912.5
POSE = f"{E},{N},{H},0.4,-0.9,91.2"
GNSS = f"{E + 3},{N - 2},{H + 1}"
PLAIN = "name,easting,northing,height,omega,phi,kappa"
METASHAPE = (
    f"# CoordinateSystem: {pyproj.CRS(25832).to_wkt('WKT1_GDAL')}\n"
    "#Label,X/Easting,Y/Northing,Z/Altitude,Yaw,Pitch,Roll,Error_(m),X_error,Y_error,Z_error,"
    "X_est,Y_est,Z_est,Omega_est,Phi_est,Kappa_est\n"
    f"a1.tif,{GNSS},270,1,2,3.7,-3,2,-1,{POSE}\nb2.tif,{GNSS},270,1,2,,,,,,,,,,\n#Total error,,,3\n"
)


def first_pose(tmp_path, text, **options):
    return read_orientation(written(tmp_path, text, "eo.txt"), **options).poses[0]


@pytest.mark.parametrize(
    "text",
    [
        METASHAPE,
        "# Cameras (1)\n# PhotoID, X, Y, Z, Omega, Phi, Kappa, r11, r12\n"
        + f"a1,{POSE},1,0".replace(",", "\t"),
        f"Label,X/Northing,Y/Easting,Z/Altitude,Omega,Phi,Kappa\na1,{N},{E},{H},0.4,-0.9,91.2",
        f"Bild;X;Y;Z;ω;φ;κ\na1;{N};{E};{H};0,4;-0,9;91,2".replace(".", ","),
        f"Bilde,Øst,Nord,Høyde,O,P,K\na1,{POSE}",
        f"imageName,X0,Y0,Z0,Omega,Phi,Kappa\na1,{POSE}",
        f"No,Filename,E,N,H,Omega,Phi,Kappa,Roll,Pitch,Heading\n7,a1,{POSE},1,2,270",
        f"name,GPS_E,GPS_N,GPS_H,E,N,H,omega,phi,kappa\na1,{GNSS},{POSE}",
        f"name,E,N,H,adj E,adj N,adj H,omega,phi,kappa\na1,{GNSS},{POSE}",
        f",GNSS,,,Adjusted,,,,,\nname,X,Y,Z,X,Y,Z,Omega,Phi,Kappa\na1,{GNSS},{POSE}",
        f"name,Ellipsoid height,E,N,Ortho height,omega,phi,kappa\na1,950,{POSE}",
        f"name,X,Y,Z,X_BA,Y_BA,Z_BA,omega_BA,phi_BA,kappa_BA\na1,{GNSS},{POSE}",
        f"Height accuracy in cm\nWinkel in Grad\n{PLAIN}\na1,{POSE}",
        f"Vinkelenhet: gon\n{PLAIN}\na1,{E},{N},{H},{4 / 9},-1.0,{912 / 9}",
        f"a1,590400.25,{POSE}",
        f"7,a1,3100.5,{POSE},0.02,0.02,0.03",
        f"a1,{N},{E},{H},0.4,-0.9,91.2",
        f"# name x y z kappa phi omega\na1,{E},{N},{H},91.2,-0.9,0.4",
        "name,E [ft],N [ft],H,omega,phi,kappa\n"
        f"a1,{E / 0.3048},{N / 0.3048},{H / 0.3048},.4,-.9,91.2",
        f"Heights in feet\n{PLAIN}\na1,{E},{N},{H / 0.3048},0.4,-0.9,91.2",
        "CHANTIER : a\nPROJECTION : UTM32\nREFERENTIEL ALTIMETRIQUE : IGN69\nUNITE ANGLE  : grade\n"
        f"NOM\tX\tY\tZ\tO\tP\tK\tCAMERA\na1   {E}   {N}   {H}   {4 / 9}   -1.0   {912 / 9}   c",
        f"# angles in radians\na1,{E},{N},{H}," + ",".join(map(str, np.radians([0.4, -0.9, 91.2]))),
        f"{PLAIN} (gon)\na1,{E},{N},{H},{4 / 9},-1.0,{912 / 9}",
    ],
)
def test_tables_as_programs_export_them(tmp_path, text):
    pose = first_pose(tmp_path, text)
    assert pose.name.startswith("a1")
    assert pose.position == pytest.approx((E, N, H), abs=1e-6)
    assert np.degrees(angles_of(pose.rotation)) == pytest.approx((0.4, -0.9, 91.2))


def test_the_adjusted_pose_is_taken_and_that_is_said(tmp_path):
    orientation = read_orientation(written(tmp_path, METASHAPE))
    notes = " ".join(orientation.notes)
    assert "X_est, Y_est, Z_est, Omega_est" in notes
    assert "left out: b2.tif" in notes
    assert orientation.crs.id == "EPSG:25832"


def test_a_vertical_crs_gives_the_unit_of_heights(tmp_path):
    written(tmp_path, pyproj.CRS("EPSG:26918+6360").to_wkt(), "eo.prj")
    pose = first_pose(tmp_path, f"{PLAIN}\na,585000,4500000,3937,0,0,0")
    assert pose.position == pytest.approx((585000, 4500000, 1200))


def test_the_ground_tells_the_axes_where_their_size_cannot(tmp_path):
    path = written(tmp_path, "name,X,Y,Z,omega,phi,kappa\na,312000,506000,900,0,0,0")
    latvia = shapely.box(505000, 311000, 507000, 313000)
    placed = read_orientation(path).over(parse_crs("3059"), latvia)
    assert placed.poses[0].position == (506000, 312000, 900)
    assert "X is the northing" in " ".join(placed.notes)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("time [EEST]", "2026-06-15 13:40:05"),
        ("Time (Europe/Oslo)", "15.06.2026 12:40:05"),
        ("time_utc", "15/06/2026 10:40:05"),
        ("Dato,Tid (UTC+2)", "15-06-2026,12.40.05"),
        ("Date,Time", "6/15/2026,12:40:05 PM CEST"),
        ("GPS time,Date/Time", "124805.0,2026:06:15 10:40:05"),
        ("time,timezone", "2026-06-15 12:40:05,CEST"),
        ("time,UTC offset", "2026-06-15 12:40:05,2"),
        ("timestamp", "2026-06-15T05:40:05.000-05:00"),
    ],
)
def test_times_in_any_zone_and_form(tmp_path, headings, cells):
    pose = first_pose(tmp_path, f"{PLAIN},{headings}\na1,{POSE},{cells}")
    assert pose.time == datetime(2026, 6, 15, 10, 40, 5, tzinfo=UTC)


def test_a_zone_in_a_title_and_a_spreadsheets_date_and_time(tmp_path):
    when = datetime(2026, 6, 15, 12, 40)
    header = [*PLAIN.split(","), "date", "time"]
    cells = [["All times in CEST"], header, ["a", E, N, H, 0, 0, 0, when.date(), when.time()]]
    [pose] = read_orientation(xlsx(tmp_path / "eo.xlsx", {"A": cells})).poses
    assert pose.time == datetime(2026, 6, 15, 10, 40, tzinfo=UTC)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("time", "10:40:00"),
        ("time", "05/06/2026 10:40"),
        ("time [NZST]", "2026-06-15 10:40"),
        ("Local time", "2026-06-15 10:40"),
        ("time", "2026-06-15 10:40 AEST"),
    ],
)
def test_an_unclear_time_is_left_unread_and_named(tmp_path, heading, cell):
    orientation = read_orientation(written(tmp_path, f"{PLAIN},{heading}\na1,{POSE},{cell}"))
    assert orientation.poses[0].time is None
    assert f"not used: '{heading}'" in " ".join(orientation.notes)


@pytest.mark.parametrize(
    ("angles", "cells", "looks", "top"),
    [
        ("Yaw,Pitch,Roll", "90,0,0", (0, 0, -1), (1, 0, 0)),
        ("Roll,Pitch,Heading", "0,30,90", (0.5, 0, -(0.75**0.5)), (0.75**0.5, 0, 0.5)),
        ("yaw_est,pitch_est,roll_est", "0,0,30", (-0.5, 0, -(0.75**0.5)), (0, 1, 0)),
        ("Yaw,Pitch,Roll", "180,-90,0", (0, 0, -1), (0, -1, 0)),
        ("GimbalYawDegree,GimbalPitchDegree,GimbalRollDegree", "90,0,0", (1, 0, 0), (0, 0, 1)),
    ],
)
def test_yaw_pitch_and_roll_are_not_omega_phi_and_kappa(tmp_path, angles, cells, looks, top):
    rotation = first_pose(tmp_path, f"#name,X,Y,Z,{angles}\na,{E},{N},{H},{cells}").rotation
    assert rotation @ (0, 0, -1) == pytest.approx(looks, abs=1e-9)
    assert rotation @ (0, 1, 0) == pytest.approx(top, abs=1e-9)


def test_a_yaw_counts_from_true_north(tmp_path):
    path = written(tmp_path, "name,lat,lon,alt,yaw,pitch,roll\na,60,11.5,900,0,0,0")
    orientation = read_orientation(path)
    east, north, _ = orientation.poses[0].rotation @ (0, 1, 0)
    convergence = 2.5 * math.sin(math.radians(60))  # 2.5° east of the zone's meridian
    assert math.degrees(math.atan2(east, north)) == pytest.approx(-convergence, abs=0.01)
    assert (orientation.crs.id, orientation.own_grid) == ("EPSG:32632", None)


def test_a_drones_own_angles_come_near_the_adjusted_ones(data):
    adjusted = {pose.name: pose for pose in read_orientation(data / "drone/orientation.csv").poses}
    for pose in read_orientation(data / "tables/drone_lla_rpy.csv").poses:
        truth = adjusted[pose.name.removesuffix(".tif")]
        assert pose.position == pytest.approx(truth.position, abs=0.1)
        assert pose.rotation == pytest.approx(truth.rotation, abs=0.03)


@pytest.mark.parametrize(
    "text",
    [
        f"a,{E},{N},{H},271.5,0.4,-0.9",
        f"# Exported with yaw, pitch and roll\na,{E},{N},{H},10,0,0",
        f"EPSG:25832\na {E} {N} {H} 10 0 0",
    ],
)
def test_unnamed_angles_that_may_be_a_yaw_must_be_named(tmp_path, text):
    with pytest.raises(qc.InputError, match="yaw, pitch and roll"):
        first_pose(tmp_path, text)
    pose = first_pose(tmp_path, text, choice=Choice(columns="id,x,y,z,yaw,pitch,roll"))
    assert pose.rotation[2, 2] > 0.999


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"name,X,Y,Z,X,Y,Z,omega,phi,kappa\na,{GNSS},{POSE}", "may be the position"),
        (f"name,X,Y,Z,X_b,Y_b,Z_b,omega,phi,kappa\na,{GNSS},{POSE}", "may be the position"),
        (f"name,x,y,z,omega [mil],phi [mil],kappa [mil]\na,{POSE}", "deg, gon or rad"),
        ("name,lon,lat,alt,omega,phi,kappa\na,11.5,60.1,900,0,0,0", "from which north"),
        (f"name,x,y,z,omega,phi,yaw\na,{POSE}", "no column for kappa"),
    ],
)
def test_a_table_in_doubt_is_refused(tmp_path, text, message):
    with pytest.raises(qc.InputError, match=message):
        first_pose(tmp_path, text)


def test_an_inpho_project_is_no_crs_and_no_table(tmp_path):
    project = written(tmp_path, "$PROJECT 9.0.0\n  $ANGULAR_UNITS : deg\n$END\n", "eo.prj")
    orientation = read_orientation(written(tmp_path, f"{PLAIN}\na,{POSE}", "eo.txt"))
    assert orientation.crs is None
    assert "eo.prj is an Inpho project" in " ".join(orientation.notes)
    with pytest.raises(qc.InputError, match="Inpho projects are not read"):
        read_orientation(project)


TO_DEGREES = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
GEOD = pyproj.Geod(ellps="WGS84")


def shot(rotation, **keys):
    to_camera = (rotation * (1, -1, -1)).T
    return {"rotation": cv2.Rodrigues(to_camera)[0].ravel().tolist(), "camera": "v2 c", **keys}


def reconstruction(path, origin, position, gnss=None):
    """One camera that looks straight down, with the top of its image along the y axis."""
    translation = (np.multiply(position, (-1, 1, 1))).tolist()
    shots = {"a.jpg": shot(np.eye(3), translation=translation, gps_position=gnss)}
    reference = {"longitude": origin[0], "latitude": origin[1], "altitude": 0}
    path.write_text(json.dumps([{"shots": shots, "reference_lla": reference}]))
    return read_orientation(path).poses[0]


@pytest.mark.parametrize(
    ("name", "easting", "gnss"),
    [
        ("reconstruction.json", 660000.4, None),
        ("reconstruction.topocentric.json", 660000, None),
        ("renamed.json", 660000, [0.5, 499.5, 100]),
    ],
)
def test_opensfms_own_poses_are_topocentric(tmp_path, name, easting, gnss):
    origin = TO_DEGREES(easting, 6650000)
    pose = reconstruction(tmp_path / name, origin, (0, 500, 100), gnss)
    bearing, _, distance = GEOD.inv(*origin, *TO_DEGREES(*pose.position[:2]))
    assert (bearing, distance) == pytest.approx((0, 500), abs=0.01)
    ahead = np.array(pose.position) + 100 * pose.rotation @ (0, 1, 0)
    assert GEOD.inv(*origin, *TO_DEGREES(*ahead[:2]))[0] == pytest.approx(0, abs=0.001)


def test_opendronemaps_poses_are_offsets_in_utm(tmp_path):
    origin = TO_DEGREES(660000, 6650000)
    pose = reconstruction(tmp_path / "reconstruction.json", origin, (0, 500, 100))
    assert pose.position == pytest.approx((660000, 6650500, 100), abs=1e-3)


def test_real_reconstructions_are_told_apart(data):
    assert "topocentric" in read_orientation(data / "tables/opensfm_berlin.json").notes[0]
    assert "offsets in UTM" in read_orientation(data / "drone/reconstruction.json").notes[0]


@pytest.mark.parametrize("easting", [560000.0, 720000.0], ids=["own zone", "zone beside"])
def test_opendronemaps_shots(tmp_path, easting):
    rotation = rotation_from(0.1, -0.2, 1.3)
    feature = {
        "properties": shot(rotation, filename="a.jpg", translation=[easting, N, H]),
        "geometry": {"type": "Point", "coordinates": [*TO_DEGREES(easting, N), H]},
    }
    path = written(tmp_path, json.dumps({"features": [feature]}), "shots.geojson")
    orientation = read_orientation(path)
    assert (orientation.crs.id, orientation.poses[0].position) == ("EPSG:32632", (easting, N, H))
    assert orientation.poses[0].rotation == pytest.approx(rotation)
    feature["properties"]["translation"] = [3, 4, 5]
    with pytest.raises(qc.InputError, match="not georeferenced"):
        read_orientation(written(tmp_path, json.dumps({"features": [feature]}), "shots.geojson"))

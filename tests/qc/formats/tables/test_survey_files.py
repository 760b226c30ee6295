import pyproj
import pytest

import qc
from qc.formats.checkpoints import read_checkpoints
from qc.formats.ground_control import read_control, read_marks
from qc.formats.tables.stated_crs import crs_named
from tests.builders import ring_residuals, spread_positions
from tests.surveys import POINTS, assert_read, lines, measured, written

KOF = " 05 {id:10} 7453     {n:12.3f} {e:11.3f} {h:8.3f}"
KOF_EAST_FIRST = " 05 {id:10}          {e:12.3f} {n:11.3f} {h:8.3f} 37 Innmålt"
GEO = (
    'FileHeader "SBG Object Text v2.01","Coordinate Document","UTF-8"\nbegin\n{}end\n'
    "PointList\nbegin\n{}end\nLineList\n{}AttributeList\n"
)
GEO_LINE = 'begin\n\tLine "1",,\n\tbegin\n\t\tPointList\n\t\tbegin\n\t\t\tPoint "01",5,6,,,,\n'
GEO_ATTRIBUTES = '\n\tbegin\n\t\tAttributeList\n\t\tbegin\n\t\t\tAttribute "A","1"\n\t\tend\n\tend'
PXY = "XYZ-COORD-FILE  ,V1.00,2026-05-04,    ,\nKontroll 2026      ,        ,\n"
FILES = {
    "plain.kof": lines(KOF),
    "disabled.kof": "-05 PPPPPPPPPP KKKKKKKK XXXXXXXX.XXX\n 09 Note\n"
    + lines(KOF)
    + "-05 X 1.0 2.0",
    "declared.kof": " 01 Job          04052026   2      22 0000 $21100000000\n"
    + lines(KOF_EAST_FIRST),
    "undeclared.kof": lines(KOF_EAST_FIRST),
    "free.kof": lines("05\t{id}\t7453\t{n:.3f}\t{e:.3f}\t{h}"),
    "kof.txt": lines(KOF),
    "plain.geo": GEO.format("", lines('\tPoint "{id}",{n},{e},{h},,,'), ""),
    "lines.geo": GEO.format(
        "", lines('\tPoint "{id}",{n},{e},{h},"A, B",,'), GEO_LINE + "\t\tend\n\tend\nend\n"
    ),
    "attributes.geo": GEO.format("", lines('\tPoint "{id}",{n},{e},{h},,,' + GEO_ATTRIBUTES), ""),
    "plain.pxy": PXY + lines("{id:14}{n:12.4f}{e:12.4f}{h:12.4f} KP                    ,"),
    "bare.pxy": PXY + lines("{id:14}{n:12.3f}{e:12.3f}{h:12.3f}                       ,"),
    "free.pxy": PXY + lines("{id} {n} {e} {h},"),
    "plain.gt": lines("       9       0     420{id:>8}{n:14.3f}{e:14.3f}{h:14.3f}"),
    "blank.gt": lines("                     420{id:>8}{n:14.3f}{e:14.3f}{h:14.3f}") + "!T 1 2 Text",
    "gt.xyz": lines("       1     501     123{id:>8}{n:14.3f}{e:14.3f}{h:14.3f}"),
    "no.csv": "Punktnavn;Nord;Øst;Høyde NN2000\n" + lines("{id};{n};{e};{h}"),
    "se.csv": "Punktnamn;X;Y;Höjd (m)\n" + lines("{id};{n};{e};{h}"),
    "fi.csv": "Tunnus;N-koordinaatti;E-koordinaatti;Korkeus\n" + lines("{id};{n};{e};{h}"),
    "dk.csv": "Punkt nr.;Østkoordinat;Nordkoordinat;Kote DVR90\n" + lines("{id};{e};{n};{h}"),
    "rover.csv": "Name,Antenna height,Ellipsoidal height,Easting,Northing,Ortho. Height\n"
    + lines("{id},2,55,{e},{n},{h}"),
    "geodesy.csv": "id,E,N,h,H\n" + lines("{id},{e},{n},55.5,{h}"),
    "code.txt": lines("{id} {e} {n} 101 {h}"),
    "ign.app": "UNITE ANGLE : degre\n" + lines('"{id}" 13 {e} {n} {h}'),
    "metashape.txt": "#Label,X/Easting,Y/Northing,Z/Altitude,X_est,Y_est,Z_est\n"
    + lines("{id},{e},{n},{h},{oe},{on},1"),
}


@pytest.mark.parametrize("name", FILES)
def test_one_vocabulary_serves_control_and_check_points(tmp_path, name):
    path = written(tmp_path, FILES[name], name)
    assert [(p.id, *p.position) for p in read_control(path)] == [point[:4] for point in POINTS]
    if name != "metashape.txt":  # which has both positions
        assert_read(path, measured=measured(tmp_path))


def test_a_kof_name_may_hold_a_space_or_look_like_a_number(tmp_path):
    text = "".join(
        KOF.format(id=id, n=6221870.15, e=571034.62, h=1) + "\n" for id in ("A 1", "1201.1")
    )
    assert [p.id for p in read_control(written(tmp_path, text, "a.kof"))] == ["A 1", "1201.1"]


@pytest.mark.parametrize(
    ("code", "east", "north"), [(3021, 1620403, 6582542), (5110, 110403, 1212542)]
)
def test_a_crs_tells_that_x_is_the_northing_and_its_sigma_follows(tmp_path, code, east, north):
    text = f"EPSG:{code}\nid;X;Y;Z;sX;sY;sZ\nA;{north};{east};9;0.01;0.02;0.03\n"
    [point] = read_control(written(tmp_path, text))
    assert (point.position, point.sigmas_m) == ((east, north, 9), (0.02, 0.01, 0.03))


def test_a_files_own_crs_moves_its_points_onto_the_lot(lot):
    lot.tile()
    surveyed = spread_positions(20)
    seen = surveyed + ring_residuals(0.3, shift=(0.4, 0))
    move = pyproj.Transformer.from_crs(25832, 5109, always_xy=True).transform
    text = " 01 Job          04052026   2     209 0000 $11100000000\n"
    for id, place in enumerate(surveyed):
        e, n = move(*place)
        text += KOF.format(id=str(id), n=n, e=e, h=0) + "\n"
    table = "".join(f"{id},{e},{n}\n" for id, (e, n) in enumerate(seen))
    result = lot.check(
        checkpoints=written(lot.root, text, "a.kof"), measured=written(lot.root, table, "m.csv")
    )
    assert (result.accuracy.rmse_xy, result.accuracy.mean_x) == pytest.approx((0.5, 0.4), abs=1e-3)


@pytest.mark.parametrize("code", range(3006, 3019))
def test_each_sweref_zone_is_known_by_its_name(code):
    name = pyproj.CRS(code).name.replace("SWEREF99", "Sweref 99")
    assert crs_named(f"{name} / RH2000").crs.id == f"EPSG:{code}"


@pytest.mark.parametrize(
    ("first", "labels", "code"),
    [
        ("EPSG:25832", True, "EPSG:25832"),
        ("WGS84 UTM 32N", False, "EPSG:32632"),
        ("+proj=utm +zone=32 +datum=WGS84 +units=m +no_defs", True, "EPSG:32632"),
    ],
)
def test_opendronemaps_list_is_control_and_marks(tmp_path, first, labels, code):
    label = "\t{id}\tx" if labels else ""
    text = f"{first}\n# two frames\n"
    text += "".join(lines(f"{{e}}\t{{n}}\t{{h}}\t{n}0.5\t7\tf{n}.JPG{label}") for n in (1, 2))
    path = written(tmp_path, text, "gcp_list.txt")
    control = read_control(path)
    assert [point.position for point in control] == [point[1:4] for point in POINTS]
    assert control.crs.id == code
    marks = [(m.image, m.pixel) for m in read_marks(path) if m.id == control[0].id]
    assert marks == [("f1.JPG", (10.5, 7)), ("f2.JPG", (20.5, 7))]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.gsi", "110001+00000101", "Leica GSI files are not read"),
        ("a.kof", " 00 nothing\n", "holds no point"),
        ("a.kof", lines(KOF) + " 05 207\n", "line 7: this point has no coordinates"),
        ("a.geo", FILES["plain.geo"].partition('Point "205"')[0], "cut short"),
    ],
)
def test_a_file_that_is_not_read_is_refused_by_name(tmp_path, name, text, message):
    with pytest.raises(qc.InputError, match=message):
        read_checkpoints(written(tmp_path, text, name))

import pytest

import qc
from qc.formats.checkpoints import read_checkpoints
from qc.formats.ground_control import read_control
from tests.surveys import POINTS, assert_read, lines, ods, rows, written, xls, xlsx

IN_M = "id;dx;dy\n" + lines("{id};{dx};{dy}")
IN_CM = "id;dx;dy\n" + lines("{id};{cx};{cy}")
IN_MM = "id;dx;dy\n" + lines("{id};{mx};{my}")
IN_FEET = lines("{id};{fe};{fn};{foe};{fon}")
POSITIONS = "id;E;N;ortho E;ortho N\n"


@pytest.mark.parametrize(
    "text",
    [
        "Afvigelser i cm\n" + IN_CM,
        "# Enhet: mm\n" + IN_MM,
        "Poikkeamat senttimetreinä\n" + IN_CM,
        "Check points (cm)\n" + IN_CM,
        "Block 7, Aarhus [mm]\n" + IN_MM,
        "Ortofoto 12,5 cm. Koordinater i m, avvikelser i cm\n" + IN_CM,
        IN_CM + "\nAll values in centimetres\n",
        ";Avvik [mm];\n" + IN_MM,
        IN_MM.replace("dy\n", "dy\n;millimeter;millimeter\n"),
        IN_CM.replace("dx;dy", "dx;dy [cm]"),
        IN_CM.replace("dx;dy", "dXcm;dYcm"),
        IN_CM.replace("dx;dy", "ΔE in cm;ΔN in cm"),
        "id;dx;dy\n" + lines("{id};{cx} cm;{my}mm"),
        "id;dx;dy;Enhed\n" + lines("{id};{cx};{cy};cm"),
        "id;dx (px);dy (px);dx (m);dy (m)\n" + lines("{id};{cx};{cy};{dx};{dy}"),
        "id    dx    dy\n      [cm]  [cm]\n" + lines("{id}    {cx}    {cy}"),
        "id;E [ft];N [ft];ortho E [ft];ortho N [ft]\n" + IN_FEET,
        "id;E (US survey feet);N;ortho E;ortho N\n" + IN_FEET,
        "id;E (ft);N (ft);dx;dy\n"
        + "".join(f"{p[0]};9;9;{p[4] / 0.3048};{p[5] / 0.3048}\n" for p in POINTS),
        "id;dx (in);dy (in)\n"
        + "".join(f"{p[0]};{p[4] / 0.0254};{p[5] / 0.0254}\n" for p in POINTS),
        "Units: feet\n" + POSITIONS + IN_FEET,
        "Coordinates in ft\n" + POSITIONS + IN_FEET,
    ],
)
def test_a_unit_is_honoured_wherever_it_is_stated(tmp_path, text):
    assert_read(written(tmp_path, text))


@pytest.mark.parametrize(
    "title",
    [
        "Orthophoto 10 cm",
        "GSD (cm);10",
        "Pixel size in cm: 8",
        "Measured by MM",
        "Date (dd/mm/yyyy)",
        "Tolerance in cm",
        "Heights in ft",
        "Height residuals in cm",
        "Afvigelse i cm (højde)",
        "Z residuals (cm)",
        "Standard deviation in cm",
        "Deviations checked by CM",
        "Residuals - Ft Collins",
        "Scale 1:1000, 16cm",
    ],
)
def test_a_unit_of_something_else_is_not_the_residuals(tmp_path, title):
    assert_read(written(tmp_path, f"{title}\n{IN_M}"))


def test_a_unit_for_all_values_leaves_coordinates_that_are_plainly_metres(tmp_path):
    assert_read(
        written(tmp_path, "All values in mm\n" + POSITIONS + lines("{id};{e};{n};{oe};{on}"))
    )


@pytest.mark.parametrize("number_format", ['0" mm"', "0.0\\ \\m\\m", '0 "mm";-0 "mm"'])
def test_a_cell_format_states_the_unit(tmp_path, number_format):
    cells = [["id", "dx", "dy"], *rows("id", "mx", "my")]
    formats = dict.fromkeys("BC", number_format)
    assert_read(xlsx(tmp_path / "a.xlsx", {"A": cells}, formats=formats))


@pytest.mark.parametrize("write", [xls, ods])
def test_a_cell_format_that_we_cannot_place_is_an_error(tmp_path, write):
    cells = [["id", "dx", "dy"], ["1", 3, 4], ["2", -2, 5]]
    path = write(tmp_path / f"a.{write.__name__}", {"A": cells}, formats={"B": '0" cm"'})
    with pytest.raises(qc.InputError, match="shown in cm"):
        read_checkpoints(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (IN_MM, "have no unit"),
        ("Residuals in cm\n" + IN_M, "may be the residuals' unit"),
        ("Errors in cm are listed elsewhere\n" + IN_M, "may be the residuals' unit"),
        ("Residuals in pixels (GSD 0.4 m)\n" + IN_M, "must be in m"),
        ("id;dx;dy;dz (cm)\n1;1.5;2.5;3\n", "may be the residuals' unit"),
        ("id;dx;dy;GSD;unit\n1;1.5;2.5;10;cm\n", "may be the residuals' unit"),
        (IN_M + "207;35 cm;12 cm\n", "line 8: .* cells without a unit"),
        ("Aarhus (cm)\n" + IN_M, "may be the residuals' unit"),
        ("Residuals in cm\nErrors in mm\n" + IN_CM, "in cm and in mm"),
        ("Residuals in pixels\n" + IN_M, "must be in m"),
        (IN_M.replace("dx;dy", "dx (tommer);dy (tommer)"), "must be in m"),
        ("id;dx (m);dy (m)\n1;30 cm;40 cm\n", "has cells in cm"),
        ("id;dx;dy\n1;0.1;0.2\n2;0.1;6200000\n3;0.2;0.1\n", "line 3: .* km off"),
        (POSITIONS + lines("{id};{e};{n};{on};{oe}"), "line 2: .* km apart"),
    ],
)
def test_a_unit_in_doubt_or_a_senseless_reading_is_an_error(tmp_path, text, message):
    with pytest.raises(qc.InputError, match=message):
        read_checkpoints(written(tmp_path, text))


@pytest.mark.parametrize(
    ("header", "sigma"),
    [("dx (mm);dy (mm);sigma", "15"), ("dx (cm);dy;sd", "1.5"), ("dx (mm);dy;sigma", "0.015")],
)
def test_a_bare_sigma_has_the_residuals_unit_unless_no_survey_is_that_good(tmp_path, header, sigma):
    table = read_checkpoints(written(tmp_path, f"id;{header}\n1;3;4;{sigma}\n"))
    assert table.rows[0].sigma_m == pytest.approx(0.015)


@pytest.mark.parametrize(
    "header", ["id,E,N,H [ft]", "Heights in feet\nid,E,N,H", "# CRS: EPSG:25832+8228\nid,E,N,H"]
)
def test_heights_in_feet(tmp_path, header):
    path = written(tmp_path, f"{header}\n" + lines("{id},{e},{n},{fh}"))
    assert read_control(path)[0].position == pytest.approx(POINTS[0][1:4])
    assert read_checkpoints(path).rows[0].height_m == pytest.approx(POINTS[0][3])


def test_feet_stay_as_they_are_in_a_grid_of_feet(tmp_path):
    text = "id;E [ft];N [ft];ortho E;ortho N\n1;987000;1234000;987003;1234004\n"
    path = written(tmp_path, "CRS: EPSG:2260\n" + text)
    assert read_checkpoints(path).rows[0].surveyed == (987000, 1234000)


def test_a_crs_in_degrees_does_not_shrink_residuals_in_metres(tmp_path):
    path = written(tmp_path, POSITIONS + lines("{id};{e};{n};{oe};{on}"))
    assert "not in degrees" in assert_read(path, points_crs="4258")


def test_heights_without_a_unit_beside_feet_are_left_unread(tmp_path):
    table = read_checkpoints(written(tmp_path, "CRS: EPSG:2260\nid;E;N;H\n1;987000;1234000;300\n"))
    assert table.rows[0].height_m is None
    assert "'H' is not used" in " ".join(table.notes)


def test_a_sheets_name_is_a_title(tmp_path):
    cells = [["id", "dx", "dy"], *rows("id", "cx", "cy")]
    assert_read(xlsx(tmp_path / "a.xlsx", {"Residuals (cm)": cells}))


def test_the_unit_of_an_accuracy_is_not_that_of_the_values(tmp_path):
    path = written(tmp_path, "Height accuracy in cm\nid,E,N,H\n" + lines("{id},{e},{n},{h}"))
    assert read_control(path)[0].position == POINTS[0][1:4]

import pytest

import qc
from qc.check.table_alone import assess_points
from qc.formats.checkpoints import read_checkpoints
from tests.surveys import (
    assert_read,
    dms,
    lines,
    measured,
    ods,
    rows,
    values,
    written,
    xls,
    xlsx,
)

BOTH = lines("{id};{e};{n};{oe};{on}")
IMAGE_FIRST = lines("{id};{oe};{on};{e};{n}")
ASPRS = """Horizontal accuracy, block 7
Point ID;Map-derived values;;;Survey Check Point Values;;;Residuals (Errors);;
;Easting (E);Northing (N);Elevation (H);Easting (E);Northing (N);Elevation (H);\
Δx Easting (E);Δy Northing (N);Δz Elevation (H)
;meters;meters;meters;meters;meters;meters;meters;meters;meters
{}Number of check points;;;;;;;6;6;6
Mean Error (m);;;;;;;0.085;0.070;0.1
RMSEr (m);;;;;;;0.352
NSSDA Horizontal Accuracy at 95% Confidence Level;;;;;;;0.61
""".format(lines("{id};{oe};{on};9;{e};{n};{h};{dx};{dy};0.1"))
NSSDA = (
    "Point number,Point description,x (independent),x (test),diff in x,(diff in x)²,"
    "y (independent),y (test),diff in y,(diff in y)²,(diff in x)² + (diff in y)²\n"
    + lines("{id},kerb,{e},{oe},{dx},0.1,{n},{on},{dy},0.1,0.2")
    + ",,,,,,,,,sum,0.74\n,,,,,,,,,average,0.12\n,,,,,,,,,RMSE,0.35\n,,,,,,,,,NSSDA,0.61\n"
)


@pytest.mark.parametrize(
    "text",
    [
        ASPRS,
        NSSDA,
        "Punkt;Indmålt;;Ortofoto;\n;Øst;Nord;Øst;Nord\n" + BOTH,
        ";Ortokuva;;Maasto;\nPiste;Itä;Pohjoinen;Itä;Pohjoinen\n" + IMAGE_FIRST,
        "Nr;GNSS;;Leverans 2026;\n;E;N;E;N\n" + BOTH,
        "id;Easting;;Northing;\n;survey;ortho;survey;ortho\n" + lines("{id};{e};{oe};{n};{on}"),
        "Project:;Orthophoto\nid;E;N;E_ortho;N_ortho\n" + BOTH,
        "id;E [image];N [image];E [GNSS];N [GNSS]\n" + IMAGE_FIRST,
        "id;Ortho E;Ortho N;Measured E;Measured N\n" + IMAGE_FIRST,
        "id;Easting;Northing;Ref. Easting;Ref. Northing\n" + IMAGE_FIRST,
        "id;Cowi E;Cowi N;Survey E;Survey N\n" + IMAGE_FIRST,
        "Punkt;Ø UTM32;N UTM32;Ø orto;N orto\n" + BOTH,
        "id;X (North);Y (East);X ortho;Y ortho\n" + lines("{id};{n};{e};{on};{oe}"),
        "id;X;Y;ortho_X;ortho_Y\n" + lines("{id};{n};{e};{on};{oe}"),
        "id;Easting;Northing;ortho_X;ortho_Y\n" + lines("{id};{e};{n};{on};{oe}"),
        "id;X;Y;dE;dN\n" + lines("{id};{n};{e};{dx};{dy}"),
        "id;X;Y;dX;dY\n" + lines("{id};{n};{e};{dy};{dx}"),
        "Point ID E N dE dN\n" + lines("{id} {e} {n} {dx} {dy}"),
        lines("{id};{e};{n};{h};{oe};{on};{h}"),
        lines("{e};{n};{oe};{on}"),
    ],
)
def test_two_positions_under_any_headings(tmp_path, text):
    assert_read(written(tmp_path, text))


@pytest.mark.parametrize(
    "text",
    [
        lines("{id} {n} {e} {h}"),
        lines("{id},{n},{e},{h},kerb stone"),
        lines("{id};8250;{e};{n};{h}"),
        lines("{id}\t{e}\t{n}\t{h}\t0.012\t0.015\tFIX"),
        lines("{id},{e},{n},{h}").replace("15.07", "15.07,lid"),
        "P,N,E,Z,D\n" + lines("{id},{n},{e},{h},lid"),
        "Punkt;X;Y;Z\n" + lines("{id};{n};{e};{h}"),
        "Name,Base easting,Base northing,Easting,Northing,Easting RMS,Northing RMS\n"
        + lines("{id},571000.5,6221000.5,{e},{n},0.01,0.01"),
        "Name,Latitude (GNSS),Longitude (GNSS),Grid Northing (m),Grid Easting (m),Point Class\n"
        + lines("{id},{lat},{lon},{n},{e},Measured"),
        "Pt,X,Y,Z,Easting,Northing,Design easting,Design northing\n"
        + lines("{id},3520000.1,620000.2,5260000.3,{e},{n},{oe},{on}"),
        "Punktnummer;Rechtswert;Hochwert;Höhe\n" + lines("{id};{e};{n};{h}"),
    ],
)
def test_a_survey_as_instruments_export_it(tmp_path, text):
    assert_read(written(tmp_path, text), measured=measured(tmp_path))


def test_a_survey_in_degrees_beside_image_positions_in_a_grid(tmp_path):
    text = "Name,Easting,Northing,Longitude,Latitude\n" + lines("{id},,,{lon},{lat}")
    survey = written(tmp_path, text)
    assert "WGS 84" in assert_read(survey, measured=measured(tmp_path), points_crs="25832")
    with pytest.raises(qc.InputError, match="--points-crs"):
        assess_points(survey, (), measured=measured(tmp_path))


@pytest.mark.parametrize(
    ("header", "north", "east"),
    [
        ("lat;lon", "{} {} {:.6f}", "{} {} {:.6f}"),
        ("Latitude;Longitude", "N {}° {}′ {:.6f}″", "E {}° {}′ {:.6f}″"),
        ("breddegrad;længdegrad", "{}°{}'{:.6f}''N", "{}°{}'{:.6f}''Ø"),
        ("lat;lon", "{}d{}m{:.6f}s", "{}-{:02}-{:09.6f}"),
        ("X;Y", "{}°{}'{:.6f}\"N", "{}°{}'{:.6f}\"E"),
    ],
)
def test_degrees_minutes_and_seconds(tmp_path, header, north, east):
    text = f"id;{header};" + ";".join(f"ortho {name}" for name in header.split(";")) + "\n"
    for p in values():
        cells = [dms(p["lat"], north), dms(p["lon"], east)]
        cells += [dms(p["olat"], north), dms(p["olon"], east)]
        text += ";".join([p["id"], *cells]) + "\n"
    assert_read(written(tmp_path, text), within=0.002)  # true north is 1° off the grid's


def test_south_and_west_are_negative(tmp_path):
    path = written(tmp_path, "id;lat;lon\n1;33°30'S;70° 15.5' W\n2;-33 45 0;-70 30 36\n")
    places = [row.surveyed for row in read_checkpoints(path).rows]
    assert places == [pytest.approx((-70 - 15.5 / 60, -33.5)), pytest.approx((-70.51, -33.75))]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("id;E;N;E;N\n" + BOTH, "id,easting,northing,ortho_easting,ortho_northing"),
        ("id;E1;N1;E2;N2\n" + IMAGE_FIRST, "x=E2, y=N2, ortho_x=E1, ortho_y=N1"),
        ("id;E;N;Cowi E;Cowi N\n" + BOTH, "ortho_easting=Cowi E, ortho_northing=5"),
        ("Taškas;Rytai;Šiaurė\n" + lines("{id};{cx};{cy}"), "id, dx (cm), dy (cm)"),
        (lines("{id};{e};{n};{dx};{dy}"), "id,-,-,dx,dy"),
        (lines("{id};{dx};{dy};0.1"), "id,dx,dy"),
        ("Pkt;Fejl A (cm);Fejl B (cm)\n" + lines("{id};{cx};{cy}"), "id=1,dx=2,dy=3"),
        ("id;E;N;E corrected;N corrected\n" + BOTH, "ortho_easting=4, ortho_northing=5"),
    ],
)
def test_columns_in_doubt_are_an_error_until_they_are_named(tmp_path, text, columns):
    path = written(tmp_path, text)
    with pytest.raises(qc.InputError, match="--columns"):
        assess_points(path, ())
    assert_read(path, columns=columns)


def test_an_option_for_another_table_names_it_and_none_stands_idle(tmp_path):
    survey = written(tmp_path, "id,E,N\n" + lines("{id},{e},{n}"))
    seen = written(tmp_path, "a,b,c\n" + lines("{on},{oe},{id}"), "seen.csv")
    assert_read(survey, measured=seen, columns="measured: northing,easting,id")
    with pytest.raises(qc.InputError, match="no effect without --control"):
        assess_points(survey, (), measured=seen, columns="control: id,x,y,z")
    with pytest.raises(qc.InputError, match="--sheet has no effect"):
        assess_points(survey, (), sheet="A")
    with pytest.raises(qc.InputError, match="'F' is not one column"):
        assess_points(survey, (), columns="dx=F")


def test_metashapes_enabled_markers_are_control(tmp_path):
    text = "#Label,Enable,X/Easting,Y/Northing,Z/Altitude,X_error,Y_error,X_est,Y_est,Z_est\n"
    text += "G1,1,571000,6221000,9,0,0,571000.01,6221000.01,9\n"
    text += lines("{id},0,{e},{n},{h},{dx},{dy},{oe},{on},{h}") + "#Total error,,,,,0.26,0.24\n"
    assert_read(written(tmp_path, text))


WHOLE = [["id", "dx", "dy"], *rows("id", "dx", "dy")]
OTHER = [["id", "dx", "dy"], ["1", 0.01, 0.02], ["2", 0.02, 0.01]]
SURVEY = [["Nr", "N", "E"], *rows("id", "n", "e")]
SEEN = [["Nr", "E", "N"], *rows("id", "oe", "on")]


@pytest.mark.parametrize("write", [xlsx, xls, ods])
@pytest.mark.parametrize(
    "sheets",
    [
        {"Old": OTHER, "Data": WHOLE},
        {"Tilasto": [["Suure", "dx", "dy"], ["Ka", 0.085, 0.07]], "Data": WHOLE, "Info": [["x"]]},
        {"Ortofoto": SEEN, "Indmåling": SURVEY},
        {"Survey": SURVEY, "Ortho": SEEN, "Result": WHOLE},
        {"Data": [[None], [None, "Block 7"], *([None, *row] for row in WHOLE)]},
    ],
)
def test_the_sheet_with_the_points_is_found(tmp_path, write, sheets):
    assert_read(write(tmp_path / f"a.{write.__name__}", sheets, hidden=["Old"]))


@pytest.mark.parametrize("sheets", [{"2025": OTHER, "2026": WHOLE}, {"2025": SURVEY, "2026": SEEN}])
def test_sheets_in_doubt_are_named(tmp_path, sheets):
    with pytest.raises(qc.InputError, match=r"'2025', '2026'.*--sheet"):
        assess_points(xlsx(tmp_path / "a.xlsx", sheets), ())


def test_a_sheet_that_may_continue_the_table_is_not_passed_over(tmp_path):
    with pytest.raises(qc.InputError, match="'Page 2' has no header"):
        assess_points(xlsx(tmp_path / "a.xlsx", {"Page 1": WHOLE, "Page 2": OTHER[1:]}), ())


def test_a_sheet_is_chosen_by_name(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", {"A": OTHER, "B": WHOLE, "C": SURVEY, "D": SEEN}, hidden="B")
    assert_read(path, sheet="b")
    assert_read(path, measured=path, sheet="C; measured: D")


def test_a_workbook_is_known_by_its_content(tmp_path):
    assert_read(xlsx(tmp_path / "a.xlsx", {"A": WHOLE}).rename(tmp_path / "a.xls"))
    assert_read(written(tmp_path, "id\tdx\tdy\n" + lines("{id}\t{dx}\t{dy}"), "text.xls"))
    whole = xls(tmp_path / "b.xls", {"A": WHOLE})
    whole.write_bytes(whole.read_bytes()[:1500])
    with pytest.raises(qc.InputError, match="cannot be read as a spreadsheet"):
        read_checkpoints(whole)


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_damaged_workbook_is_a_table_or_a_clear_error(tmp_path, write):
    path = write(tmp_path / f"a.{write.__name__}", {"A": WHOLE})
    sound = path.read_bytes()
    refused = 0
    for place in range(8, len(sound), len(sound) // 25):
        path.write_bytes(sound[:place] + b"\xff\x13\xff" + sound[place + 3 :])
        try:
            read_checkpoints(path)
        except qc.InputError as error:
            refused += path.name in str(error)
    assert refused

"""Six synthetic check points with known figures, and ways to write them down."""

import math
import zipfile

import openpyxl
import pyproj
import pytest

from qc.check.table_alone import assess_points

# id, easting, northing, height, dx, dy
POINTS = [
    ("201", 571034.62, 6221870.15, 12.31, 0.12, -0.31),
    ("202", 571210.08, 6221655.93, 15.07, -0.27, 0.08),
    ("203", 571488.41, 6221912.36, 9.84, 0.44, 0.19),
    ("204", 571302.77, 6221401.52, 21.66, 0.05, -0.13),
    ("205", 571655.19, 6221533.84, 18.42, -0.16, 0.37),
    ("206", 571120.35, 6221290.47, 24.95, 0.33, 0.22),
]
MEAN_X = 0.51 / 6
MEAN_Y = 0.42 / 6
RMSE = math.sqrt(sum(dx**2 + dy**2 for *_, dx, dy in POINTS) / 6)
TO_DEGREES = pyproj.Transformer.from_crs(25832, 4258, always_xy=True).transform


def dms(degrees, form):
    minutes, seconds = divmod(degrees * 3600, 60)
    return form.format(int(minutes // 60), int(minutes % 60), seconds)


def values():
    """Each point's numbers by name: surveyed (e, n, h), in the image (oe, on), and residuals."""
    for id, e, n, h, dx, dy in POINTS:
        lon, lat = TO_DEGREES(e, n)
        olon, olat = TO_DEGREES(e + dx, n + dy)
        yield {
            **{"id": id, "e": e, "n": n, "h": h, "dx": dx, "dy": dy},
            **{"oe": round(e + dx, 2), "on": round(n + dy, 2)},
            **{"lon": lon, "lat": lat, "olon": olon, "olat": olat},
            **{"cx": round(100 * dx), "cy": round(100 * dy)},
            **{"mx": round(1000 * dx), "my": round(1000 * dy)},
            **{"fe": e / 0.3048, "fn": n / 0.3048, "fh": h / 0.3048},
            **{"foe": (e + dx) / 0.3048, "fon": (n + dy) / 0.3048},
        }


def lines(row):
    """A line for each point, from a pattern such as `{id};{dx};{dy}`."""
    return "".join(row.format(**point) + "\n" for point in values())


def rows(*names):
    return [[point[name] for name in names] for point in values()]


def written(folder, text, name="points.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def measured(folder):
    return written(folder, "id,easting,northing\n" + lines("{id},{oe},{on}"), "seen.csv")


def assert_read(path, within=1e-4, **options):
    """The table gives the six points' figures. Returns its notes as one text."""
    answer = assess_points(path, (), **options)
    found = answer.accuracy
    assert found.n == len(POINTS)
    expected = pytest.approx((RMSE, MEAN_X, MEAN_Y), abs=within)
    assert (found.rmse_xy, found.mean_x, found.mean_y) == expected
    return " ".join(answer.notes)


def xlsx(path, sheets, hidden=(), formats=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in cells:
            sheet.append(row)
        for column, number_format in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = number_format
    book.save(path)
    return path


def xls(path, sheets, hidden=(), formats=None):
    import xlwt

    book = xlwt.Workbook()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(name in hidden)
        for line, row in enumerate(cells):
            for index, value in enumerate(row):
                style = xlwt.easyxf(num_format_str=(formats or {}).get("ABCDEFG"[index]))
                sheet.write(line, index, value, style)
    book.save(path)
    return path


def ods(path, sheets, hidden=(), formats=None):
    def cell(value):
        if isinstance(value, int | float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value is None:
            return "<table:table-cell/>"
        text = f"<text:p>{value}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    styles = (
        '<style:style style:name="off" style:family="table">'
        '<style:table-properties table:display="false"/></style:style>'
    )
    for number_format in (formats or {}).values():
        unit = number_format.split('"')[1]
        styles += f"<number:number-style><number:text>{unit}</number:text></number:number-style>"
    tables = ""
    for name, cells in sheets.items():
        body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in cells)
        style = ' table:style-name="off"' if name in hidden else ""
        tables += f'<table:table table:name="{name}"{style}>{body}</table:table>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return path

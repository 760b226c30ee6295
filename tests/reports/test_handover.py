import csv
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from qc.formats.result_folder import load_pictures
from reports.page import render_report
from tests.builders import at, ring_residuals, scene, write_raster, write_world_file


def holed():
    pixels = scene()
    pixels[:, 50:60, 70:80] = 0
    return pixels


def test_verify_names_each_change_also_after_a_move(lot, orthoqc):
    lot.grid(3, 1)
    write_world_file(lot.folder / "0_0.tfw", at())
    lot.check(out=lot.out)
    moved = lot.folder.rename(lot.root / "moved")
    assert orthoqc("verify", lot.out).exit_code == 2
    assert orthoqc("verify", lot.out, "--delivery", moved).exit_code == 0
    write_world_file(moved / "0_0.tfw", at(1))
    write_raster(moved / "1_0.tif", scene(seed=1))
    (moved / "2_0.tif").rename(moved / "3_0.tif")
    done = orthoqc("verify", lot.out, "--delivery", moved)
    told = "CHANGED added 3_0.tif changed 0_0.tfw changed 1_0.tif missing 2_0.tif"
    assert (done.exit_code, done.output.split()) == (1, told.split())


def test_verify_sees_a_replaced_tile_outside_the_sample(lot, orthoqc):
    lot.grid(6, 1)
    result = lot.check(out=lot.out, sample_percent=10, seed=1)
    assert orthoqc("verify", lot.out).exit_code == 0
    lot.tile(next(tile.path for tile in result.tiles if not tile.inspected), scene(seed=2))
    assert orthoqc("verify", lot.out).exit_code == 1


def test_the_rework_list_says_which_tile_what_and_where(lot):
    lot.tile("=1+1.tif", holed(), nodata=0)
    lot.check(out=lot.out)
    [row] = csv.DictReader((lot.out / "rework.csv").read_text().splitlines())
    assert (row["tile"], row["rule"]) == ("'=1+1.tif", "nodata.inside")
    assert (float(row["easting"]), float(row["northing"])) == pytest.approx(
        (560_015, 6_199_989), abs=1.1
    )


def test_a_resubmission_is_compared_with_the_result_before(lot, orthoqc):
    def deliver(*faulty):
        for i in range(4):
            lot.tile(f"{i}.tif", holed() if i in faulty else None, nodata=0, transform=at(i))

    deliver(0, 1, 3)
    lot.check(out=lot.root / "first")
    deliver(1, 2)
    (lot.folder / "3.tif").unlink()
    result = lot.check(out=lot.out, previous=lot.root / "first")
    states = {one.subject: one.state for one in result.comparison}
    assert list(map(states.get, sorted(states))) == [
        "fixed",
        "still failing",
        "new",
        "not measured",
    ]
    assert "still failing" in orthoqc("compare", lot.root / "first", lot.out).output


def test_the_iso_19157_export(lot):
    lot.tile("a&\x01.tif")
    lot.check("orto2", checkpoints=lot.points(ring_residuals(0.7)), out=lot.out)
    reports = ElementTree.parse(lot.out / "quality.xml").findall("{*}report")
    by_code = {report.findtext(".//{*}code/*"): report for report in reports}
    assert float(by_code["47"].findtext(".//{*}Record")) == pytest.approx(0.7)
    passes = [
        by_code[code].findtext(".//{*}pass/*") for code in ("verdict", "format.crs", "flight.sun")
    ]
    assert passes == ["false", "true", None]


def test_a_contracts_text_stays_text_and_its_logo_and_language_are_used(lot, orthoqc):
    lot.tile("Rejected <b>1.5.tif")
    write_raster(lot.root / "logo.png", scene(), driver="PNG", crs=None, transform=None)
    terms = (
        '[contract]\ncustomer = "<script>Pass"\nnumber = "1.5"\nlogo = "logo.png"\nlanguage = "da"'
    )
    lot.check(str(lot.contract(terms)), out=lot.out)
    assert orthoqc("report", lot.out).exit_code == 0
    page = (lot.out / "report.html").read_text()
    for wanted in (
        "&lt;script&gt;Pass",
        ">1.5<",
        "Rejected &lt;b&gt;1.5.tif",
        'class="logo"',
        "Godkendt",
        "0,2 m",
    ):
        assert wanted in page


def test_the_pdf_is_a4_and_goes_when_it_is_out_of_date(lot, orthoqc):
    try:
        import weasyprint
    except OSError:
        pytest.skip("no Pango: apt install libpango-1.0-0 libpangoft2-1.0-0")
    lot.tile()
    result = lot.check(out=lot.out)
    assert orthoqc("report", lot.out, "--pdf", "--lang", "sv").exit_code == 0
    assert (lot.out / "report.pdf").read_bytes().startswith(b"%PDF")
    page = render_report(result, load_pictures(lot.out, result), paper=True)
    assert {
        (round(p.width), round(p.height)) for p in weasyprint.HTML(string=page).render().pages
    } == {(794, 1123)}
    lot.check(out=lot.out)
    assert not (lot.out / "report.pdf").exists()


def test_the_report_on_ten_thousand_failing_tiles_is_under_15_mb(lot):
    lot.tile(pixels=holed(), nodata=0)
    one = lot.check(out=lot.out)
    names = [f"ortofoto/67_6/{6725000 + index}_615000_2015.tif" for index in range(10_000)]
    result = one.model_copy(
        update={
            "tiles": tuple(one.tiles[0].model_copy(update={"path": name}) for name in names),
            "findings": tuple(
                replace(f, subject=n, tile=n) for n in names for f in one.findings if f.tile
            ),
        }
    )
    assert len(render_report(result, load_pictures(lot.out, one)).encode()) < 14e6

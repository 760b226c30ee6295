import csv
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import geopandas
import jsonschema
import pytest

import qc
from qc.formats.result_folder import claim
from rules.specs.combine import load_spec
from tests.builders import at, ring_residuals, scene

ROOT = Path(__file__).parents[2]


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from qc.cli.main import main\n"
        "for args in (['--help'], ['check', '--help']): main(args, standalone_mode=False)\n"
        "print('\\n', *sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    heavy = {"numpy", "scipy", "rasterio", "cv2", "pandas", "matplotlib", "pydantic", "shapely"}
    assert "click" in (loaded := set(run.stdout.splitlines()[-1].split()))
    assert not heavy & loaded


@pytest.mark.parametrize(("spec", "code"), [("basic", 0), ("orto3", 1), ("orto2", 3), ("orto9", 2)])
def test_the_exit_code_is_the_verdict(lot, orthoqc, spec, code):
    lot.tile()
    run = orthoqc("check", lot.folder, "--spec", spec, "--out", lot.out)
    assert run.exit_code == code
    assert (lot.out / "result.json").exists() == (code != 2)


def test_no_tiles_is_an_error(lot, orthoqc):
    run = orthoqc("check", lot.folder, "--out", lot.out)
    assert (run.exit_code, run.stdout) == (2, "")
    assert "No tiles found" in run.stderr


def test_an_internal_error_is_no_verdict_and_debug_shows_where(lot, orthoqc, monkeypatch):
    lot.tile()
    monkeypatch.setattr("rules.assessment.decide", None)
    quiet, loud = (
        orthoqc("check", lot.folder, "--out", lot.out, *more) for more in ([], ["--debug"])
    )
    assert (quiet.exit_code, loud.exit_code) == (2, 2)
    assert ("Traceback" in quiet.stderr, "Traceback" in loud.stderr) == (False, True)


def test_an_option_without_effect_is_refused(lot, orthoqc):
    lot.tile()
    assert orthoqc("check", lot.folder, "--out", lot.out, "--survey-sigma", 0.1).exit_code == 2


def test_two_runs_cannot_share_a_result_folder(lot, orthoqc):
    lot.tile()
    with claim(lot.out):
        assert "Another run" in orthoqc("check", lot.folder, "--out", lot.out).stderr


def test_progress_goes_to_standard_error(lot, orthoqc):
    lot.tile()
    run = orthoqc("check", lot.folder, "--out", lot.out, "--progress")
    assert ("Measuring" in run.stderr, "Measuring" in run.stdout) == (True, False)


@pytest.fixture
def faulty(lot):
    pixels = scene()
    pixels[:, 50:53, 50:53] = 0
    lot.tile("=1+1<img src=x>.tif", pixels, nodata=0)
    lot.tile("b.tif", transform=at(1))
    contract = lot.contract('extends = "orto2"\n[contract]\ncustomer = "<script>x</script>"')
    return lot.check(contract, out=lot.out, checkpoints=lot.points(ring_residuals(0.2)))


def test_the_result_follows_the_published_schema_and_reads_back(lot, faulty):
    schema = json.loads((ROOT / "docs/result.schema.json").read_text())
    jsonschema.validate(json.loads((lot.out / "result.json").read_text()), schema)
    assert qc.load_result(lot.out) == faulty


def test_users_text_stays_text(lot, faulty):
    page = (lot.out / "report.html").read_text()
    assert "<script>x" not in page
    assert "<img src=x>" not in page
    assert "&lt;script&gt;x" in page
    rows = list(csv.DictReader((lot.out / "findings.csv").read_text().splitlines()))
    assert len(rows) == len(faulty.findings)
    assert "'=1+1<img src=x>.tif" in {row["subject"] for row in rows}


def test_the_hole_is_in_the_geopackage_and_in_a_crop(lot, faulty):
    layer = geopandas.read_file(lot.out / "findings.gpkg", layer="findings")
    [hole] = layer[layer.rule == "nodata.inside"].geometry
    assert (layer.crs.to_epsg(), hole.area) == (25832, pytest.approx(0.36))
    assert faulty.crops[0].rule == "nodata.inside"


def test_the_report_needs_no_network_and_is_drawn_again_without_the_imagery(lot, faulty, orthoqc):
    page = (lot.out / "report.html").read_text()
    assert set(re.findall(r'(?:src|href)="(.)', page)) == {"d", "#"}  # data: and anchors
    shutil.rmtree(lot.folder)
    (lot.out / "report.html").unlink()
    assert orthoqc("report", lot.out).exit_code == 0
    assert (lot.out / "report.html").read_text() == page


def test_a_result_from_a_later_version_is_refused(lot, orthoqc):
    lot.out.mkdir()
    (lot.out / "result.json").write_text('{"format_version": 99}')
    assert "upgrade" in orthoqc("report", lot.out).stderr


def test_accuracy_alone(tmp_path, orthoqc):
    (path := tmp_path / "p.csv").write_text("id,dx,dy\n1,3,4\n2,-3,4\n")
    found = json.loads(orthoqc("accuracy", path, "--json").stdout)
    expected = {"n": 2, "mean_x": 0, "mean_y": 4, "rmse_x": 3, "rmse_y": 4, "rmse_xy": 5}
    assert found.items() >= (expected | {"sdev_xy": 18**0.5}).items()
    assert re.search(r"RMSE XY +5\.000 m", orthoqc("accuracy", path).stdout)
    assert orthoqc("accuracy", path, "--spec", "orto1").exit_code == 1


def test_init_writes_a_contract_whose_comments_are_the_values_in_force(tmp_path, orthoqc):
    path = tmp_path / "c.toml"
    assert orthoqc("init", path).exit_code == 0
    assert orthoqc("init", path).exit_code == 2
    head, marker, rules = path.read_text().partition("## Every rule")
    path.write_text(head + marker + re.sub(r"(?m)^# ", "", rules))

    def in_force(name):
        return {id: (r.mode, dict(r.limits)) for id, r in load_spec([name]).requirements.items()}

    assert in_force(path) == in_force("orto2")


def test_rules_and_specs_explain_what_exists(orthoqc):
    assert "radiometry.contrast" in orthoqc("rules").stdout
    assert "max_percent" in orthoqc("rules", "radiometry.contrast").stdout
    assert "Did you mean 'accuracy.rmse'" in orthoqc("rules", "accuracy.rms").stderr
    assert "os-town" in orthoqc("specs").stdout
    assert "max_m = 0.6" in orthoqc("specs", "orto2").stdout


def test_the_demo_accepts_one_delivery_and_rejects_the_other(tmp_path, orthoqc):
    run = orthoqc("demo", "--out", tmp_path)
    assert run.exit_code == 0
    for name, verdict in (("good", "accepted"), ("faulty", "rejected")):
        assert qc.load_result(tmp_path / name).verdict == verdict
        assert str(tmp_path / name / "report.html") in run.stdout
    assert [c.support for c in qc.load_result(tmp_path / "good").classes][:2] == ["supported"] * 2
    assert qc.load_result(tmp_path / "good").accuracy.rmse_xy < 0.06
    assert 0 < qc.load_result(tmp_path / "good").accuracy.interior_xy < 0.06
    for name in ("orientation.csv", "survey.csv", "contract.toml"):
        assert (tmp_path / "sample_data" / name).read_bytes() == (
            ROOT / "sample_data" / name
        ).read_bytes()

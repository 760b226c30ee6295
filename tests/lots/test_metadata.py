import re
from pathlib import Path

import pytest

import qc
from tests.builders import NORTH, SPAN, WEST, at, only
from tests.flights import Flight

SAMPLE = (Path(__file__).parents[2] / "sample_data/metadata.toml").read_text()


def metadata(lot, **values):
    """The demo's metadata, fitted to the default tile. None removes a key."""
    text = SAMPLE
    for key, value in ({"extent": [WEST, NORTH - SPAN, WEST + SPAN, NORTH]} | values).items():
        text = re.sub(rf"(?m)^(# )?{key} =.*", "" if value is None else f"{key} = {value}", text)
    (path := lot.root / "metadata.toml").write_text(text)
    return path


def test_true_metadata_passes(lot):
    lot.tile()
    result = lot.check("orto2", metadata=metadata(lot, bands='"RGB"', format='"geotiff"'))
    assert [only(result, f"metadata.{r}").status for r in ("product", "deviations")] == ["pass"] * 2


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("owner", None),
        ("pixel_size_m", 0.1),
        ("bits", 16),
        ("bands", '"rgbi"'),
        ("crs", '"EPSG:25833"'),
        ("format", '"JPEG"'),
        ("lens", '"zoom"'),
        ("extent", [WEST, NORTH - 9, WEST + 9, NORTH]),
    ],
)
def test_a_wrong_or_missing_field_is_named(lot, key, value):
    lot.tile()
    finding = lot.finding("metadata.product", "orto2", metadata=metadata(lot, **{key: value}))
    assert finding.status == "fail"
    assert key in finding.message


def test_broken_metadata_and_the_bare_template_are_findings(lot, orthoqc):
    lot.tile()
    orthoqc("init", "--metadata", path := lot.root / "template.toml")

    assert "lacks title" in lot.finding("metadata.product", "orto2", metadata=path).message
    path.write_text("[product")
    assert "not valid TOML" in lot.finding("metadata.product", "orto2", metadata=path).message


@pytest.mark.parametrize(
    ("declared", "status"), [('{ pixel_size_m = "As ordered" }', "pass"), (None, "fail")]
)
def test_an_alternative_must_be_declared(lot, declared, status):
    lot.tile(transform=at(pixel=0.1))
    path = metadata(lot, pixel_size_m=0.1, deviations=declared)
    assert lot.finding("metadata.deviations", "orto2", metadata=path).status == status


@pytest.mark.parametrize(
    ("rule", "values", "status"),
    [
        ("sun", {"sun_elevation": 25}, "pass"),
        ("sun", {"sun_elevation": 24.9}, "fail"),
        ("sun", {"sun_elevation": 29, "camera_type": '"film"'}, "fail"),
        ("gsd", {"gsd_m": 0.2}, "pass"),
        ("gsd", {"gsd_m": 0.21}, "fail"),
        ("season", {"period": "[2026-03-01, 2026-07-31]"}, "pass"),
        ("season", {"period": "[2026-07-30, 2026-08-01]"}, "fail"),
    ],
)
def test_a_flight_value_from_the_metadata_is_shown_as_declared(lot, rule, values, status):
    lot.tile()
    finding = lot.finding(f"flight.{rule}", "orto2", metadata=metadata(lot, **values))
    assert (finding.status, finding.declared) == (status, True)


@pytest.mark.parametrize(("kind", "status"), [(1, "pass"), (3, "pass"), (4, "fail")])
def test_a_true_orthophoto_needs_more_overlap(lot, kind, status):
    lot.tile()
    path = metadata(lot, type=kind, end_lap=60, side_lap=30)
    assert (
        lot.finding("flight.overlap", "orto2", metadata=path, subject="side lap").status == status
    )


def test_a_produced_danish_delivery_has_true_names_and_metadata(lot, orthoqc):
    flight, out = Flight(lot.root / "flight"), lot.root / "danish"
    given = metadata(lot, extent=None)
    flight.orientation.with_suffix(".prj").write_text("+proj=utm +zone=32 +ellps=GRS80")
    done = orthoqc("produce", *flight.arguments(out), "--layout", "denmark", "--metadata", given)
    assert done.exit_code == 0, done.output
    names = lot.contract('extends = "orto1"\n[rules]\ndelivery.name.scheme = "denmark"\n')
    result = qc.check(out, spec=names)
    assert only(result, "delivery.name", "1km_6199_560.tif").status == "pass"
    assert only(result, "metadata.product").status == "pass"
    (out / "1km_6199_560.tif").rename(out / "1km_6200_560.tif")
    assert only(qc.check(out, spec=names), "delivery.name").status == "fail"

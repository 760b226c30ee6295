from datetime import datetime

import pytest
import shapely

from rules.classes import class_support
from rules.evidence.flight import Figure
from rules.evidence.points import CheckPoints
from rules.evidence.product import Metadata, Product, Shipment
from rules.evidence.seams import Seams
from rules.inspection import Decided, Entry, Ruling
from rules.prediction.geoforum import Format
from rules.specs.combine import load_spec
from tests.evidence import (
    DELIVERY,
    PRODUCT,
    block,
    check_points,
    frame,
    ground,
    lot_of,
    placed,
    ring,
    tile,
)
from tests.judging import builtin, finding_of


def measured(pixel=0.1, rmse=0.1, n=20, **known):
    """The tile is 50 m a side, whatever its pixel."""
    size = round(50 / pixel)
    own = tile(own_transform=placed(pixel=pixel), width=size, height=size)
    points = check_points(ring(rmse, n), [(5 * index, 5 * index) for index in range(n)])
    return lot_of(own, known_points=CheckPoints(points), **known)


def documented(**known):
    """A lot with all the evidence that ORTO3 asks for."""
    exposure = frame(
        time=datetime(2025, 4, 21, 10),
        height_m=1000,
        format=Format(120, 92.2, 165.9),
        gsd_m=Figure(0.1),
        end_lap=Figure(60),
        side_lap=Figure(20),
        sun_elevation=40,
    )
    product = Product(**PRODUCT | {"gsd_m": 0.1, "pixel_size_m": 0.1})
    complete = {
        "exposures": (exposure,),
        "declared_dtm_error_m": 0.2,
        "image_error_mm": 0.02,
        "known_seams": Seams((), ()),
        "metadata": Metadata("metadata.toml", product, Shipment(**DELIVERY)),
        "obscured": {"cloud": shapely.Polygon(), "cloud shadow": shapely.Polygon()},
    }
    return measured(**complete | known)


def support(lot, spec=None, entries=()):
    """Of ORTO1, ORTO2 and ORTO3."""
    return [own.support for own in class_support(lot, spec or builtin("basic"), entries)]


def ruled(found, outcome):
    act = Ruling(
        rule=found.rule,
        subject=found.subject,
        message=found.message,
        limit=found.limit,
        outcome=outcome,
    )
    entry = Entry(number=1, time=datetime(2025, 6, 1), inspector="A", act=act)
    return Decided(entry=entry, standing="in force")


def test_a_class_is_supported_only_with_all_its_evidence():
    assert support(documented()) == ["supported"] * 3
    assert support(documented(metadata=None)) == ["supported"] * 3
    assert support(documented(exposures=(), metadata=None)) == ["provisional"] * 3


@pytest.mark.parametrize(
    ("pixel", "rmse", "met"),
    [
        (0.1, 0.3, 3),
        (0.1, 0.31, 2),
        (0.2, 0.1, 2),
        (0.2, 0.61, 1),
        (0.4, 1.6, 1),
        (0.4, 1.61, 0),
        (0.5, 0.1, 0),
    ],
)
def test_pixel_size_and_accuracy_make_a_class_provisional(pixel, rmse, met):
    assert support(measured(pixel, rmse)) == ["provisional"] * met + ["not_supported"] * (3 - met)


@pytest.mark.parametrize("lot", [measured(n=19), lot_of(tile(own_transform=placed(pixel=0.1)))])
def test_without_enough_check_points_nothing_is_established(lot):
    assert support(lot) == ["not_established"] * 3


def test_any_binding_requirement_of_the_class_can_fail_it():
    assert support(documented(declared_dtm_error_m=0.26)) == [
        "supported",
        "supported",
        "not_supported",
    ]


def test_advice_is_no_part_of_a_class():
    assert support(documented(known_block=block({150: 1, 250: 1}))) == ["supported"] * 3


def test_no_class_is_supported_beside_a_fault_in_the_files():
    assert support(documented(area=ground(right=110))) == ["not_supported"] * 3


def test_no_class_is_supported_beside_an_image_rule_that_only_the_contract_binds():
    harsh = documented(known_block=block({150: 1, 250: 1}))
    assert support(harsh, builtin("eu")) == ["not_established"] * 3


def test_a_supported_class_names_the_clauses_that_nobody_has_checked():
    [first, *_] = class_support(documented(), builtin("basic"))
    assert first.reason.endswith("bridges, seam visibility, roofs, well-defined points.")


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("accept_screening = true", "supported"),
        ('accept_screening = true, mode = "advisory"', "provisional"),
        ("accept_screening = false", "provisional"),
    ],
)
def test_only_a_binding_term_of_the_contract_lets_the_screening_count(tmp_path, terms, expected):
    path = tmp_path / "contract.toml"
    path.write_text(f"[rules]\ndefects.cloud = {{ max_percent = 50, {terms} }}")
    lot = documented(obscured={"cloud shadow": shapely.Polygon()})
    assert support(lot, load_spec([path])) == [expected] * 3


@pytest.mark.parametrize(
    ("outcome", "expected"), [("pass", "supported"), ("fail", "not_supported")]
)
def test_an_inspectors_ruling_counts(outcome, expected):
    lot = documented(obscured={"cloud shadow": shapely.Polygon()})
    entry = ruled(finding_of("defects.cloud", lot, "orto3"), outcome)
    assert support(lot, entries=[entry]) == [expected] * 3


def test_a_waiver_does_not_count():
    lot = documented(declared_dtm_error_m=0.26)
    entry = ruled(finding_of("accuracy.terrain", lot, "orto3"), "waive")
    assert support(lot, entries=[entry])[2] == "not_supported"

import re
from pathlib import Path

import numpy as np
import pytest
import shapely

import qc
from qc.check.arguments import Arguments
from qc.check.steps import check_with
from qc.cli import check as command
from qc.formats.checksum import sha256_of
from qc.measure.readers import reader_keys
from rules.errors import MissingEvidenceError
from rules.evidence.subjects import OrderFacts
from rules.inputs import declarations, flag, type_of
from rules.sampling.terms import Sampling
from tests.builders import NORTH, WEST, at, only, ring_residuals, scene

FILES = [key for key in declarations() if type_of(key) is Path]
SNOW = "defects.cloud = { max_percent = 3, with_snow = true, accept_screening = true }"


def test_every_contract_key_is_an_option():
    options = {option.name: option.opts for option in command.command.params}
    for key in (*declarations(), *Sampling.model_fields):
        assert flag(key) in options[key]


def test_every_file_is_read_by_a_reader_or_a_subject():
    source = "".join(path.read_text() for path in Path(qc.__file__).parent.rglob("*.py"))
    read_by_subjects = set(re.findall(r"\binputs\.(\w+)", source))
    assert reader_keys() <= set(FILES) <= reader_keys() | read_by_subjects


def test_an_input_needs_only_inputs():
    assert {need for own in declarations().values() for need in own.needs} <= set(declarations())


@pytest.mark.parametrize("key", [*FILES, "blocks", "history"])
def test_a_relative_path_is_stored_absolute(key):
    stored = Arguments.of("tiles", "basic", {key: "near/by"})
    assert stored.options == {key: str(Path.cwd() / "near/by")}


def test_a_rule_that_asks_for_a_missing_input_learns_its_option():
    lot = qc.LotEvidence(inputs={"survey_sigma_m": 0})
    assert lot.given("survey_sigma_m") == 0
    with pytest.raises(MissingEvidenceError, match="give --height-points"):
        lot.given("height_points")


def test_a_rule_gets_every_input_that_was_given(lot):
    lot.tile()
    table = lot.points(ring_residuals(0.1))
    area = lot.area(shapely.box(WEST, NORTH - 5, WEST + 5, NORTH))
    options = {"checkpoints": table, "area": area, "survey_sigma_m": 0.02}
    evidence = check_with(Arguments.of(lot.folder, "basic", options), None).measured.evidence
    assert (evidence.given("checkpoints"), evidence.given("survey_sigma_m")) == (table, 0.02)
    assert evidence.given("area").area == 25


def test_evidence_takes_one_record_for_each_subject():
    with pytest.raises(TypeError, match="OrderFacts is given twice"):
        qc.LotEvidence.of(OrderFacts(), OrderFacts())


def test_a_side_file_is_listed_as_an_input_and_as_a_companion(lot):
    lot.tile()
    table = lot.points(ring_residuals(0.1)).rename(lot.folder / "checkpoints.csv")
    result = lot.check()
    assert result.inputs[0].sha256 == result.companions["checkpoints.csv"] == sha256_of(table)


def dark_12_bit_tile():
    """Values up to 254 of 4095: nearly black, but nearly white if taken for 8 bits."""
    return np.repeat(scene(256, bands=1, mean=225, std=12), 3, axis=0).astype(np.uint16)


def test_the_stated_depth_reaches_the_screening_and_the_cache(lot):
    lot.tile(pixels=dark_12_bit_tile())
    assert only(lot.check(rules=SNOW, out=lot.out), "defects.cloud").value > 25
    assert only(lot.check(rules=SNOW, out=lot.out, bit_depth=12), "defects.cloud").value == 0


def test_a_dark_tile_is_screened_at_the_depth_of_its_lot(lot, decoded):
    lot.tile("dark.tif", dark_12_bit_tile(), transform=at(0, side=256))
    lot.tile("usual.tif", scene(256).astype(np.uint16) * 16, transform=at(1, side=256))
    assert only(lot.check(rules=SNOW, out=lot.out), "defects.cloud").value == 0
    assert sorted(decoded) == ["dark.tif", "dark.tif", "usual.tif"]
    decoded.clear()
    assert only(lot.check(rules=SNOW, out=lot.out), "defects.cloud").value == 0
    assert decoded == []

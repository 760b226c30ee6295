from typing import get_args, get_type_hints

import pytest

from qc.formats.orientation import AngleUnit
from rules import vocabulary
from rules.evidence.header import BAND_NAMES
from rules.evidence.pixels import INTENSITY, CandidateKind, Collar
from rules.inspection import FACTORS


@pytest.mark.parametrize(
    ("words", "listed"),
    [
        ([INTENSITY, *(n for names in BAND_NAMES.values() for n in names)], vocabulary.BANDS),
        (get_args(get_type_hints(Collar)["colour"]), vocabulary.COLLAR_COLOURS),
        (get_args(CandidateKind), vocabulary.CANDIDATE_KINDS),
        (FACTORS, vocabulary.VISUAL_FACTORS),
        (get_args(AngleUnit), vocabulary.ANGLE_UNITS),
    ],
)
def test_every_word_that_the_evidence_can_supply_is_listed_for_translation(words, listed):
    assert set(words) == set(listed)

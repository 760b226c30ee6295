import math

import pytest
from pydantic import ValidationError

from rules.sampling.terms import Sampling, overlaid


@pytest.mark.parametrize(
    "terms",
    [
        {"aql": 1, "sample_percent": 3},
        {"aql": 1, "bad_percent": 3},
        {"good_percent": 5, "bad_percent": 5},
        {"good_percent": 6, "bad_percent": 5},
        {"sample_percent": 0},
        {"sample_percent": 100.1},
        {"bad_percent": 0},
        {"bad_percent": 100},
        {"consumer_risk": 100},
        {"aql": math.nan},
        {"seed": -1},
        {"level": "IV"},
        {"percent": 3},
    ],
)
def test_impossible_terms_are_refused(terms):
    with pytest.raises(ValidationError):
        Sampling(**terms)


@pytest.mark.parametrize(
    ("given", "level"), [(2, "II"), ("3", "III"), ("i", "I"), ("s4", "S-4"), ("S-1", "S-1")]
)
def test_a_level_has_several_spellings(given, level):
    assert Sampling(level=given).level == level


@pytest.mark.parametrize(
    ("terms", "has_plan", "idle"),
    [
        ({}, False, None),
        ({"seed": 0}, False, None),
        ({"aql": 1, "level": "I", "stratify": "area"}, True, None),
        ({"sample_percent": 100, "blocks": "b.gpkg", "stratify": "block"}, True, None),
        ({"aql": 1, "allow_reduced": True, "history": "h.sqlite"}, True, None),
        ({"sample_percent": 3, "level": "I"}, True, "level"),
        ({"good_percent": 1}, False, "good_percent"),
        ({"bad_percent": 5, "producer_risk": 5}, True, "producer_risk"),
        ({"aql": 1, "allow_reduced": True}, True, "allow_reduced"),
        ({"aql": 1, "blocks": "b.gpkg", "stratify": "area"}, True, "blocks"),
        ({"stratify": "block"}, False, "stratify"),
    ],
)
def test_a_key_without_effect_is_named(terms, has_plan, idle):
    sampling = Sampling(**terms)
    key, _ = sampling.idle_key() or (None, None)
    assert (sampling.has_plan, key) == (has_plan, idle)


@pytest.mark.parametrize(
    ("later", "expected"),
    [
        ({"seed": 2}, {"aql": 1, "level": "III", "seed": 2}),
        ({"aql": 4}, {"aql": 4, "level": "III", "seed": 1}),
        ({"sample_percent": 3}, {"sample_percent": 3, "seed": 1}),
    ],
)
def test_another_kind_of_plan_drops_the_earlier_kinds_keys(later, expected):
    assert overlaid({"aql": 1, "level": "III", "seed": 1}, later) == expected

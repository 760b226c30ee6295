import math
from datetime import datetime

import pytest
from pydantic import ValidationError

from rules.inspection import Entry, topic_of

RULING = {
    "kind": "finding",
    "rule": "a.a",
    "subject": "lot",
    "message": "Found.",
    "limit": None,
    "outcome": "pass",
}
LOOK = {"kind": "tile", "tile": "A"}
POINT = {"kind": "point", "id": "A", "position": (1, 2)}
OUTLINE = {"kind": "outline", "cover": "cloud", "ring": [(0, 0), (1, 0), (1, 1)]}


def entry(act, number=1, inspector="A"):
    return Entry(number=number, time=datetime(2025, 6, 1), inspector=inspector, act=act)


@pytest.mark.parametrize(
    ("first", "second", "replaces"),
    [
        (RULING, RULING | {"outcome": "fail"}, True),
        (RULING, RULING | {"subject": "a.tif"}, False),
        (RULING, RULING | {"rule": "b.b"}, False),
        (LOOK, LOOK | {"faults": ["tone"]}, True),
        (LOOK, LOOK | {"tile": "B"}, False),
        (POINT, POINT | {"position": None}, True),
        (POINT, POINT | {"id": "B"}, False),
        (LOOK, POINT, False),
        (OUTLINE, OUTLINE, False),
    ],
)
def test_an_entry_replaces_only_one_on_the_same_thing(first, second, replaces):
    assert (topic_of(entry(first, 1)) == topic_of(entry(second, 2))) is replaces


@pytest.mark.parametrize(
    "act",
    [
        POINT | {"position": (math.nan, 0)},
        POINT | {"position": (1e9, 0)},
        OUTLINE | {"ring": [(0, 0), (1, 1)]},
        LOOK | {"faults": ["taste"]},
        LOOK | {"fault": ["tone"]},
        RULING | {"outcome": "ignore"},
    ],
)
def test_an_unusable_act_is_refused(act):
    with pytest.raises(ValidationError):
        entry(act)


def test_an_entry_needs_a_name():
    with pytest.raises(ValidationError):
        entry(LOOK, inspector=" ")

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

from rules.findings import Range
from rules.messages import (
    VERBATIM,
    Message,
    Number,
    Voice,
    facts_of,
    joined,
    messages_of,
    plural,
    say,
    sentences,
    subject_of,
    term,
)
from rules.wording import amount, either, listed

STORED = TypeAdapter(tuple[Message, ...])
WORDS = {"gap": "{name}: hul på {width}.", "tiles": "{count} fliser"}
DANISH = Voice(
    template=lambda message: WORDS[message.id],
    term={"red": "rød"}.__getitem__,
    number=lambda number: str(number).replace(".", ","),
    between_numbers="; ",
)


def gap(name="7.25", width=1.5, english="{name} has a gap of {width}."):
    return say("gap", english, name=name, width=amount(width, "m"))


def test_a_wording_is_its_english_and_keeps_the_id_and_values():
    assert gap() == "7.25 has a gap of 1.5 m."
    assert gap().messages == (Message("gap", {"name": "7.25", "width": Number(1.5, ".1f", "m")}),)


def test_only_numbers_are_localised():
    assert DANISH.tell(gap().messages) == "7.25: hul på 1,5 m."
    assert DANISH.tell(joined(["1.5", "2.5"]).messages) == "1.5, 2.5"
    assert DANISH.tell(joined([amount(1.5), amount(2.5)]).messages) == "1,5; 2,5"


def test_braces_in_a_users_text_stay_text():
    assert DANISH.tell(gap("{width} {0}").messages) == "{width} {0}: hul på 1,5 m."


def test_a_voice_tells_nothing_by_halves():
    with pytest.raises(KeyError):
        DANISH.tell(gap(term("mauve")).messages)
    assert DANISH.tell(sentences(subject_of("red"), subject_of("a.tif")).messages) == "rød a.tif"


def test_a_sentence_about_a_users_own_words_is_theirs():
    [message] = messages_of(Range(high=1).judge(2, "The haze").message)
    assert (message.id, message.values) == (VERBATIM, {"text": "The haze is 2."})


def test_plurals_and_lists():
    counts = [plural("tiles", "{count} tile", "{count} tiles", n) for n in (0, 1, 1200)]
    assert counts == ["0 tiles", "1 tile", "1,200 tiles"]
    assert (listed("abc", 3), listed("abcd", 3)) == ("a, b, c", "a, b, c and 1 more")
    assert (either("a"), either("abc")) == ("a", "a or b or c")


def test_a_bare_float_is_refused_since_it_has_no_format():
    with pytest.raises(TypeError, match="Number"):
        say("gap", "{width}", width=1.5)
    assert type(say("row", "{row}", row=np.int64(3)).messages[0].values["row"]) is int


def test_facts_leave_out_words_and_rounding_but_nothing_else():
    rounded = say("gap", "Gap at {name}: {width}", name="7.25", width=Number(1.5, ".0f", "m"))
    facts = facts_of(gap().messages)
    assert facts == facts_of(rounded.messages)
    assert facts != facts_of(gap(name="7.26").messages)
    assert facts != facts_of(gap(width=1.5001).messages)
    assert facts_of(joined("ab").messages) != facts_of(joined("ac").messages)


@given(st.text(), st.floats(-1e12, 1e12), st.integers(0, 10**9))
def test_a_stored_message_is_told_as_it_was_made(name, width, count):
    tiles = plural("tiles", "{count} tiles", "{count} tiles", count)
    made = sentences(gap(joined([name, term("red"), count]), width), tiles).messages
    stored = STORED.validate_json(STORED.dump_json(made))
    assert stored == made
    assert DANISH.tell(stored) == DANISH.tell(made)


def test_a_number_that_json_lacks_still_opens():
    [stored] = STORED.validate_json(STORED.dump_json(gap(width=math.inf).messages))
    assert math.isnan(stored.values["width"].value)


def test_a_stored_format_cannot_ask_for_a_huge_text():
    with pytest.raises(ValidationError):
        TypeAdapter(Number).validate_python({"value": 1, "format": "999999999f"})


def test_a_wording_travels_to_a_cluster_and_back():
    assert pickle.loads(pickle.dumps(gap())).messages == gap().messages


@pytest.mark.parametrize(("other", "same"), [(1.000004, True), (1.00001, False)])
def test_a_fact_has_six_digits(other, same):
    first, second = (
        facts_of([Message("test.width", {"width": Number(own)})]) for own in (1, other)
    )
    assert (first == second) is same

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.parsers import READERS, read

JUNK = st.sampled_from(["", "nan", "1e999", "-", "\0", '"', "[", "{", "\n", ",", "null", "9" * 400])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("parsed")


@pytest.mark.parametrize("name", READERS)
def test_the_sound_file_reads_the_same_in_every_encoding(folder, name):
    text = READERS[name][1]
    clean = repr(read(folder, name, text.encode()))
    assert clean != "None"
    for encoding in ("utf-8-sig", "utf-16"):
        assert repr(read(folder, name, text.replace("\n", "\r\n").encode(encoding))) == clean


@pytest.mark.parametrize("name", READERS)
@given(place=st.floats(0, 1), length=st.integers(0, 4), junk=JUNK)
def test_a_spoilt_file_is_read_or_refused_the_same_way_each_time(folder, name, place, length, junk):
    text = READERS[name][1]
    content = (text[: (at := int(place * len(text)))] + junk + text[at + length :]).encode()
    assert repr(read(folder, name, content)) == repr(read(folder, name, content))

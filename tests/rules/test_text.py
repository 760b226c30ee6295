import pytest

from rules.errors import InputError
from rules.text import read_json, read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_nordic_text_is_read_in_any_usual_encoding(tmp_path, encoding):
    path = tmp_path / "table.csv"
    path.write_bytes("id;høj\r\nÅ1;2\rÅ2;3\n\x1a".encode(encoding))
    assert read_text(path).text == "id;høj\nÅ1;2\nÅ2;3\n"


@pytest.mark.parametrize(
    "content", [b"text with a \0 in it", "æø".encode() + b"\n\xe5\n", b"\x81\x8d"]
)
def test_a_file_that_is_not_text_in_one_encoding_is_refused(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"table\.csv"):
        read_text(path)


def test_a_missing_file_and_broken_json_are_input_errors(tmp_path):
    path = tmp_path / "a.json"
    with pytest.raises(InputError, match=r"a\.json"):
        read_json(path)
    path.write_text('{\n"a": }')
    with pytest.raises(InputError, match="line 2"):
        read_json(path)


def test_a_file_over_200_mb_is_refused_unread(tmp_path):
    path = tmp_path / "table.csv"
    with path.open("wb") as file:
        file.truncate((200 << 20) + 1)
    with pytest.raises(InputError, match="200 MB"):
        read_text(path)

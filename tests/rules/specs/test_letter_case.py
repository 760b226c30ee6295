import pytest

from rules.errors import InputError
from rules.specs.combine import load_spec

CONTRACT = """
extends = "orto2"
[contract]
customer = "Ny Kommune"
language = "da"
[inputs]
bands = "rgbi"
[sampling]
aql = 4.0
level = "s-3"
severity = "tightened"
stratify = "area"
[rules]
format.crs = "advisory"
[rules.format.compression]
mode = "binding"
allowed = ["lzw", "deflate"]
[rules."radiometry.saturation"]
measure = "tails"
"""


def loaded(tmp_path, text):
    (tmp_path / "c.toml").write_text(text)
    return load_spec([tmp_path / "c.toml"])


@pytest.mark.parametrize("respelt", [str.upper, str.title, str.swapcase])
def test_keys_and_choices_may_have_any_case_and_names_keep_theirs(tmp_path, respelt):
    expected = loaded(tmp_path, CONTRACT)
    assert (expected.sampling.level, expected.contract.customer) == ("S-3", "Ny Kommune")
    text = respelt(CONTRACT).replace(respelt("Ny Kommune"), "Ny Kommune")
    assert loaded(tmp_path, text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[sampling]\naql = 4.0\nAQL = 1.0\n", "'aql' twice"),
        ('[rules]\nformat.crs = "off"\nFormat.CRS = "binding"\n', "'format.crs' twice"),
        ('\n[Rules.Format.CRS]\nMode = "Strict"\n', "line 3: there is no mode 'Strict'"),
    ],
)
def test_a_setting_in_doubt_is_an_error(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, text)

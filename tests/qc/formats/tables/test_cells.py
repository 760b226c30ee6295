import pytest
from hypothesis import given
from hypothesis import strategies as st

from qc.formats.tables.cells import is_value, sexagesimal, split_unit
from qc.formats.tables.headings import column_headed
from qc.formats.tables.titles import statements_in

FORMS = ("{}°{}'{}\"{}", "{} {} {} {}", "{}:{}:{}{}", "{}d{}m{}s{}", "{}° {}′ {}″ {}")


@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.decimals(0, "59.9999", places=4),
    st.sampled_from("NSEW"),
    st.sampled_from(FORMS),
    st.sampled_from(".,"),
)
def test_any_degrees_minutes_and_seconds_read_back(degrees, minutes, seconds, side, form, mark):
    text = form.format(degrees, minutes, str(seconds).replace(".", mark), side)
    sign = -1 if side in "SW" else 1
    assert sexagesimal(text) == pytest.approx(
        sign * (degrees + minutes / 60 + float(seconds) / 3600)
    )


@pytest.mark.parametrize("text", ["55°61'", "55.5°30'", "N55°S", "north"])
def test_what_is_no_angle(text):
    assert sexagesimal(text) is None


@pytest.mark.parametrize("text", ["10:40:00", "N12", "21-04-2026", "12a"])
def test_times_dates_and_ids_are_no_values(text):
    assert not is_value(text)


@given(st.text(alphabet="xyendcm_ ()[]/°ΔØ012.,:;-", max_size=30))
def test_a_unit_is_found_only_where_its_letters_are(text):
    found = [column_headed(0, text, {}).unit, split_unit(text)[1]]
    found += [said.unit for said in statements_in(text)]
    assert "cm" not in found or {"c", "m"} <= set(text)

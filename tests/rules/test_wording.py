from hypothesis import given
from hypothesis import strategies as st

from rules.wording import number


@given(st.floats(0.001, 1e7), st.floats(1e-9, 0.1))
def test_a_message_shows_enough_digits_to_tell_a_value_from_its_limit(limit, excess):
    value = limit * (1 + excess)
    assert float(number(value, limit)) > float(number(limit, value))

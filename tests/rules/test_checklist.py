import pytest

from rules.checklist import none_of


@pytest.mark.parametrize(("count", "status"), [(0, "pass"), (1, "fail"), (6, "fail"), (7, "fail")])
def test_any_fault_fails(count, status):
    outcome = none_of((f"Fault {index}." for index in range(count)), "All is well.", 0.5)
    assert (outcome.status, outcome.value) == (status, 0.5)


def test_six_faults_are_told_once_each_and_the_rest_are_counted():
    faults = [f"Fault {index}." for index in range(9)]
    *told, rest = none_of(faults * 2, "All is well.").message.messages
    assert ([message.values["text"] for message in told], rest.values) == (faults[:6], {"count": 3})

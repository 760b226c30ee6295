import pytest

from rules.evidence.seams import Seams
from rules.specs.combine import load_spec
from rules.specs.implied import with_implied_rules
from tests.evidence import ground, lot_of
from tests.judging import builtin

SEAM_RULES = dict.fromkeys(
    ["seam.buildings", "seam.offset", "seam.tone", "seam.search", "seam.topology"], "advisory"
)
WEATHER_RULES = {"defects.cloud": "advisory", "defects.cloud-shadow": "advisory"}


def added(spec, **known):
    implied = with_implied_rules(spec, lot_of(**known)).requirements
    assert {id: implied[id] for id in spec.requirements} == spec.requirements
    return {id: own.mode for id, own in implied.items() if id not in spec.requirements}


@pytest.mark.parametrize(
    ("known", "rules"),
    [
        ({}, {}),
        ({"known_seams": Seams((), ())}, SEAM_RULES),
        ({"looks": {"a.tif": ()}}, {"visual.factors": "binding"}),
        ({"outlined": {"defect": ground()}}, {"visual.factors": "binding"}),
        ({"outlined": {"cloud": ground()}}, WEATHER_RULES),
        ({"outlined": {"cloud shadow": ground()}}, WEATHER_RULES),
        ({"outlined": {"snow": ground()}}, WEATHER_RULES),
        ({"outlined": {"shadow": ground()}}, {"defects.shadow": "advisory"}),
    ],
)
def test_seams_and_an_inspectors_entries_count_where_the_spec_is_silent(known, rules):
    assert added(builtin("basic"), **known) == rules


def test_what_a_spec_binds_is_not_replaced_by_advice():
    known = {"known_seams": Seams((), ()), "looks": {"a.tif": ()}, "outlined": {"cloud": ground()}}
    assert added(builtin("flpis"), **known) == {}


def test_what_a_contract_turned_off_stays_off(tmp_path):
    path = tmp_path / "contract.toml"
    path.write_text('[rules]\nvisual.factors = "off"')
    assert added(load_spec([path]), looks={"a.tif": ("tone",)}) == {}

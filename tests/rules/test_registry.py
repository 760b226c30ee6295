from pathlib import Path

import pytest

from rules.errors import InputError
from rules.registry import Scope, all_rules, find_rule, rule


def test_every_rule_is_put_to_evidence_built_in_memory():
    tests = "".join(
        path.read_text()
        for path in Path(__file__).parent.glob("*/test_*.py")
        if path.parent.name != "specs"
    )
    built_in = [id for id, own in all_rules().items() if own.check.__module__.startswith("rules.")]
    assert [id for id in built_in if f'"{id}"' not in tests] == []


@pytest.mark.parametrize("id", ["crs", "Format.crs", "format.crs.more", "format.crs"])
def test_an_id_is_well_formed_and_not_taken(id):
    find_rule("format.crs")
    with pytest.raises(ValueError, match="rule id"):
        rule(id, scope=Scope.LOT)(lambda lot, limits: None)


def test_an_unknown_rule_is_an_input_error():
    with pytest.raises(InputError, match=r"accuracy\.rmse"):
        find_rule("accuracy.rsme")


def test_only_rules_that_need_the_pixels_are_limited_to_the_sample():
    by_scope = {
        scope: {id for id, own in all_rules().items() if own.scope is scope} for scope in Scope
    }
    assert by_scope[Scope.HEADER] >= {
        "format.bands",
        "format.compression",
        "format.crs",
        "format.grid",
        "format.pixel-size",
        "format.world-file",
        "delivery.folder",
        "delivery.name",
        "delivery.product",
        "delivery.tab",
        "metadata.fields",
        "metadata.year",
        "terrain.density",
    }

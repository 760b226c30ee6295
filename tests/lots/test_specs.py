import re

import pytest

import qc
from rules.specs.combine import load_spec
from rules.specs.layer import builtin_names
from tests.builders import failed_rules, only, ring_residuals, scene


def mode(spec, rule):
    return spec.requirements[rule].mode


@pytest.mark.parametrize("name", builtin_names())
def test_every_builtin_spec_includes_file_health_and_cites_its_clauses(name):
    spec = load_spec([name])
    assert mode(spec, "format.readable") == "binding"
    assert all(r.clause not in builtin_names() for r in spec.requirements.values())
    assert spec.changes == ()


def test_radiometry_is_advice_under_an_orto_class():
    assert mode(load_spec(["orto2"]), "radiometry.contrast") == "advisory"


@pytest.mark.parametrize("names", [["orto2", "eu"], ["eu", "orto2"]])
def test_a_named_spec_is_binding_in_either_order(names):
    spec = load_spec(names)
    assert {mode(spec, rule) for rule in ("radiometry.contrast", "accuracy.rmse")} == {"binding"}


def test_a_later_spec_wins_and_the_clash_is_listed():
    spec = load_spec(["orto3", "flpis"])
    assert spec.requirements["accuracy.rmse"].limits.max_m == 2.5
    assert ("accuracy.rmse", "0.3", "2.5") in [(c.rule, c.before, c.after) for c in spec.changes]


def test_a_contracts_changes_are_applied_listed_and_cited(lot):
    contract = lot.contract(
        'extends = "orto2"\n[rules."accuracy.rmse"]\nmax_m = 0.4\n'
        '[rules.nodata.inside]\nmode = "off"'
    )
    spec = load_spec([contract])
    assert "nodata.inside" not in spec.requirements
    assert spec.requirements["accuracy.bias"].limits.target_m == 0.4
    assert spec.requirements["accuracy.rmse"].clause.startswith("contract.toml, amending Geoforum")
    assert [(c.key, c.before, c.after) for c in spec.changes] == [
        ("max_m", "0.6", "0.4"),
        ("mode", "binding", "off"),
    ]


def test_an_advisory_failure_is_a_warning(lot):
    lot.tile(pixels=scene(std=5))
    assert failed_rules(lot.check("eu")) == {"radiometry.contrast"}
    result = lot.check("eu", 'radiometry.contrast = "advisory"')
    assert (result.verdict, only(result, "radiometry.contrast").status) == ("accepted", "warn")


def test_a_contract_names_inputs_from_its_own_folder_and_an_override_is_noted(lot):
    lot.tile()
    lot.points(ring_residuals(0.1))
    contract = lot.contract(
        '[rules.accuracy.rmse]\nmax_m = 1\n[inputs]\ncheckpoints = "points.csv"\nbands = "cir"'
    )
    result = lot.check(contract, bands="rgb")
    assert result.verdict == "accepted"
    assert "The contract gives bands as cir; this run used rgb." in result.notes


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ('title = "x"\nextend = "orto2"', 2, "Did you mean 'extends'?"),
        ('\nextends = "orto4"', 2, "Did you mean 'orto"),
        ('extends = "contract.toml"', 1, "leads back"),
        ("\n[rules.accuracy.rsme]\nmax_m = 1", 2, "Did you mean 'accuracy.rmse'?"),
        ('[rules."accuracy.rmse"]\n\nmax = 1', 3, "Did you mean 'max_m'?"),
        ('[rules.accuracy.rmse]\nmax_m = "0.5"', 2, "max_m cannot be '0.5'"),
        ("[rules.accuracy.rmse]\nmax_m = -1", 2, "greater than 0"),
        ("[rules.accuracy.rmse]\nmax_m = nan", 2, "max_m cannot be nan"),
        ("[rules.accuracy.rmse]\nmax_m = 0,5", 2, "not valid TOML"),
        ('\n[rules.accuracy.rmse]\nmode = "binding"', 2, "needs the key 'max_m'"),
        ('[rules.format.crs]\nmode = "advisary"', 2, "Did you mean 'advisory'?"),
        ("[rules.radiometry.mean]\nred = [126, 94]", 2, "lower limit must come first"),
        ("[rules.radiometry.contrast]\nmin_percent = 20\nmax_percent = 10", 3, "min_percent"),
        ('[contract]\ncostumer = "x"', 2, "Did you mean 'customer'?"),
        ('[inputs]\n\narea = "nowhere.gpkg"', 3, "does not exist"),
        ("# nothing", 1, "sets nothing"),
        ("format_version = 2", 1, "format_version"),
        ("[rules]\nformat.crs = 5", 2, "cannot be 5"),
    ],
)
def test_an_unusable_contract_names_file_line_and_cause(lot, text, line, cause):
    with pytest.raises(qc.InputError, match=rf"contract\.toml, line {line}: .*{re.escape(cause)}"):
        load_spec([lot.contract(text)])


def test_a_contract_with_every_rule_off_accepts_nothing(lot):
    lot.tile()
    assert lot.check(lot.contract("extends = []"), out=lot.out).verdict == "incomplete"

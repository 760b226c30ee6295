import re

import pytest

from rules.errors import InputError
from rules.specs.combine import load_spec
from rules.specs.layer import builtin_names


@pytest.fixture
def contract(tmp_path):
    def write(text, name="contract.toml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        return path

    return write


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


def test_a_contracts_changes_are_applied_listed_and_cited(contract):
    path = contract(
        'extends = "orto2"\n[rules."accuracy.rmse"]\nmax_m = 0.4\n'
        '[rules.nodata.inside]\nmode = "off"'
    )
    spec = load_spec([path])
    assert "nodata.inside" not in spec.requirements
    assert spec.requirements["accuracy.bias"].limits.target_m == 0.4
    assert spec.requirements["accuracy.rmse"].clause.startswith("contract.toml, amending Geoforum")
    assert [(c.key, c.before, c.after) for c in spec.changes] == [
        ("max_m", "0.6", "0.4"),
        ("mode", "binding", "off"),
    ]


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
def test_an_unusable_contract_names_file_line_and_cause(contract, text, line, cause):
    with pytest.raises(InputError, match=rf"contract\.toml, line {line}: .*{re.escape(cause)}"):
        load_spec([contract(text)])


def test_no_spec_is_the_basic_one():
    assert load_spec().requirements == load_spec(["BASIC"]).requirements


def test_a_rule_that_a_contract_adds_is_binding_and_one_that_it_amends_keeps_its_mode(contract):
    spec = load_spec(
        [contract("[rules]\naccuracy.rmse.max_m = 1\nradiometry.saturation.max_percent = 1")]
    )
    assert (mode(spec, "accuracy.rmse"), mode(spec, "radiometry.saturation")) == (
        "binding",
        "advisory",
    )
    assert mode(spec, "format.readable") == "binding"


@pytest.mark.parametrize("wanted", ["advisory", "binding"])
@pytest.mark.parametrize("rule", ["format.crs", "radiometry.saturation"])
def test_a_contract_sets_any_mode(contract, rule, wanted):
    assert mode(load_spec([contract(f'[rules]\n{rule} = "{wanted}"')]), rule) == wanted


def test_one_standards_advice_does_not_loosen_anothers_limit():
    spec = load_spec(["os-town", "orto2"])
    assert mode(spec, "radiometry.spread") == "binding"
    assert spec.requirements["radiometry.spread"].limits.red == [30, 60]


def test_a_shared_base_applies_once_and_so_resets_nothing(contract):
    strict = contract('extends = "orto3"\n[rules]\nseam.offset.max_px = 1')
    assert load_spec([strict, "orto2"]).requirements["seam.offset"].limits.max_px == 1


def test_a_named_spec_binds_again_what_an_earlier_contract_turned_off(contract):
    spec = load_spec([contract('[rules]\nradiometry.saturation = "off"'), "eu"])
    assert mode(spec, "radiometry.saturation") == "binding"
    assert [change.after for change in spec.changes] == ["off", "binding"]


def test_a_rule_that_is_off_needs_no_limits_and_turns_off_no_other(contract):
    spec = load_spec([contract('[rules]\naccuracy.rmse = "off"')])
    assert spec.requirements == load_spec().requirements


def test_a_target_of_its_own_wins_over_the_borrowed_one(contract):
    spec = load_spec([contract('extends = "orto2"\n[rules]\naccuracy.bias.target_m = 0.1')])
    targets = [
        spec.requirements[rule].limits.target_m for rule in ("accuracy.bias", "accuracy.outliers")
    ]
    assert targets == [0.1, 0.6]


def test_repeating_a_value_is_no_change(contract):
    spec = load_spec([contract('extends = "orto2"\n[rules]\naccuracy.rmse.max_m = 0.6')])
    assert (spec.changes, spec.requirements) == ((), load_spec(["orto2"]).requirements)


def test_both_spellings_of_a_rule_add_up(contract):
    text = '[rules."accuracy.rmse"]\nmax_m = 1\n[rules.accuracy.rmse]\nstrict = true'
    limits = load_spec([contract(text)]).requirements["accuracy.rmse"].limits
    assert (limits.max_m, limits.strict) == (1, True)


def test_sections_merge_and_a_path_starts_from_the_file_that_names_it(contract):
    area = contract("{}", "frame/area.geojson")
    frame = contract(
        '[contract]\ncustomer = "A"\nlot = 1\n'
        '[inputs]\narea = "area.geojson"\n'
        '[sampling]\naql = 1\nlevel = "III"\nseed = 7',
        "frame/frame.toml",
    )
    order = contract(
        'extends = "frame/frame.toml"\n[contract]\nlot = 2\n'
        '[sampling]\nsample_percent = 3\nhistory = "new.sqlite"'
    )
    spec = load_spec([order])
    assert (spec.contract.customer, spec.contract.lot, spec.inputs.area) == ("A", "2", area)
    assert spec.sampling.model_dump(exclude_none=True) == {
        "sample_percent": 3,
        "seed": 7,
        "history": order.parent / "new.sqlite",
    }
    assert spec.files == (frame, order)


def test_an_aql_outside_the_series_is_refused_at_its_line(contract):
    with pytest.raises(InputError, match="line 2"):
        load_spec([contract("[sampling]\naql = 2")])


@pytest.mark.parametrize("name", ["orto4", "missing/contract.toml"])
def test_an_unknown_spec_is_refused(name):
    with pytest.raises(InputError, match=name):
        load_spec([name])


def test_a_contract_that_is_named_first_keeps_its_season_but_not_its_accuracy(contract):
    own = contract('[rules]\nflight.season.first = "05-01"\naccuracy.rmse.max_m = 9\n')
    requirements = load_spec([own, "orto2"]).requirements
    assert requirements["flight.season"].limits.first == "05-01"
    assert requirements["accuracy.rmse"].limits.max_m == 0.6


@pytest.mark.parametrize(
    "key", ["survey_sigma_m", "image_sigma_m", "dtm_error_m", "image_error_mm"]
)
def test_an_error_that_is_stated_may_be_zero_but_not_negative(contract, key):
    assert getattr(load_spec([contract(f"[inputs]\n{key} = 0")]).inputs, key) == 0
    with pytest.raises(InputError, match="line 2"):
        load_spec([contract(f"[inputs]\n{key} = -0.01")])


@pytest.mark.parametrize(("usable", "unusable"), [(8, 7), (16, 17)])
def test_a_stated_depth_is_8_to_16_bits(contract, usable, unusable):
    assert load_spec([contract(f"[inputs]\nbit_depth = {usable}")]).inputs.bit_depth == usable
    with pytest.raises(InputError, match="line 2"):
        load_spec([contract(f"[inputs]\nbit_depth = {unusable}")])

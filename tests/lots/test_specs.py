from tests.builders import failed_rules, only, ring_residuals, scene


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


def test_a_contract_with_every_rule_off_accepts_nothing(lot):
    lot.tile()
    assert lot.check(lot.contract("extends = []"), out=lot.out).verdict == "incomplete"

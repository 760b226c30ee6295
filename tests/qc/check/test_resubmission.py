"""What a lot's earlier submissions and an inspector's verdict do to the sample and the history."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from qc.formats.history import read_history
from rules.inspection import Look, Withdrawal
from tests.builders import SPAN, at, ground_at, only, ring_residuals, scene, spread_positions
from tests.customer import decide, ruling

PLAN = {"sample_percent": 10}
FIXTURES = Path(__file__).parents[2] / "fixtures"


def rewrite(lot, name, hole=False, **tags):
    place = at(*map(int, name.removesuffix(".tif").split("_")))
    pixels = ground_at(place)
    if hole:
        pixels[:, 50:54, 50:54] = 0
    lot.tile(name, pixels, transform=place, nodata=0, tags=tags)


@pytest.fixture
def failed(lot):
    """A tile with a hole, which seed 1 draws and seed 2 does not."""
    lot.grid(6, 5, nodata=0)
    first, second = (set(lot.check(seed=seed, **PLAN).sample.tiles) for seed in (1, 2))
    name = min(first - second)
    rewrite(lot, name, hole=True)
    return name


@pytest.mark.parametrize("known_by", ["previous", "history", "out"])
@pytest.mark.parametrize("mended", [True, False])
def test_a_tile_that_failed_is_inspected_again_outside_the_count(lot, failed, known_by, mended):
    history = {"history": lot.root / "lots.sqlite"} if known_by == "history" else {}
    assert lot.check(out=lot.out, seed=1, **PLAN, **history).verdict == "rejected"
    rewrite(lot, failed, hole=not mended, version="2")
    link = history or {known_by: lot.out}
    for _ in range(2):  # a second run, as in review, must not forget it
        result = lot.check(seed=2, **PLAN, **link)
        sample = result.sample
        assert (sample.again, len(sample.tiles), sample.nonconforming) == ((failed,), 3, 0)
        assert result.verdict == ("accepted" if mended else "rejected")


@pytest.mark.parametrize("change", ["renamed", "another seed"])
def test_a_tile_that_failed_does_not_escape(lot, failed, change):
    lot.check(out=lot.out, seed=1, **PLAN)
    if change == "renamed":
        (lot.folder / failed).rename(lot.folder / "mended_v2.tif")
    assert lot.check(out=lot.out, seed=2, **PLAN).verdict == "rejected"


def test_drawing_the_sample_first_does_not_forget_a_full_inspection(lot, failed, orthoqc):
    lot.check(out=lot.out)
    orthoqc("sample", lot.folder, "--sample-percent", 10, "--points", 0, "--out", lot.out)
    assert lot.check(out=lot.out, **PLAN).sample.again == (failed,)


def test_the_same_check_again_is_no_resubmission(lot, failed):
    lot.check(out=lot.out, seed=1, **PLAN)
    sample = lot.check(out=lot.out, seed=1, **PLAN).sample
    assert (sample.again, sample.nonconforming) == ((), 1)


def test_what_failed_is_remembered_along_a_chain_of_results(lot, failed):
    lot.check(out=lot.root / "first", seed=1, **PLAN)
    rewrite(lot, failed)
    waits = "defects.cloud.max_percent = 0"
    second = lot.check("basic", waits, out=lot.out, previous=lot.root / "first", seed=2, **PLAN)
    assert second.verdict == "incomplete"
    rewrite(lot, failed, hole=True)
    assert lot.check(previous=lot.out, seed=2, **PLAN).verdict == "rejected"


def test_a_tile_that_an_inspector_rejected_must_be_looked_at_again(lot):
    lot.grid(2, 1)
    lot.check(out=lot.out)
    decide(lot, Look(tile="0_0.tif", faults=("mosaicking",)))
    result = lot.check(previous=lot.out)
    assert result.verdict == "incomplete"
    assert only(result, "visual.factors", "0_0.tif").status == "review"


def test_a_tile_that_was_off_is_not_cleared_by_a_table_without_it(lot):
    lot.grid(2, 1)
    rules = 'accuracy.rmse.max_m = 0.6\naccuracy.tile = "binding"\naccuracy.points = "off"'
    table = lot.points(ring_residuals(1.4, 4))
    assert lot.check("basic", rules, checkpoints=table, out=lot.out).verdict == "rejected"
    table = lot.points(ring_residuals(0.1, 4), spread_positions(4) + np.array([SPAN, 0]))
    assert lot.check("basic", rules, checkpoints=table).verdict == "accepted"
    assert lot.check("basic", rules, checkpoints=table, previous=lot.out).verdict == "incomplete"


def test_another_lot_in_the_same_result_folder_is_no_resubmission(lot, failed):
    lot.check(out=lot.out, seed=1, **PLAN)
    for path in lot.folder.iterdir():
        column, row = map(int, path.stem.split("_"))
        lot.tile(path.name, transform=at(column + 50, row), nodata=0)
    assert lot.check(out=lot.out, seed=2, **PLAN).sample.again == ()


def test_a_history_of_version_1_is_carried_on_whole(lot):
    path = Path(shutil.copy(FIXTURES / "history-1.sqlite", lot.root))
    [before] = read_history(path)
    assert {tile.label for tile in before.failed} == set(before.checksums)
    lot.tile()
    lot.check(history=path)
    assert read_history(path)[0] == before
    assert len(read_history(path)) == 2


def small_tiles(lot, count):
    for index in range(count):
        lot.tile(f"{index}.tif", scene(16), transform=at(index % 10, index // 10, side=16))


@pytest.mark.parametrize(("count", "options", "n"), [(66, {}, 66), (67, {}, 3), (10, PLAN, 2)])
def test_flpis_brings_its_plan_when_the_lot_is_large_enough(lot, count, options, n):
    small_tiles(lot, count)
    assert sum(tile.inspected for tile in lot.check("flpis", **options).tiles) == n


def test_under_flpis_a_rejected_lot_is_inspected_in_full(lot):
    small_tiles(lot, 70)
    (lot.folder / "0.tfw").write_text("broken")
    first = lot.check("flpis", out=lot.out)
    assert (first.verdict, first.sample.n) == ("rejected", 3)
    (lot.folder / "0.tfw").unlink()
    for _ in range(2):
        assert all(tile.inspected for tile in lot.check("flpis", out=lot.out).tiles)


def test_an_inspectors_rejection_reaches_the_history_and_can_be_withdrawn(lot):
    lot.grid(2, 1)
    options = {"history": lot.root / "lots.sqlite", "aql": 10}

    def standing(result):
        [past] = result.history.lots
        return past.verdict, result.history.score

    assert standing(lot.check(out=lot.out, **options)) == ("accepted", 2)
    assert standing(
        decide(lot, Look(tile="0_0.tif", faults=("tone",)), Look(tile="1_0.tif", faults=("tone",)))
    ) == ("rejected", 0)
    assert standing(lot.check(**options)) == ("rejected", 0)
    assert standing(decide(lot, Withdrawal(number=1), Withdrawal(number=2))) == ("accepted", 2)


def test_another_inspection_record_takes_no_rejection_back(lot):
    lot.grid(2, 1)
    lot.check(out=lot.out, history=lot.root / "lots.sqlite")
    decide(lot, Look(tile="0_0.tif", faults=("tone",)))
    lot.out = lot.root / "anew"
    assert lot.check(out=lot.out, history=lot.root / "lots.sqlite").verdict == "incomplete"
    assert decide(lot, Look(tile="1_0.tif")).history.lots[0].verdict == "rejected"


def test_new_evidence_overturns_an_acceptance_and_a_stricter_spec_does_not(lot):
    lot.tile()

    def kept(limit, rmse):
        options = {
            "checkpoints": lot.points(ring_residuals(rmse)),
            "history": lot.root / "h.sqlite",
        }
        return (
            lot.check("basic", f"accuracy.rmse.max_m = {limit}", **options).history.lots[0].verdict
        )

    assert [kept(0.6, 0.2), kept(0.1, 0.2), kept(0.6, 2.8)] == ["accepted", "accepted", "rejected"]


def test_a_waiver_does_not_wipe_a_rejection_from_the_history(lot):
    lot.tile()
    rules = "format.pixel-size.max_m = 0.1"
    result = lot.check("basic", rules, out=lot.out, history=lot.root / "lots.sqlite")
    result = decide(lot, ruling(only(result, "format.pixel-size"), "waive"), comment="Agreed")
    assert (result.verdict, result.history.lots[0].verdict) == ("accepted", "rejected")

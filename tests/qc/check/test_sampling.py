import csv
import json
import shutil
import sqlite3

import pytest
import shapely

import qc
from tests.builders import NORTH, SPAN, WEST, Lot, at, ground_at, only, scene, write_geojson


def holed(place):
    pixels = ground_at(place)
    pixels[:, 50, 50] = 0
    return pixels


def spoil(lot, name):
    column, row = map(int, name.removesuffix(".tif").split("_"))
    lot.tile(name, holed(at(column, row)), transform=at(column, row), nodata=0)


def test_three_per_cent_of_3600_tiles_decodes_108(lot, decoded):
    pixels = scene(16)
    for index in range(3600):
        lot.tile(f"{index}.tif", pixels, transform=at(index % 60, index // 60, side=16))
    result = lot.check(sample_percent=3, seed=1)
    assert (result.verdict, result.sample.n, len(decoded)) == ("accepted", 108, 108)
    assert set(decoded) == set(result.sample.tiles) == {t.path for t in result.tiles if t.sha256}
    assert sum(finding.rule == "format.crs" for finding in result.findings) == 3600


def test_the_verdict_follows_ac_and_re_and_unsampled_pixels_do_not_count(lot):
    lot.grid(6, 5)
    options = {"aql": 6.5, "seed": 3}
    sample = lot.check(**options).sample
    assert (sample.lot_size, sample.n, sample.ac, sample.re) == (30, 8, 1, 2)
    for name in {path.name for path in lot.folder.iterdir()} - set(sample.tiles[1:]):
        spoil(lot, name)
    result = lot.check(out=lot.out, **options)
    assert (result.verdict, result.sample.nonconforming) == ("accepted", 1)
    assert only(result, "radiometry.saturation").estimate
    assert "estimated from the sample" in (lot.out / "report.html").read_text()
    spoil(lot, sample.tiles[1])
    assert lot.check(**options).verdict == "rejected"


@pytest.mark.parametrize("sampled", [True, False])
def test_a_header_fault_rejects_the_lot_and_is_no_count_against_the_sample(lot, sampled):
    lot.grid(6, 5)
    name = next(t.path for t in lot.check(aql=6.5, seed=3).tiles if t.inspected == sampled)
    (lot.folder / name).with_suffix(".tfw").write_text("broken")
    result = lot.check(aql=6.5, seed=3)
    assert (result.verdict, result.sample.nonconforming) == ("rejected", 0)


def test_nodata_that_runs_into_an_unread_tile_needs_a_person(lot):
    lot.grid(3, 3, nodata=0)
    pixels = ground_at(at(1, 1))
    pixels[:, 40:60, -20:] = 0
    lot.tile("1_1.tif", pixels, transform=at(1, 1), nodata=0)
    results = (lot.check(sample_percent=20, seed=seed) for seed in range(50))
    result = next(r for r in results if {"1_1.tif", "2_1.tif"} & set(r.sample.tiles) == {"1_1.tif"})
    assert result.verdict == "incomplete"


def test_a_sample_larger_than_the_lot_means_full_inspection(lot):
    lot.grid(2, 2)
    result = lot.check(out=lot.out, aql=0.1)
    assert (result.sample, result.plan.n) == (None, 4)
    assert "full inspection" in result.notes[0]


def test_an_exported_sample_is_the_one_that_check_inspects(lot, orthoqc, decoded):
    lot.grid(6, 5)
    run = orthoqc("sample", lot.folder, "--out", lot.out, "--aql", 6.5, "--stratify", "area")
    rows = list(csv.DictReader((lot.out / "sample.csv").read_text().splitlines()))
    assert (run.exit_code, decoded) == (0, [])
    sample = lot.check(out=lot.out, aql=6.5, stratify="area").sample
    assert list(sample.tiles) == [row["tile"] for row in rows] == run.stdout.split()
    copy = shutil.copytree(lot.folder, lot.root / "elsewhere")
    assert qc.check(copy, aql=6.5, stratify="area", seed=int(rows[0]["seed"])).sample == sample


def test_blocks_come_from_folders_or_polygons(lot):
    for column in range(12):
        lot.tile(f"{'ab'[column > 8]}/{column}.tif", transform=at(column))
    assert lot.check(sample_percent=3, stratify="block").sample.strata == {"a": (9, 2), "b": (3, 2)}
    west = shapely.box(WEST, NORTH - SPAN, WEST + 4 * SPAN, NORTH)
    blocks = write_geojson(lot.root / "blocks.geojson", [west], [{"Name": "west"}])
    strata = lot.check(sample_percent=50, blocks=blocks).sample.strata
    assert strata == {"west": (4, 2), "outside the blocks": (8, 4)}


def test_an_option_replaces_the_contracts_kind_of_plan_and_says_so(lot):
    lot.grid(6, 5)
    contract = lot.contract('[sampling]\naql = 6.5\nlevel = "I"')
    assert lot.check(contract).plan.letter == "C"
    result = lot.check(contract, sample_percent=10)
    assert (result.sample.n, len(result.notes)) == (3, 2)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("--lot-size 3600 --aql 1", (200, 5, 6)),
        ("--lot-size 3600 --aql 1 --level s4 --severity tightened", (80, 1, 2)),
        ("--lot-size 100 --sample-percent 3 --block-count 4", (8, 0, 1)),
        ("--lot-size 5000 --good-percent 1 --bad-percent 6", (110, 3, 4)),
        ("--lot-size 10 --aql 0.1", (10, 0, 1)),
    ],
)
def test_plan_command(orthoqc, tmp_path, arguments, expected):
    plan = json.loads(orthoqc("plan", *arguments.split(), "--json").stdout)
    assert (plan["n"], plan["ac"], plan["re"]) == expected
    text = orthoqc("plan", *arguments.split(), "--chart", tmp_path / "oc.svg").stdout
    assert ("full inspection" if plan["full_inspection"] else "Customer's risk") in text
    assert "Chance of acceptance" in (tmp_path / "oc.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--aql 3", "Use 2.5 or 4"),
        ("--aql 1 --sample-percent 3", "choose one"),
        ("--sample-percent 3 --level I", "no effect"),
        ("--good-percent 5 --bad-percent 2", "less than"),
        ("--aql 1 --level IV", "level cannot be"),
        ("", "needs --aql"),
    ],
)
def test_an_unusable_plan_is_explained(orthoqc, arguments, cause):
    run = orthoqc("plan", "--lot-size", 100, *arguments.split())
    assert (run.exit_code, cause in run.stderr) == (2, True)


@pytest.fixture
def supplier(tmp_path):
    """Deliver and check numbered lots of four tiles, against one history."""

    def deliver(number, bad, **options):
        (root := tmp_path / f"lot{number}").mkdir(exist_ok=True)
        shutil.rmtree(root / "delivery", ignore_errors=True)
        lot = Lot(root)
        for column in range(4):
            place = at(column, number)
            lot.tile(f"{column}.tif", holed(place) if bad else None, transform=place, nodata=0)
        return lot.check(**{"aql": 6.5, "history": tmp_path / "lots.db"} | options)

    return deliver


def test_two_rejections_tighten_but_repeats_and_resubmissions_do_not(supplier, orthoqc, tmp_path):
    first, again = supplier(1, bad=True), supplier(1, bad=True)
    assert (len(again.history.lots), again.sample.seed) == (1, first.sample.seed)
    mended = supplier(1, bad=False)
    assert (mended.history.submission, mended.history.next_severity) == (2, "normal")
    assert supplier(2, bad=True).history.next_severity == "tightened"
    third = supplier(3, bad=False, out=tmp_path / "out")
    assert (third.plan.severity, third.sample.n, first.sample.n) == ("tightened", 3, 2)
    assert supplier(2, bad=True).plan.severity == "normal"
    assert supplier(4, bad=False, producer="Another").plan.severity == "normal"
    assert "Next lot: tightened" in orthoqc("history", tmp_path / "lots.db").stdout


def test_the_same_files_cannot_try_another_seed_or_name(supplier):
    first, second = supplier(1, bad=True, seed=1, lot="A"), supplier(1, bad=True, seed=2, lot="B")
    assert (second.sample.tiles, second.sample.seed) == (first.sample.tiles, 1)
    assert len(second.history.lots) == 1


def test_under_a_plan_a_collar_in_the_area_counts_against_the_sample(lot):
    lot.grid(6, 5)
    area = lot.area(shapely.box(WEST, NORTH - 5 * SPAN, WEST + 6 * SPAN, NORTH))
    name = lot.check(aql=6.5, seed=3).sample.tiles[0]
    place = at(*map(int, name[:-4].split("_")))
    pixels = ground_at(place)
    pixels[:, 50:55, :5] = 0
    lot.tile(name, pixels, transform=place, nodata=0)
    result = lot.check(aql=6.5, seed=3, area=area)
    assert (result.verdict, result.sample.nonconforming) == ("accepted", 1)


def test_a_name_tells_lots_apart_and_an_incomplete_lot_is_settled_in_place(supplier):
    supplier(1, bad=True, lot="spring")
    assert supplier(1, bad=False, lot="autumn", spec="orto2").verdict == "incomplete"
    lots = supplier(1, bad=False, lot="autumn").history.lots
    assert [(lot.submission, lot.verdict) for lot in lots] == [(1, "rejected"), (1, "accepted")]


def test_discontinued_sampling_resumes_only_on_request(supplier):
    for number in range(7):
        supplier(number, bad=True)
    with pytest.raises(qc.InputError, match="discontinues"):
        supplier(7, bad=False)
    assert supplier(7, bad=False, severity="tightened").history.next_severity == "tightened"


@pytest.mark.parametrize("harm", ["text", "byte", "cut", "foreign", "locked"])
def test_an_unusable_history_is_reported_and_left_as_it_is(supplier, tmp_path, monkeypatch, harm):
    monkeypatch.setattr("qc.formats.history._WAIT_S", 0.05)
    path = tmp_path / "lots.db"
    if harm in ("cut", "locked"):
        supplier(1, bad=False)
    if harm == "foreign":
        sqlite3.connect(path).execute("CREATE TABLE other (x)")
    elif harm != "locked":
        path.write_bytes(
            path.read_bytes()[:5000] if harm == "cut" else b"x" * (1 + 999 * (harm == "text"))
        )
    before = path.read_bytes()
    holder = sqlite3.connect(path, isolation_level=None)
    if harm == "locked":
        holder.execute("BEGIN IMMEDIATE")
    with pytest.raises(qc.InputError, match="locked" if harm == "locked" else "left as it is"):
        supplier(2, bad=False)
    holder.close()
    assert path.read_bytes() == before

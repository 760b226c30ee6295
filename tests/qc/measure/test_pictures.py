"""The pictures of geometric faults. A lone bright dot shows where each pixel has gone."""

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qc
from qc.check import pictures, publish
from qc.measure.pictures.choice import choose_sketches
from qc.measure.pictures.seam_line import SeamLine
from rules import registry
from rules.findings import Outcome, Place, Sketch, Status
from tests.builders import NORTH, PIXEL, SIDE, WEST, at, scene, write_raster
from tests.evidence import finding

PANEL, GUTTER, ZOOM = 384, 6, 4


def ground(column, row):
    return WEST + column * PIXEL, NORTH - row * PIXEL


def place(column, row, sketch):
    return Place((*ground(column, row), *ground(column, row)), "here", sketch=sketch)


BORDER = place(SIDE, 64, Sketch("seam", (ground(SIDE, 0), ground(SIDE, SIDE))))


def dotted(column, row):
    pixels = scene(std=2, mean=60)
    pixels[:, row - 1 : row + 1, column - 1 : column + 1] = 250
    return pixels


@pytest.fixture
def sketched(lot, monkeypatch):
    """Check the lot with a rule that fails once at each place."""
    monkeypatch.setattr(registry, "_RULES", dict(registry.all_rules()))

    def write_pictures(out, result, drawn):
        (out / "pictures").mkdir(exist_ok=True)
        for name, content in drawn.items():
            (out / name).write_bytes(content)

    def check(*places, report=False, **options):
        if not report:  # which takes longer than all the rest
            monkeypatch.setattr(publish, "write_folder", write_pictures)

        @qc.rule("ours.sketch", scope=qc.Scope.LOT)
        def sketch(lot, limits):
            """Nothing is sketched."""
            for number, own in enumerate(places):
                yield Outcome(Status.FAIL, "Off.", subject=f"s{number}", places=(own,))

        result = lot.check(rules="ours.sketch = {}", out=lot.out, **options)
        check.result = result
        return [crop for crop in result.crops if crop.rule == "ours.sketch"]

    return check


def panels(lot, crop):
    picture = cv2.imread(str(lot.out / crop.picture))[..., ::-1].astype(int)
    assert picture.shape[1] == len(crop.panels) * (PANEL + GUTTER) - GUTTER
    return [picture[:, left : left + PANEL] for left in range(0, picture.shape[1], PANEL + GUTTER)]


def has_magenta(panel):
    return (np.abs(panel - (255, 0, 255)).sum(axis=2) < 40).any()


def ramp(slide):
    """Dark above a row, and bright below it."""
    pixels = scene(std=1, mean=60)
    pixels[:, 70 + slide :] += 120
    return pixels


def first_bright_row(panel, column):
    return int((panel[:, column, 1] > 128).argmax())


def test_a_break_of_4_px_is_enlarged_and_shown_with_the_sides_apart(lot, sketched):
    lot.tile("a.tif", ramp(0))
    lot.tile("b.tif", ramp(4), transform=at(1))
    [crop] = sketched(BORDER)
    assert (crop.panels, crop.bar_m) == (("seam", "apart"), 5)
    whole, apart = panels(lot, crop)
    step = first_bright_row(whole, 198) - first_bright_row(whole, 186)
    assert step == pytest.approx(4 * ZOOM, abs=1)
    assert apart[:, 190:194].min() > 200


def test_a_neighbour_outside_the_sample_is_drawn(lot, sketched):
    lot.grid(20, 1)
    [crop] = sketched(BORDER, sample_percent=5, seed=1)
    assert not {"0_0.tif", "1_0.tif"} <= set(sketched.result.sample.tiles)
    assert not has_magenta(panels(lot, crop)[0])


def test_the_named_frames_stand_beside_the_tiles_each_with_its_own_ground(lot, sketched):
    lot.tile("a.tif", ramp(0))
    write_raster(lot.root / "frames/f1.tif", ramp(0))
    write_raster(lot.root / "frames/f2.tif", ramp(5))
    sketch = Sketch("seam", (ground(64, 0), ground(64, SIDE)), sources=("f2", "gone", "f1"))
    [crop] = sketched(place(64, 64, sketch), sources=lot.root / "frames")
    assert (crop.panels, crop.frames) == (("seam", "frame", "frame"), ("f2", "f1"))
    rows = [first_bright_row(panel, 0) for panel in panels(lot, crop)]
    assert np.subtract(rows, rows[0]) == pytest.approx([0, 5 * ZOOM, 0], abs=1)


def test_the_crosshair_lies_on_a_feature_of_a_grey_16_bit_reference(lot, sketched):
    lot.tile("a.tif", dotted(76, 60))
    reference = write_raster(lot.root / "old.tif", dotted(70, 60)[:1].astype("uint16") * 16)
    sketch = Sketch("reference", shift=(6 * PIXEL, 0))
    [crop] = sketched(place(64, 64, sketch), reference=reference)
    assert crop.panels == ("tiles", "reference")
    for panel in panels(lot, crop):
        rows, columns = np.nonzero(panel[..., 2] - panel[..., 0] > 120)
        expected = (PANEL / 2 + 6 * ZOOM, PANEL / 2 - 4 * ZOOM)
        assert (np.median(columns), np.median(rows)) == pytest.approx(expected, abs=ZOOM)


def test_odd_sketches_are_drawn_or_passed_over(lot, sketched):
    lot.tile()
    crops = sketched(
        place(0, 0, Sketch("seam")),
        place(64, 64, Sketch("seam", (ground(64, 64), ground(64, 64)))),
        place(64, 64, Sketch("seam", (ground(64, 64), ground(64, 65)))),
        place(64, 64, Sketch("reference", shift=(1e7, 0))),
        place(5000, 0, Sketch("point")),
        report=True,
    )
    assert [crop.subject for crop in crops] == ["s0", "s1", "s2", "s3"]
    assert has_magenta(panels(lot, crops[0])[0])
    report = (lot.out / "report.html").read_text()
    assert "The two sides pulled apart" in report
    assert "1 more place has no picture." in report


def test_a_picture_is_drawn_again_only_when_its_ground_changes(lot, sketched, monkeypatch):
    lot.grid(2, 1)
    [first] = sketched(BORDER)
    with monkeypatch.context() as patch:
        patch.setattr(pictures, "draw_scene", lambda *_: pytest.fail("drawn again"))
        assert sketched(BORDER) == [first]
    lot.tile("1_0.tif", scene(seed=1), transform=at(1))
    assert sketched(BORDER) != [first]


def test_each_failure_gets_a_picture_before_any_gets_two():
    def faults(count, status, rule):
        places = (BORDER,) * 3
        return [finding(status, rule, f"s{n}", places=places) for n in range(count)]

    chosen = choose_sketches(
        faults(40, "fail", "seam.offset")
        + faults(2, "fail", "seam.border")
        + faults(20, "review", "seam.search")
        + faults(5, "pass", "accuracy.tile")
    )
    rules = [own.finding.rule for own in chosen]
    assert rules == ["seam.border"] * 2 + ["seam.offset"] * 22 + ["seam.search"] * 12
    assert {own.number for own in chosen} == {0}


@given(st.floats(0, 2 * np.pi), st.floats(2, 500))
def test_a_line_through_the_middle_halves_the_panel(angle, length):
    way = length * np.array([np.cos(angle), np.sin(angle)])
    line = SeamLine(np.array([49.5 - way, 49.5 + way]), 100)
    assert line.one_side().mean() == pytest.approx(0.5, abs=0.02)

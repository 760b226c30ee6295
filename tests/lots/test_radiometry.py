import numpy as np
import pytest

import qc
from tests.builders import at, blurred, failed_rules, flat_histogram, ground_at, only, scene


def two_level(mean, std):
    """A band with exactly this mean and standard deviation."""
    return flat_histogram([mean - std, mean + std], [5000, 5000], bands=1)[0]


@pytest.mark.parametrize(("dark", "bright", "status"), [(25, 25, "pass"), (25, 26, "fail")])
def test_saturation_counts_both_ends_together(lot, dark, bright, status):
    lot.tile(pixels=flat_histogram([0, 100, 255], [dark, 10000 - dark - bright, bright]))
    finding = lot.finding("radiometry.saturation", "eu")
    assert (finding.status, finding.value) == (status, pytest.approx((dark + bright) / 100))


@pytest.mark.parametrize(("measure", "value"), [("intensity", 0), ("bands", 3), ("tails", 1)])
def test_the_other_measures_of_saturation(lot, measure, value):
    pixels = flat_histogram([4, 5, 100], [100, 100, 9800])
    pixels[0].flat[np.flatnonzero(pixels[0] == 100)[:300]] = 255
    lot.tile(pixels=pixels)
    rules = f'radiometry.saturation.measure = "{measure}"'
    assert lot.finding("radiometry.saturation", "eu", rules).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("low", "high", "status"),
    [(13, 242, "pass"), (25, 230, "pass"), (12, 242, "fail"), (13, 243, "fail"), (26, 242, "warn")],
)
def test_range_margins(lot, low, high, status):
    lot.tile(pixels=flat_histogram([1, low, 120, high, 254], [40, 100, 9720, 100, 40]))
    assert lot.finding("radiometry.range", "eu").status == status


@pytest.mark.parametrize(
    ("std", "status"), [(25, "fail"), (26, "pass"), (51, "pass"), (52, "fail")]
)
def test_contrast_is_a_share_of_the_grey_levels(lot, std, status):
    lot.tile(pixels=two_level(120, std)[None])
    finding = lot.finding("radiometry.contrast", "eu")
    assert (finding.status, finding.value) == (status, pytest.approx(100 * std / 256))


def test_a_lake_does_not_reject_the_block(lot):
    lot.grid(8, 1)
    lot.tile("lake.tif", ground_at(at(8), mean=60, std=1.5), transform=at(8))
    result = lot.check("os-mixed", "radiometry.contrast = {min_percent = 10, max_percent = 20}")
    assert not failed_rules(result)
    assert qc.check(lot.folder / "lake.tif", spec="os-mixed").verdict == "rejected"


@pytest.mark.parametrize(("height", "status"), [(300, "pass"), (301, "fail")])
def test_a_spike_is_over_three_times_its_neighbours(lot, height, status):
    counts = np.full(100, 100)
    counts[50], counts[0] = height, 400 - height
    lot.tile(pixels=flat_histogram(np.arange(60, 160), counts))
    assert lot.finding("radiometry.histogram", "flpis").status == status


@pytest.mark.parametrize(("levels", "gaps"), [(np.r_[60:160], 0), (np.r_[60:110, 111:161], 1)])
def test_an_empty_level_amid_full_ones_is_a_gap(lot, levels, gaps):
    lot.tile(pixels=flat_histogram(levels, 100))
    finding = lot.finding("radiometry.histogram", "flpis")
    assert (finding.value, finding.status) == (gaps, "fail" if gaps else "pass")


@pytest.mark.parametrize(
    ("red", "status"), [(93, "fail"), (94, "pass"), (126, "pass"), (127, "fail")]
)
def test_ordnance_survey_means(lot, red, status):
    lot.tile(pixels=np.stack([two_level(mean, 30) for mean in (red, 118, 90)]))
    result = lot.check("os-monotone")
    assert only(result, "radiometry.mean", "red").status == status
    intensity = only(result, "radiometry.mean", "intensity").value
    assert intensity == pytest.approx(0.299 * red + 0.587 * 118 + 0.114 * 90, abs=0.5)


@pytest.mark.parametrize(
    ("spec", "std", "status"),
    [
        ("os-town", 27, "fail"),
        ("os-town", 28, "pass"),
        ("os-mixed", 48, "pass"),
        ("os-mixed", 49, "fail"),
    ],
)
def test_ordnance_survey_spreads(lot, spec, std, status):
    lot.tile(pixels=np.stack([two_level(110, 35), two_level(118, std), two_level(90, 35)]))
    assert lot.finding("radiometry.spread", spec, subject="green").status == status


@pytest.mark.parametrize(("count", "bands"), [(1, None), (3, "cir")])
def test_colour_targets_do_not_apply_without_true_colour(lot, count, bands):
    lot.tile(pixels=scene(bands=count))
    finding = lot.finding("radiometry.mean", "os-town", subject="red", bands=bands)
    assert finding.status == "not_applicable"


@pytest.mark.parametrize(("bits", "profile"), [(12, {}), (12, {"nbits": 12}), (16, {})])
def test_statistics_scale_with_the_real_bit_depth(lot, bits, profile):
    pixels = np.round(scene() / 255 * (2**bits - 1)).astype(np.uint16)
    pixels[:, ::8, ::16] = 2**bits - 1
    lot.tile(pixels=pixels, **profile)
    result = lot.check(["eu", "os-mixed"], out=lot.out)
    assert result.block.bits == bits
    assert only(result, "radiometry.saturation").value == pytest.approx(100 / 128)
    red = pixels[0].mean() * 255 / (2**bits - 1)
    assert only(result, "radiometry.mean", "red").value == pytest.approx(red)
    assert any("12 bit" in note for note in result.notes) == (bits == 12 and not profile)


def test_a_stated_bit_depth_overrides_the_values_but_cannot_contradict_them(lot):
    lot.tile(pixels=scene().astype(np.uint16) * 16)
    assert lot.check(bit_depth=14).block.bits == 14
    with pytest.raises(qc.InputError, match="values up to"):
        lot.check(bit_depth=10)


@pytest.mark.parametrize(("sigma", "status"), [(1.1, "pass"), (1.3, "warn"), (2.5, "warn")])
def test_planted_blur_is_measured(lot, sigma, status):
    lot.tile(pixels=blurred(scene(256), sigma))
    finding = lot.finding("radiometry.sharpness")
    assert (finding.status, finding.value) == (status, pytest.approx(sigma, rel=0.08))


def test_noise_does_not_hide_blur(lot):
    noise = np.random.default_rng(1).normal(0, 3, (256, 256))
    lot.tile(pixels=np.round(blurred(scene(256), 2) + noise).astype(np.uint8))
    finding = lot.finding("radiometry.sharpness", rules='radiometry.sharpness = "binding"')
    assert (finding.status, finding.value) == ("fail", pytest.approx(2, rel=0.1))


@pytest.mark.parametrize(("drift", "status"), [(24, "pass"), (26, "fail")])
def test_a_drift_of_tone_across_the_block(lot, drift, status):
    # The outermost cells' centres are three quarters of the tile apart.
    ramp = np.linspace(-0.5, 0.5, 128) * drift / 100 * 255 / 0.75
    lot.tile(pixels=np.round(scene(std=1) + ramp).astype(np.uint8))
    rules = 'radiometry.evenness = "binding"'
    assert lot.finding("radiometry.evenness", "norway", rules).status == status


@pytest.mark.parametrize(("step", "status"), [(10, "pass"), (11, "fail")])
@pytest.mark.parametrize(("axis", "place"), [(2, at(1)), (1, at(0, 1))])
def test_a_step_in_tone_between_tiles(lot, step, status, axis, place):
    lot.tile(pixels=scene(std=20))
    lot.tile("b.tif", np.flip(scene(std=20), axis) + np.uint8(step), transform=place)
    finding = lot.finding("radiometry.tile-step", rules='radiometry.tile-step = "binding"')
    assert (finding.status, finding.value) == (status, pytest.approx(step, abs=0.02))


@pytest.mark.parametrize(("value", "nodata"), [(128, None), (0, None), (255, None), (0, 0)])
def test_a_blank_tile_is_never_accepted(lot, value, nodata):
    lot.tile(pixels=np.full((3, 128, 128), value, np.uint8), nodata=nodata)
    assert lot.finding("radiometry.blank", out=lot.out).status == "fail"


def test_calm_water_is_not_blank(lot):
    lot.tile(pixels=scene(mean=50, std=0.4))
    assert lot.finding("radiometry.blank").status == "pass"


@pytest.mark.parametrize(
    "pixels", [scene() % 3, 255 - scene() % 2, scene() * [[[1]], [[1]], [[0]]]]
)
def test_a_nearly_blank_tile_or_a_dead_band_needs_a_person(lot, pixels):
    lot.tile(pixels=pixels.astype(np.uint8))
    assert lot.finding("radiometry.blank").status == "review"

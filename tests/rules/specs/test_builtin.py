"""Every rule, mode and limit of every built-in spec, with the rules' defaults filled in.

The figures are typed in from the project's requirements, and `section` says from where:

1. Geoforum, Specifikation for ortofotos (2011), chapter 4
3. Measured accuracy: FGI, NSSDA, ASPRS and HMK
4. Radiometry: JRC, Ordnance Survey, Statens kartverk and FGI
6. Lantmäteriet's orthophotos
7. Lantmäteriet's terrain model

What the requirements do not give, or call our reading, is under `ours`. A rule without a section
is ours altogether.
"""

import pytest

from rules.inputs import Inputs
from rules.specs.layer import builtin_names
from tests.judging import builtin


def applied(mode, section, ours, given):
    assert section or not given, "a figure that is not ours needs its section"
    return mode, given | (ours or {})


def binding(section=None, ours=None, **given):
    return applied("binding", section, ours, given)


def advisory(section=None, ours=None, **given):
    return applied("advisory", section, ours, given)


ANY_PIXEL = {"max_m": None, "allowed_m": None, "tolerance_percent": 0.01, "uniform_percent": 1}
SIDE_FILE = {"required": False, "tolerance_px": 0.05}
HISTOGRAM = {
    "max_gaps": 0,
    "spike_ratio": 3,
    "spike_percent": 0.1,
    "gap_bins": 8,
    "filled_pixels": 30,
    "filled_percent": 0.01,
}


def pixel_size(section, **given):
    return binding(
        section, ours={key: ANY_PIXEL[key] for key in ANY_PIXEL if key not in given}, **given
    )


TILING = {
    "format.readable": binding(),
    "format.grid": binding(ours={"tolerance_px": 0.01, "snapped": False}),
    "coverage.complete": binding(
        ours={
            "max_missing_percent": 0,
            "tolerance_px": 0.05,
            "sliver_px": 20,
            "area_required": False,
        }
    ),
    "coverage.overlap": binding(ours={"max_px": 0.05, "same_frame_px": 0.05}),
}
GROSS = {
    "radiometry.resolution": {"review_factor": 1.6, "fail_factor": 2.8},
    "radiometry.bands": {},
    "radiometry.levels": {
        "review_step": 3,
        "fail_step": 7,
        "black_level": 32,
        "dark_lot_level": 64,
        "white_level": 235,
        "min_range": 20,
    },
    "radiometry.noise": {"review_levels": 7, "fail_levels": 14},
    "radiometry.lines": {"max_stripes": 3},
    "radiometry.compression": {"review_quality": 45, "fail_quality": 25, "review_ratio": 40},
    "radiometry.sharpening": {"review_harshness": 42, "fail_harshness": 110},
}
QUALITY = {id: binding(ours=limits) for id, limits in GROSS.items()} | {
    "radiometry.neighbours": advisory(ours={"max_step": 6}),
    "radiometry.cast": advisory(ours={"max_percent": 10}),
    "radiometry.haze": advisory(4, ours={"max_dark_level": 95}),
    "defects.pansharpening": advisory(ours={"max_fringe_px": 2.5, "min_detail_percent": 40}),
}
NO_SLACK = {"slack": 0}
BASIC = TILING | {
    **{id: advisory(ours=limits) for id, limits in GROSS.items()},
    "format.overviews": binding(ours={"review_percent": 0.2, "fail_percent": 10}),
    "seam.border": binding(ours={"max_px": None, "max_m": None}),
    "format.crs": binding(ours={"allowed": None}),
    "format.pixel-size": binding(ours=ANY_PIXEL),
    "format.bands": binding(ours={"allowed": None, "min_bits": 8, "max_bits": 16}),
    "format.compression": binding(ours={"allowed": None, "lossless": False}),
    "format.world-file": binding(ours=SIDE_FILE),
    "nodata.declared": binding(ours={"required": False, "value": None, "jpeg_exempt": False}),
    "nodata.inside": binding(
        ours={
            "max_pixels": 0,
            "max_clipped_pixels": 0,
            "any_band": False,
            "before_2010_exempt": False,
        }
    ),
    "defects.flat": binding(ours={"review_percent": 5}),
    "delivery.tab": binding(ours=SIDE_FILE),
    "radiometry.blank": binding(ours={"sliver_pixels": 64, "end_levels": 4, "min_spread": 0.1}),
    "radiometry.saturation": advisory(
        4, max_percent=0.5, ours={"measure": "intensity", "slack": 0}
    ),
    "radiometry.histogram": advisory(4, max_spikes=0, ours=HISTOGRAM),
    "radiometry.sharpness": advisory(ours={"max_blur_px": 1.2}),
    "radiometry.tile-step": advisory(ours={"max_step": 10}),
}
SCREENING = QUALITY | {
    "defects.smear": advisory(4, ours={"review_percent": 0}),
    "defects.hot-spot": advisory(4, ours={"review_percent": 0}),
    "defects.registration": advisory(4, ours={"max_px": 0.9}),
}
STATIONS = {
    "agreeing_stations": 3,
    "min_measured_percent": 50,
    "over_limit_one_in": 3,
    "min_covered_percent": 98,
    "max_stub_percent": 10,
    "fallback_px": 3,
}


def borrowed(max_px=None, max_m=None):
    """The rules that take the limit of seam.offset."""
    limit = {"max_px": max_px, "max_m": max_m}
    return {
        "seam.border": binding(ours=limit),
        "seam.search": advisory(ours=limit | {"fallback_px": 3, "min_detailed_percent": 10}),
    }


SEAMS = borrowed() | {
    "seam.offset": advisory(ours=STATIONS | {"max_px": None, "max_m": None}),
    "seam.tone": advisory(4, max_step=15),
    "seam.topology": advisory(ours={"tolerance_px": 1, "rim_px": 8}),
    "seam.buildings": advisory(ours={"max_buildings": 0}),
}
EU_RANGE = {"min_margin_percent": 5, "max_margin_percent": 10, "tail_percent": 0.5, "slack": 0}
OS_MEANS = {"intensity": [90, 141], "red": [94, 126], "green": [100, 136], "blue": [74, 110]}
BY_A_PERSON = {"accept_screening": False, "max_unknown_percent": 1}
ANY_COVER = {"max_percent": 0, "accept_screening": True, "max_unknown_percent": 1}


RELAXED = {"relaxed_classes": ["forest", "uniform"], "relaxed_factor": 2}


def check_points(target_m):
    weak = {
        "min_span_percent": 33,
        "max_far_percent": 40,
        "max_left_out_percent": 15,
        "target_m": target_m,
    }
    weak |= RELAXED
    each_tile = {"target_m": target_m, "strict": False, "enough_points": 20, "min_points": 0}
    return {
        "accuracy.points": binding(3, min_points=20, ours=weak),
        "accuracy.distribution": advisory(
            3, min_quadrant_percent=20, min_spacing_percent=10, ours={"spacing_points": 20}
        ),
        "accuracy.tile": binding(ours=each_tile | RELAXED),
        "accuracy.local": advisory(ours={"target_m": target_m}),
        "accuracy.table": binding(ours={"target_m": target_m, "reference_error_m": None}),
        "accuracy.interior": advisory(3, ours={"target_m": target_m}),
        "accuracy.bias": advisory(3, target_m=target_m, max_m=None),
        "accuracy.outliers": advisory(
            3, target_m=target_m, threshold_m=None, blunder_factor=3, max_percent=0, strict=False
        ),
    }


def sun(section, min_degrees, film_degrees=None):
    return binding(
        section, min_degrees=min_degrees, film_degrees=film_degrees, ours={"tolerance_degrees": 1}
    )


def orto(pixel_m, accuracy_m, terrain_m):
    own = {
        "format.pixel-size": pixel_size(1, max_m=pixel_m),
        "accuracy.rmse": binding(
            1,
            max_m=accuracy_m,
            strict=False,
            relaxed_classes=["forest", "uniform"],
            relaxed_factor=2,
        ),
        "accuracy.predicted": binding(1, target_m=accuracy_m),
        "accuracy.terrain": binding(1, max_m=terrain_m, ours={"min_points": 10}),
        "seam.offset": binding(1, max_px=3, max_m=None, ours=STATIONS),
        "flight.gsd": binding(1, ours={"tolerance_percent": 2}),
        "flight.sun": sun(1, min_degrees=25, film_degrees=30),
        "flight.overlap": binding(
            1,
            end_percent=20,
            side_percent=20,
            end_floor_percent=20,
            type_3_percent=[60, 20],
            type_4_percent=[60, 60],
            type_4_wide_percent=[80, 60],
            tolerance_points=5,  # given for the ordered side lap; using it on the others is ours
            ours={"wide_lens_ratio": 1.4},
        ),
        "flight.season": binding(1, first="03-01", last="07-31"),
        "defects.cloud": binding(1, max_percent=0, with_snow=False, ours=BY_A_PERSON),
        "defects.cloud-shadow": binding(1, max_percent=3, ours=BY_A_PERSON),
        "metadata.product": binding(
            1, **RELAXED, ours={"pixel_tolerance_percent": 0.5, "gsd_tolerance_percent": 10}
        ),
        "flight.image-field": binding(
            ours={"max_percent": 80, "wide_percent": 40, "wide_lens_ratio": 1.4}
        ),
        "visual.clauses": binding(),
        "metadata.deviations": binding(
            1,
            pixel_size_m=pixel_m,
            accuracy_m=accuracy_m,
            side_lap=20,
            seam_accuracy_px=3,
            ours={"tolerance_percent": 0.5},
        ),
        # Section 1 makes the targets of section 4 advisory. The spread is that of town or mixed.
        "radiometry.range": advisory(4, ours=EU_RANGE | {"slack": 35}),
        "radiometry.saturation": advisory(
            4, max_percent=0.5, ours={"measure": "intensity", "slack": 1.5}
        ),
        "radiometry.contrast": advisory(4, min_percent=10, max_percent=20, ours={"slack": 6}),
        "radiometry.mean": advisory(4, **OS_MEANS, ours={"slack": 35}),
        "radiometry.spread": advisory(
            4, intensity=None, red=[20, 60], green=[20, 58], blue=[9, 53], ours={"slack": 10}
        ),
        "radiometry.evenness": advisory(ours={"max_percent": 25}),
        "radiometry.source-sharpness": advisory(ours={"max_added_px": 0.8}),
    }
    return BASIC | SCREENING | SEAMS | borrowed(max_px=3) | check_points(accuracy_m) | own


FLPIS = {
    "format.pixel-size": binding(ours=ANY_PIXEL | {"max_m": 1}),  # the spec cites FGI 3.1
    "accuracy.rmse": binding(
        3, max_m=2.5, strict=True, relaxed_classes=[], ours={"relaxed_factor": 2}
    ),
    "accuracy.outliers": binding(
        3, target_m=2.5, threshold_m=7.5, blunder_factor=3, max_percent=5, strict=True
    ),
    "accuracy.tile": binding(
        3,
        target_m=2.5,
        strict=True,
        min_points=20,
        relaxed_classes=[],
        ours={"enough_points": 20, "relaxed_factor": 2},
    ),
    "accuracy.points": binding(
        3, ours=check_points(2.5)["accuracy.points"][1] | {"relaxed_classes": []}
    ),
    "seam.offset": binding(4, max_px=None, max_m=5, ours=STATIONS),
    "radiometry.histogram": binding(4, max_spikes=0, ours=HISTOGRAM),
    "radiometry.saturation": binding(
        4, ours={"max_percent": 0.1, "measure": "intensity", "slack": 0}
    ),
    "radiometry.range": advisory(
        4, ours={"min_margin_percent": 0, "max_margin_percent": 20, "tail_percent": 0.5, "slack": 0}
    ),
    "radiometry.field-contrast": binding(4, min_step=10, min_percent=70, ours={"min_places": 4}),
    "defects.cloud": binding(ours=BY_A_PERSON | {"max_percent": 0, "with_snow": True}),  # FGI 4.2.1
    "visual.factors": binding(4, ours={"every_tile": True}),
}
EU = {
    "format.bands": binding(4, min_bits=8, ours={"allowed": None, "max_bits": 16}),
    "radiometry.saturation": binding(4, max_percent=0.5, ours={"measure": "intensity", "slack": 0}),
    "radiometry.range": binding(4, ours=EU_RANGE),
    "radiometry.contrast": binding(4, min_percent=10, max_percent=20, ours=NO_SLACK),
    "defects.cloud": advisory(4, ours=ANY_COVER | {"with_snow": False}),
    "defects.cloud-shadow": advisory(4, ours=ANY_COVER),
}
ORDNANCE_SURVEY = (
    BASIC
    | SCREENING
    | {
        "format.bands": binding(4, min_bits=8, ours={"allowed": ["rgb", "rgbi"], "max_bits": 16}),
        "radiometry.mean": binding(4, **OS_MEANS, ours=NO_SLACK),
        "flight.sun": sun(4, min_degrees=25),
        "defects.cloud": binding(4, max_percent=3, with_snow=True, ours=BY_A_PERSON),
        "defects.shadow": binding(4, max_percent=1, ours=BY_A_PERSON | {"dark_percent": 5}),
    }
)
TOWN = {
    "radiometry.spread": binding(
        4, intensity=None, red=[30, 60], green=[28, 58], blue=[15, 53], ours=NO_SLACK
    )
}
MIXED = {
    "radiometry.spread": binding(
        4, intensity=None, red=[20, 50], green=[20, 48], blue=[9, 43], ours=NO_SLACK
    )
}
NORWAY = {
    "format.pixel-size": pixel_size(4, allowed_m=[0.1, 0.2, 0.5]),
    "flight.sun": sun(4, min_degrees=30),
    "defects.cloud": binding(4, max_percent=0, with_snow=False, ours=BY_A_PERSON),
    "defects.cloud-shadow": binding(4, max_percent=3, ours=BY_A_PERSON),
    "radiometry.sharpness": advisory(4, ours={"max_blur_px": 1.2}),
    "radiometry.evenness": advisory(4, ours={"max_percent": 25}),
    "radiometry.source-sharpness": advisory(4, ours={"max_added_px": 0.8}),
}
VARIANTS = {
    "tile_sides_m": [[0.16, 2500], [0.25, 2500], [0.4, 5000], [0.5, 5000], [1.0, 5000]],
    "four_bands_m": [0.16, 0.4],
}
CUTTING = {
    "cut_outs": False,
    "download": False,
    "side_tolerance_px": 0.5,
    "corner_tolerance_px": 0.05,
}
SWEDISH = {
    "format.crs": binding(6, allowed=[f"EPSG:{code}" for code in range(3006, 3019)]),
    "delivery.name": binding(6, scheme="lantmateriet", ours={"tolerance_m": 1}),
    "metadata.geometry": binding(6, ours={"tolerance_percent": 0.5}),
}
LANTMATERIET = {
    "accuracy.table": binding(ours={"target_m": None, "reference_error_m": None}),
    "format.pixel-size": pixel_size(6, allowed_m=[0.16, 0.25, 0.4, 0.5, 1.0]),
    "format.bands": binding(6, allowed=None, min_bits=8, max_bits=8),
    "format.world-file": binding(6, required=True, ours={"tolerance_px": 0.05}),
    "delivery.tab": binding(6, required=True, ours={"tolerance_px": 0.05}),
    "nodata.declared": binding(6, value=0, jpeg_exempt=True, ours={"required": False}),
    "nodata.inside": binding(
        6, max_pixels=0, any_band=True, before_2010_exempt=True, ours={"max_clipped_pixels": 0}
    ),
    "delivery.product": binding(6, terrain_tile_m=None, **VARIANTS, ours=CUTTING),
    "delivery.folder": binding(6),
    "delivery.vrt": binding(6, ours={"tolerance_px": 0.05}),
    "metadata.fields": binding(6, optional=[], terrain=False, download=False),
    "metadata.year": binding(6),
    "accuracy.declared": binding(ours={"min_points": 5}),
    "metadata.statistics": binding(6, ours={"tolerance": 0.51, "lossy_tolerance": 2}),
    "accuracy.expected": advisory(
        6, standard_errors_m=[[0.16, 0.2], [0.25, 0.3], [0.4, 0.8], [0.5, 1.0]]
    ),
    "flight.sun": advisory(ours={"min_degrees": 0, "film_degrees": None, "tolerance_degrees": 1}),
    "flight.gsd": advisory(ours={"tolerance_percent": 2}),
}
TERRAIN_MODEL = {
    "format.pixel-size": pixel_size(7, allowed_m=[1.0]),
    "delivery.product": binding(7, terrain_tile_m=2500, **VARIANTS, ours=CUTTING),
    "metadata.fields": binding(7, optional=[], terrain=True, download=False),
    "terrain.index": binding(7),
    "terrain.density": binding(7, ours={"max_sparse_percent": 100}),
    "terrain.voids": binding(ours={"max_cells": 0}),
    "terrain.spikes": binding(ours={"max_m": 5}),
    "terrain.steps": binding(ours={"max_m": 0.3}),
}

SPECS = {
    "basic": BASIC,
    "orto3": orto(pixel_m=0.1, accuracy_m=0.3, terrain_m=0.25),
    "orto2": orto(pixel_m=0.2, accuracy_m=0.6, terrain_m=0.6),
    "orto1": orto(pixel_m=0.4, accuracy_m=1.6, terrain_m=1.75),
    "flpis": BASIC | SCREENING | SEAMS | borrowed(max_m=5) | check_points(2.5) | FLPIS,
    "eu": BASIC | SCREENING | EU,
    "os-town": ORDNANCE_SURVEY | TOWN,
    "os-mixed": ORDNANCE_SURVEY | MIXED,
    "os-monotone": ORDNANCE_SURVEY,
    "norway": BASIC | SCREENING | NORWAY,
    "lantmateriet": BASIC | QUALITY | SEAMS | SWEDISH | LANTMATERIET,
    "lantmateriet-dtm": TILING | SWEDISH | TERRAIN_MODEL,
}
# What a run lays under any spec: for an inspector's entries, and for `watch`.
BASES = {
    "_visual": {
        "visual.factors": binding(4, ours={"every_tile": False}),
        "defects.cloud": advisory(ours=ANY_COVER | {"with_snow": True}),
        "defects.cloud-shadow": advisory(ours=ANY_COVER),
        "defects.shadow": advisory(ours=ANY_COVER | {"dark_percent": 5}),
    },
    "_watch": {"radiometry.drift": advisory(ours={"latest_tiles": 3})},
}


def test_every_builtin_spec_is_pinned():
    assert sorted(SPECS) == builtin_names()


@pytest.mark.parametrize("name", SPECS | BASES)
def test_a_spec_has_exactly_these_rules_modes_and_limits(name):
    found = {
        id: (own.mode, own.limits.model_dump()) for id, own in builtin(name).requirements.items()
    }
    assert found == (SPECS | BASES)[name]


@pytest.mark.parametrize("name", SPECS)
def test_only_flpis_brings_a_plan_and_no_spec_assumes_an_input(name):
    spec = builtin(name)
    fgi = {"sample_percent": 3, "min_lot_size": 67, "full_after_rejection": True}
    assert spec.sampling.model_dump(exclude_none=True) == (fgi if name == "flpis" else {})
    assert spec.inputs == Inputs()
    assert spec.terrain == (name == "lantmateriet-dtm")

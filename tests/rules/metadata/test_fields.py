from dataclasses import replace

import pytest
from affine import Affine

from tests.evidence import (
    document,
    lot_of,
    swedish_tile,
)
from tests.judging import finding_of

RULE = "metadata.fields"
# Table 5 of the product description, and table 2 of that of the terrain model.
SOUND = {
    "ortofoto": {
        "produkttyp": "Ortofoto",
        "ortoidentitet": "se0_5c_o67250_6150_50_fr25",
        "ortonamn": "o67250_6150_50_fr25",
        "gridreferens": "o67250_6150_50",
        "flygar": 2025,
        "flyghojd": 7400,
        "hojdmodell": "Grid 1+",
        "medelfel": 1.0,
        "vaglangd": "RGB",
        "produktionstidpunkt": "2025-09-01T10:00:00+02:00",
    },
    "flygbild": {
        "bildidentitet": "25o215ss97_33~2025-05-31_082715_2142",
        "bildnummer": 2142,
        "omrade": "25o215",
        "strak": 33,
        "exponeringspunkt": {"N": 6_725_000, "E": 615_000},
        "flyghojd": 7400,
        "bildoverlapp": 60,
        "strakoverlapp": 25,
        "kamera": "UltraCam",
        "kamerakonstant": 100.5,
        "tidpunkt": "2025-05-31T08:27:15Z",
        "markupplosning": "0,24",
        "solhojd": 43.7,
        "solazimut": 131,
        "vaglangd": "RGBI",
    },
    "uttag": {
        "ursprung": "Lantmäteriet",
        "land": "Sverige",
        "produktionsdatum": "2026-01-15",
        "orderidentitet": "1",
        "projektion": "EPSG:3006",
        "markupplosning": 0.5,
        "flygar": 2025,
        "format": "GeoTIFF",
        "bandstatistik": [{"medel": 115}],
    },
    "terrain": {
        "insamlingsdatum": "2009-05-31",
        "ursprung": "Lantmäteriet",
        "matmetod": 1,
        "lagesosakerhetplan": 0.3,
        "lagesosakerhethojd": 0.1,
        "klassificeringsniva": 3,
    },
}


def status_of(kind, own, limits=None, **of_tile):
    """With sound files, but for the one of this kind."""
    documents = {name: document((None, fields)) for name, fields in SOUND.items()} | {kind: own}
    lot = lot_of(swedish_tile(documents=documents, **of_tile))
    return finding_of(RULE, lot, terrain=kind == "terrain", **limits or {}).status


def changed(kind, **fields):
    return document((None, SOUND[kind] | fields))


def without(kind, key):
    return document((None, {name: value for name, value in SOUND[kind].items() if name != key}))


@pytest.mark.parametrize("kind", SOUND)
def test_each_file_is_there_readable_and_not_empty(kind):
    assert status_of(kind, changed(kind)) == "pass"
    assert status_of(kind, None) == "fail"
    assert status_of(kind, document()) == "fail"
    assert status_of(kind, replace(changed(kind), problem="It is cut short.")) == "fail"


@pytest.mark.parametrize("kind", SOUND)
def test_every_field_is_needed_unless_the_contract_makes_it_optional(kind):
    for key in SOUND[kind]:
        assert status_of(kind, without(kind, key)) == "fail", key
        assert status_of(kind, without(kind, key), {"optional": [key.upper()]}) == "pass", key


def test_every_feature_is_examined():
    frames = document((None, SOUND["flygbild"]), (None, SOUND["flygbild"] | {"solhojd": "high"}))
    assert status_of("flygbild", frames) == "fail"


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [
        ("ortofoto", "ortoidentitet", "x_o67250_6150_50_fr25"),
        ("ortofoto", "ortonamn", "o67250_6150_50_fr"),
        ("ortofoto", "gridreferens", "o67250_6150"),
        ("ortofoto", "flygar", 25),
        ("ortofoto", "medelfel", "1 m"),
        ("ortofoto", "produktionstidpunkt", "2025-09-01T10:00:00"),
        ("flygbild", "bildidentitet", "25o215ss97_33_2025-05-31_082715_2142"),
        ("flygbild", "tidpunkt", "2025-05-31T24:27:15Z"),
        ("flygbild", "solhojd", -3),
        ("uttag", "produktionsdatum", "2026-13-15"),
        ("terrain", "insamlingsdatum", "31/05/2009"),
        ("terrain", "matmetod", 2),
    ],
)
def test_a_malformed_field_fails(kind, key, value):
    assert status_of(kind, changed(kind, **{key: value})) == "fail"


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [
        ("ortofoto", "ortoidentitet", "se0_5c_o67250_6150_50_fr24"),
        ("ortofoto", "gridreferens", "o67250_6150_25"),
        ("flygbild", "tidpunkt", "2025-05-30T08:27:15Z"),
    ],
)
def test_identifiers_agree_with_each_other(kind, key, value):
    assert status_of(kind, changed(kind, **{key: value})) == "fail"


@pytest.mark.parametrize(
    ("key", "value", "status"),
    [
        ("projektion", "EPSG:3007", "fail"),
        ("projektion", "EPSG:25832", "fail"),
        ("projektion", "SWEREF 1999 TM, EPSG 3006", "pass"),
        ("projektion", "SWEREF 99 TM", "pass"),
        ("markupplosning", 0.50009, "pass"),
        ("markupplosning", 0.50011, "fail"),
        ("markupplosning", 0.49989, "fail"),
        ("format", "JPEG", "fail"),
    ],
)
def test_the_extract_states_the_tiles_own_facts(key, value, status):
    assert status_of("uttag", changed("uttag", **{key: value})) == status


@pytest.mark.parametrize(("format", "status"), [("JPG", "pass"), ("GeoTIFF", "fail")])
def test_a_jpeg_tile_is_called_one(format, status):
    assert status_of("uttag", changed("uttag", format=format), driver="JPEG") == status


@pytest.mark.parametrize(
    ("kind", "year", "status"),
    [
        ("flygbild", 2005, "fail"),
        ("flygbild", 2006, "pass"),
        ("flygbild", 2009, "pass"),
        ("flygbild", 2010, "fail"),
        ("ortofoto", 2008, "fail"),
        ("uttag", 2008, "fail"),
    ],
)
def test_only_the_frames_of_2006_to_2009_may_be_missing(kind, year, status):
    assert status_of(kind, document(), name=f"6725000_615000_{year}.tif") == status


def test_an_oblong_pixel_counts_by_its_long_side():
    oblong = Affine(0.5, 0, 615_000, 0, -1, 6_730_000)
    assert status_of("uttag", changed("uttag"), own_transform=oblong) == "fail"

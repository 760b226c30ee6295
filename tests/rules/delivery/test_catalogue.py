import pytest

from rules.evidence.catalogue import ListedFile, Match, StacListing
from tests.evidence import lot_of
from tests.judging import findings_of

TILE = ListedFile("a.tif", "a.json", Match.CHECKSUM, holds_tiles=True)


def statuses(*files, problems=()):
    findings = findings_of("delivery.catalogue", lot_of(stac=StacListing(files, problems)))
    return {finding.subject: finding.status for finding in findings}


def test_without_a_catalogue_the_rule_does_not_apply():
    [finding] = findings_of("delivery.catalogue", lot_of())
    assert finding.status == "not_applicable"


def test_files_that_agree_pass():
    assert statuses(TILE, ListedFile("a.xml", "a.json", Match.PRESENT)) == {"lot": "pass"}


@pytest.mark.parametrize(
    ("match", "status"),
    [
        (Match.OTHER_SIZE, "fail"),
        (Match.OTHER_CHECKSUM, "fail"),
        (Match.MISSING, "fail"),
        (Match.ELSEWHERE, "not_run"),
        (Match.UNKNOWN_CHECKSUM, "not_run"),
        (Match.UNREADABLE, "not_run"),
    ],
)
def test_a_tile_that_is_not_shown_to_agree_does_not_pass_but_a_thumbnail_only_warns(match, status):
    assert statuses(ListedFile("a.tif", "a.json", match, holds_tiles=True)) == {"a.tif": status}
    thumbnail = ListedFile("a.png", "a.json", match, is_picture=True)
    assert statuses(TILE, thumbnail) == {"lot": "pass", "a.png": "warn"}


def test_a_side_file_must_be_there_unless_its_address_is_remote():
    assert statuses(TILE, ListedFile("a.xml", "a.json", Match.MISSING)) == {"a.xml": "fail"}
    assert statuses(TILE, ListedFile("a.xml", "a.json", Match.ELSEWHERE))["a.xml"] == "warn"


def test_a_tile_that_is_not_listed_is_named():
    assert statuses()["a.tif"] == "warn"


def test_a_document_that_cannot_be_read_fails():
    assert statuses(TILE, problems=(("b.json", "It is broken."),)) == {"b.json": "fail"}

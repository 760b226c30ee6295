import cv2
import numpy as np
import pytest

import qc
from qc.formats.inspection_record import read_record
from qc.review.server import create_app
from qc.review.session import Session
from rules.inspection import Look, Measurement, Outline, Withdrawal
from tests.builders import (
    NORTH,
    WEST,
    at,
    only,
    ring_residuals,
    scene,
    spread_positions,
    write_world_file,
)
from tests.customer import decide, ruling

HOME = "http://127.0.0.1:5000"
CLOUD = "defects.cloud = { max_percent = 0 }"


@pytest.fixture
def client(lot):
    lot.grid(2, 1)
    (survey := lot.root / "survey.csv").write_text(
        f"id,easting,northing\nA,{WEST + 9.125},{NORTH - 9.375}\n"
    )
    lot.check(out=lot.out)
    with Session(lot.out, survey, "") as session:
        yield create_app(session, "secret", 5000).test_client()


@pytest.mark.parametrize(
    ("path", "headers", "code"),
    [
        ("/secret/", {}, 200),
        ("/secret/report", {}, 200),
        ("/", {}, 403),
        ("/guess/state", {}, 403),
        ("/secret/state", {"Host": "example.invalid:5000"}, 403),
        ("/secret/state", {"Origin": "http://example.invalid"}, 403),
        ("/secret/static/../server.py", {}, 404),
        ("/secret/static/..%2F..%2Fversion.py", {}, 404),
        ("/secret/map/-30/0/0", {}, 404),
    ],
)
def test_only_the_page_itself_is_answered(client, path, headers, code):
    assert client.get(path, base_url=HOME, headers=headers).status_code == code


def test_the_survey_is_hidden_until_the_click(client, lot):
    def post(origin, **act):
        body = {"inspector": "Test", "act": {"kind": "point", "id": "A"} | act}
        return client.post("/secret/decisions", base_url=HOME, json=body, headers=origin)

    for path in ("lot", "state", "report"):
        assert f"{WEST + 9:.0f}.12" not in client.get(f"/secret/{path}", base_url=HOME).text
    assert post({}, position=(WEST + 9, NORTH - 9)).status_code == 403
    assert "needs a reason" in post({"Origin": HOME}, position=None).json["error"]
    assert "no tile" in post({"Origin": HOME}, position=(0, 0)).json["error"]
    assert read_record(lot.out) == []
    answer = post({"Origin": HOME}, position=(WEST + 9, NORTH - 9))
    assert answer.json["surveyed"] == [WEST + 9.125, NORTH - 9.375]


def test_the_map_shows_the_tiles_own_pixels(client, lot):
    png = np.frombuffer(client.get("/secret/map/0/0/0", base_url=HOME).data, np.uint8)
    picture = cv2.imdecode(png, cv2.IMREAD_UNCHANGED)
    tiles = [cv2.imread(str(lot.folder / name)) for name in ("0_0.tif", "1_0.tif")]
    assert (picture[:128, :, :3] == np.hstack(tiles)).all()
    assert not picture[128:, :, 3].any()


def test_no_accuracy_is_judged_until_every_point_is_measured_or_skipped(lot):
    lot.tile()
    places, survey = spread_positions(21), lot.root / "survey.csv"
    survey.write_text("id,x,y\n" + "".join(f"P{i},{x},{y}\n" for i, (x, y) in enumerate(places)))
    lot.check(lot.points_only("orto2"), checkpoints=survey, out=lot.out)
    seen = places[:20] + ring_residuals(0.5)
    clicks = [Measurement(id=f"P{i}", position=tuple(place)) for i, place in enumerate(seen)]
    assert decide(lot, *clicks).verdict == "incomplete"
    result = decide(lot, Measurement(id="P20", position=None), comment="Under a car")
    assert (result.verdict, result.accuracy.rmse_xy) == ("accepted", pytest.approx(0.5, abs=1e-3))
    assert "measured on these tiles by Test" in (lot.out / "report.html").read_text()


def test_a_decision_survives_a_check_and_lapses_with_its_own_tile(lot):
    lot.grid(2, 1)
    rules = 'visual.factors = "binding"'
    assert lot.check(rules=rules, out=lot.out).verdict == "incomplete"
    assert decide(lot, Look(tile="0_0.tif"), Look(tile="1_0.tif")).verdict == "accepted"
    record = (lot.out / "inspection.jsonl").read_bytes()
    assert lot.check(rules=rules, out=lot.out).verdict == "accepted"
    lot.tile("1_0.tif", scene(seed=1), transform=at(1))
    result = lot.check(rules=rules, out=lot.out)
    assert [one.standing for one in result.decisions] == ["in force", "lapsed"]
    assert (result.verdict, (lot.out / "inspection.jsonl").read_bytes()) == ("incomplete", record)


def test_a_ruling_on_the_lot_lapses_when_a_tile_is_added(lot):
    lot.grid(1, 1)
    finding = only(lot.check(rules=CLOUD, out=lot.out), "defects.cloud")
    assert decide(lot, ruling(finding, "fail")).verdict == "rejected"
    assert decide(lot, ruling(finding, "pass")).verdict == "accepted"
    lot.grid(2, 1)
    assert lot.check(rules=CLOUD, out=lot.out).verdict == "incomplete"


def test_an_outline_outweighs_a_ruling_until_it_is_withdrawn(lot):
    lot.tile()
    finding = only(lot.check(rules=CLOUD, out=lot.out), "defects.cloud")
    ring = (WEST + 1, NORTH - 1), (WEST + 9, NORTH - 1), (WEST + 9, NORTH - 9)
    assert (
        decide(lot, ruling(finding, "pass"), Outline(cover="cloud", ring=ring)).verdict
        == "rejected"
    )
    assert decide(lot, Withdrawal(number=2)).verdict == "accepted"
    assert decide(lot, Outline(cover="defect", ring=ring)).verdict == "rejected"


def test_a_waiver_needs_a_reason_shows_on_top_and_covers_only_that_failure(lot):
    world = lot.tile().with_suffix(".tfw")
    write_world_file(world, at(east_px=1))
    finding = only(lot.check(out=lot.out), "format.world-file")
    for act, cause in ((ruling(finding, "waive"), "reason"), (ruling(finding, "pass"), "no such")):
        with pytest.raises(qc.InputError, match=cause):
            decide(lot, act)
    assert decide(lot, ruling(finding, "waive"), comment="<i>Agreed</i>").verdict == "accepted"
    top = (lot.out / "report.html").read_text().partition('id="classes"')[0]
    assert "Accepted with waivers" in top
    assert "&lt;i&gt;Agreed" in top
    write_world_file(world, at(east_px=50))
    result = lot.check(out=lot.out)
    assert (result.verdict, result.decisions[0].standing) == ("rejected", "lapsed")


def test_a_torn_line_is_passed_over_but_a_missing_one_is_not(lot):
    lot.tile()
    lot.check(out=lot.out)
    decide(lot, Look(tile="a.tif", faults=("tone",)))
    record = lot.out / "inspection.jsonl"
    record.write_bytes(record.read_bytes() + b'{"format_version":1,"num')
    assert len(decide(lot, Look(tile="a.tif")).decisions) == 2
    record.write_bytes(record.read_bytes().partition(b"\n")[2])
    with pytest.raises(qc.InputError, match="entry 1 is missing"):
        lot.check(out=lot.out)


def square(west, east):
    return [(WEST + x, NORTH - y) for x, y in ((west, 2), (east, 2), (east, 9), (west, 9))]


def test_an_outline_holds_on_the_tile_that_is_unchanged(lot):
    lot.grid(2, 1)
    lot.check(out=lot.out)
    decide(lot, Outline(cover="defect", ring=square(2, 27)))
    lot.tile("1_0.tif", scene(seed=1), transform=at(1))
    assert lot.check(out=lot.out).nonconforming == ("0_0.tif",)


def test_a_waiver_does_not_cover_a_later_defect(lot, orthoqc):
    lot.tile()
    lot.check(out=lot.out)
    finding = only(decide(lot, Outline(cover="defect", ring=square(2, 3))), "visual.factors")
    assert decide(lot, ruling(finding, "waive"), comment="Small").verdict == "accepted"
    assert decide(lot, Outline(cover="defect", ring=square(5, 20))).verdict == "rejected"
    record = lot.out / "inspection.jsonl"
    record.write_text(record.read_text().replace("Small", "Large"))
    assert orthoqc("verify", lot.out).exit_code == 1
    record.unlink()
    with pytest.raises(qc.InputError, match="lost entries"):
        lot.check(out=lot.out)


def test_cloud_that_the_spec_does_not_limit_is_a_warning(lot):
    lot.tile()
    lot.check(out=lot.out)
    assert (
        only(decide(lot, Outline(cover="cloud", ring=square(2, 9))), "defects.cloud").status
        == "warn"
    )


@pytest.mark.parametrize(
    ("name", "expected"), [("review.js", "text/javascript"), ("review.css", "text/css")]
)
def test_the_systems_idea_of_a_file_type_is_not_passed_on(client, monkeypatch, name, expected):
    monkeypatch.setattr("mimetypes.guess_type", lambda *_, **__: ("text/plain", None))
    response = client.get(f"/secret/static/{name}", headers={"Host": "127.0.0.1:5000"})
    assert response.mimetype == expected

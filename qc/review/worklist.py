"""What the page shows: the lot's layers, and the things that await the inspector."""

import hashlib
from dataclasses import replace
from typing import Any

from qc.check.conclude import Conclusion
from qc.measure.pictures.scene import spot_of
from qc.review.session import Session
from qc.review.view import FARTHEST, NEAREST, View
from rules.evidence.points import CheckPoint
from rules.findings import Finding, Place, Status
from rules.inspection import FACTORS, VISUAL_RULE
from rules.process import is_process
from rules.result import CropRecord
from rules.rulings import is_for_a_person

_SHOWN = Status.REVIEW, Status.FAIL, Status.NOT_RUN, Status.WARN
_JITTER_PX = 24
_MOST_FINDINGS = 3000
_MOST_PLACES = 200
_PANELS = {
    "tiles": "The tiles",
    "seam": "The tiles",
    "point": "The tiles",
    "apart": "The two sides pulled apart",
    "reference": "The reference",
}


def lot_document(session: Session, view: View) -> dict[str, Any]:
    """What does not change during a sitting. No surveyed position is in it."""
    result = session.first.result
    return {
        "title": "; ".join(result.titles),
        "inspector": session.inspector,
        "origin": view.origin,
        "span": view.span,
        "zooms": (FARTHEST, NEAREST),
        "bounds": result.map and result.map.bounds,
        "factors": FACTORS,
        "tiles": [{"name": t.path, "corners": t.corners} for t in result.tiles if t.inspected],
        "seams": [{"name": seam.name, "lines": seam.lines} for seam in result.seams],
        "points": [
            {"id": p.id, "about": p.description or p.category or "", "near": _near(p, view.span)}
            for p in session.grounds.points.values()
        ],
    }


def _near(point: CheckPoint, span: float) -> tuple[float, float]:
    """A place by the point. It is always the same, so that no two views can be averaged."""
    assert point.position is not None
    noise = hashlib.sha256(repr(point).encode()).digest()
    east, north = (_JITTER_PX * span * (byte / 127.5 - 1) for byte in noise[:2])
    return point.position[0] + east, point.position[1] + north


def state_document(session: Session) -> dict[str, Any]:
    """The verdict, the findings that can be ruled on, and the entries in force."""
    busy, checked = session.busy, session.checked
    findings = list(filter(_is_shown, map(_as_asked, checked.unsettled)))
    findings.sort(key=lambda finding: (_SHOWN.index(finding.status), not finding.binding))
    crops = {(c.rule, c.subject, c.label): c for c in checked.result.crops if c.panels}
    keys = "rule", "subject", "status", "message", "limit", "binding", "optional"
    return {
        "busy": busy,
        "problem": session.problem,
        "verdict": checked.result.verdict,
        "reasons": [f"{reason.rule}: {reason.message}" for reason in checked.result.reasons],
        "findings": [
            {key: getattr(f, key) for key in keys}
            | {
                "places": [
                    _place(p, crops.get((f.rule, f.subject, p.label)))
                    for p in f.places[:_MOST_PLACES]
                ]
            }
            for f in findings[:_MOST_FINDINGS]
        ],
        "entries": _entries_in_force(checked),
    }


def _as_asked(finding: Finding) -> Finding:
    """The page offers to accept or reject whatever it gets as `review`."""
    return replace(finding, status=Status.REVIEW) if is_for_a_person(finding) else finding


def _is_shown(finding: Finding) -> bool:
    """Tiles to look at have a list of their own. Only a document can settle what did not run."""
    if finding.status is Status.NOT_RUN:
        return finding.binding and is_process(finding.rule)
    if (finding.rule, finding.status) == (VISUAL_RULE, Status.REVIEW):
        return False
    return finding.status in _SHOWN


def _place(place: Place, crop: CropRecord | None) -> dict[str, Any]:
    """A geometric fault is a few pixels wide, so the page needs its very spot."""
    told: dict[str, Any] = {"bounds": place.bounds, "label": place.label}
    if place.outline:
        told["outline"] = place.outline
    if place.sketch:
        told |= {"spot": spot_of(place), "line": place.sketch.line}
    if crop:
        frames = iter(crop.frames)
        panels = [_PANELS.get(panel) or f"Frame {next(frames)}" for panel in crop.panels]
        told |= {"picture": crop.picture, "panels": panels}
    return told


def _entries_in_force(checked: Conclusion) -> list[dict[str, Any]]:
    """The page ties a ruling to its finding by the message, so it gets today's words."""
    pairs = zip(checked.result.findings, checked.unsettled, strict=True)
    messages = {settled.decision: finding.message for settled, finding in pairs if settled.decision}
    entries = []
    for one in checked.result.decisions:
        if one.standing == "in force":
            entry = one.entry.model_dump(
                mode="json", include={"number", "inspector", "act", "comment"}
            )
            if one.entry.number in messages:
                entry["act"]["message"] = messages[one.entry.number]
            entries.append(entry)
    return entries

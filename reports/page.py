"""The report: one HTML file that needs no network."""

import base64
import hashlib
from collections import Counter
from collections.abc import Mapping
from importlib.resources import files
from itertools import groupby

from reports.accuracy_table import accuracy_lines
from reports.environment import environment
from reports.plan_text import plan_name, plan_sentences
from reports.rework_list import rework_list
from reports.summary import requirement_rows
from reports.tile_map import tile_map
from reports.translation import language
from rules.findings import Mode, Status
from rules.result import Result
from rules.sampling.risks import risks_of
from rules.verdict import tile_statuses

_MOST_ROWS, _MOST_ON_PAPER = 2000, 300
_TYPES = {"jpg": "image/jpeg", "png": "image/png", "webp": "image/webp", "svg": "image/svg+xml"}


def data_uri(content: bytes, kind: str) -> str:
    """A picture as an address that holds it."""
    return f"data:{_TYPES[kind]};base64,{base64.b64encode(content).decode()}"


def render_report(
    result: Result, pictures: Mapping[str, bytes], lang: str | None = None, paper: bool = False
) -> str:
    """Draw the report from a result and the pictures that it names. `paper` unfolds it."""
    from reports.charts.figure import speaking

    lang = lang or result.contract.language or "en"
    entries = {one.entry.number: one.entry for one in result.decisions}
    script = (files("reports") / "templates/tables.js").read_text(encoding="utf-8")
    jobs = [list(own) for _, own in groupby(rework_list(result), lambda job: job[:3])]
    with speaking(lang):
        charts = _charts(result)
    rows = requirement_rows(result)
    statuses = tile_statuses(result.findings)
    seams = {seam.name: seam for seam in result.seams}
    stations = [station for seam in result.seams for station in seam.stations]
    offsets = [f for f in result.findings if f.rule == "seam.offset" and f.subject in seams]
    offsets.sort(key=lambda finding: (finding.status.rank, -(finding.value or 0)))
    binding = [row for row in rows if row.record.mode is Mode.BINDING]
    page = (
        environment()
        .get_template("report.html")
        .render(
            result=result,
            language=lang,
            paper=paper,
            most=_MOST_ON_PAPER if paper else _MOST_ROWS,
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            fingerprint=_fingerprint(result),
            waivers=[(f, entries[f.decision]) for f in result.findings if f.waived and f.decision],
            rework=[(own[0], len(own)) for own in jobs],
            rows=rows,
            binding=Counter(row.status for row in binding),
            warned=[row for row in rows if row.status is Status.WARN],
            statuses=statuses,
            tiles=sorted(
                result.tiles,
                key=lambda t: (statuses.get(t.path, Status.PASS).rank, not t.inspected),
            ),
            pictures={
                name: data_uri(data, name.rpartition(".")[2]) for name, data in pictures.items()
            },
            charts={name: data_uri(svg, "svg") for name, svg in charts.items()},
            map=result.map and tile_map(result, result.map),
            plan_name=result.plan and plan_name(result.plan),
            plan_sentences=result.plan and plan_sentences(result.plan, risks_of(result.plan)),
            seam_rows=[(seams[f.subject], f) for f in offsets],
            seam_totals={
                "stations": len(stations),
                "measured": sum(s.offset_px is not None for s in stations),
                "from_mosaic": any(seam.method == "mosaic" for seam in result.seams),
            },
            accuracy_lines=result.accuracy and accuracy_lines(result.accuracy),
        )
    )
    return page if lang == "en" else language(lang).markup(page)


def _fingerprint(result: Result) -> str:
    """One checksum of the names and checksums of all the delivery's files."""
    sums = {tile.path: tile.sha256 or tile.glance for tile in result.tiles} | result.companions
    lines = "".join(f"{sha256}  {name}\n" for name, sha256 in sorted(sums.items()))
    return hashlib.sha256(lines.encode(errors="replace")).hexdigest()


def _charts(result: Result) -> dict[str, bytes]:
    from reports.charts.control import control_charts
    from reports.charts.histograms import histograms
    from reports.charts.residuals import residual_charts
    from reports.charts.sampling import lots_chart, operating_curves
    from reports.charts.seams import seam_map

    limits = {record.rule: record.limits for record in result.requirements}
    charts = {}
    if result.block:
        charts["histograms"] = histograms(result.block, limits)
    if result.accuracy:
        limit_m = limits.get("accuracy.rmse", {}).get("max_m")
        charts["residuals"] = residual_charts(result, result.accuracy, limit_m)
    if result.plan and result.sample:
        charts["operating"] = operating_curves(result.plan, risks_of(result.plan))
    lots = [lot for lot in result.history.lots if lot.submission == 1] if result.history else []
    if len(lots) > 1:
        charts["lots"] = lots_chart(lots)
    if result.seams and result.map:
        limit = next(
            (f.limit for f in result.findings if f.rule == "seam.offset" and f.limit), "≤ 3 px"
        )
        charts["seams"] = seam_map(result.seams, result.map.bounds, float(limit.split()[1]))
    if result.control_charts:
        charts["control"] = control_charts(result.control_charts, limits)
    return charts

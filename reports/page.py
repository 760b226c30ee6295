"""The report: one HTML file that needs no network."""

import base64
from collections import Counter
from collections.abc import Mapping

from reports.accuracy_table import accuracy_lines
from reports.environment import environment
from reports.summary import requirement_rows
from reports.tile_map import tile_map
from rules.findings import Mode, Status
from rules.result import Result
from rules.verdict import tile_statuses

_TYPES = {"jpg": "image/jpeg", "png": "image/png", "webp": "image/webp", "svg": "image/svg+xml"}


def data_uri(content: bytes, kind: str) -> str:
    """A picture as an address that holds it."""
    return f"data:{_TYPES[kind]};base64,{base64.b64encode(content).decode()}"


def render_report(result: Result, pictures: Mapping[str, bytes]) -> str:
    """Draw the report from a result and the pictures that it names."""
    rows = requirement_rows(result)
    statuses = tile_statuses(result.findings)
    binding = [row for row in rows if row.record.mode is Mode.BINDING]
    return (
        environment()
        .get_template("report.html")
        .render(
            result=result,
            rows=rows,
            binding=Counter(row.status for row in binding),
            warned=[row for row in rows if row.status is Status.WARN],
            statuses=statuses,
            tiles=sorted(result.tiles, key=lambda tile: statuses.get(tile.path, Status.PASS).rank),
            pictures={
                name: data_uri(data, name.rpartition(".")[2]) for name, data in pictures.items()
            },
            charts={name: data_uri(svg, "svg") for name, svg in _charts(result).items()},
            map=result.map and tile_map(result, result.map),
            accuracy_lines=result.accuracy and accuracy_lines(result.accuracy),
        )
    )


def _charts(result: Result) -> dict[str, bytes]:
    from reports.charts.histograms import histograms
    from reports.charts.residuals import residual_charts

    limits = {record.rule: record.limits for record in result.requirements}
    charts = {}
    if result.block:
        charts["histograms"] = histograms(result.block, limits)
    if result.accuracy:
        limit_m = limits.get("accuracy.rmse", {}).get("max_m")
        charts["residuals"] = residual_charts(result, result.accuracy, limit_m)
    return charts

"""The quality results as ISO 19157 measures, in the XML of ISO/TS 19157-2."""

import re

from reports.environment import environment
from reports.summary import requirement_rows
from rules.findings import Mode
from rules.result import Result

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ELEMENTS = {
    "accuracy": "DQ_AbsoluteExternalPositionalAccuracy",
    "seam.offset": "DQ_RelativeInternalPositionalAccuracy",
    "coverage.overlap": "DQ_CompletenessCommission",
    "coverage": "DQ_CompletenessOmission",
    "nodata.inside": "DQ_CompletenessOmission",
    "format": "DQ_FormatConsistency",
    "delivery": "DQ_FormatConsistency",
}


def quality_xml(result: Result) -> str:
    """The positional measures, and a conformance result for each binding rule and for the lot."""
    measures: list[tuple[int, str, float, str]] = []
    if a := result.accuracy:
        over = f"positional uncertainties above a given threshold ({a.threshold:.3f} m)"
        measures = [
            (28, "mean value of positional uncertainties", a.mean_error, "m"),
            (30, f"number of {over}", a.over_threshold, "1"),
            (31, f"rate of {over}", a.over_threshold_percent, "%"),
            (44, "circular error at 90 % significance level", a.ce90, "m"),
            (45, "circular error at 95 % significance level", a.ce95, "m"),
            (47, "root mean square error of planimetry", a.rmse_xy, "m"),
            (128, "bias of positions", a.bias, "m"),
        ]
    rows = [
        (_ELEMENTS.get(id) or _ELEMENTS.get(id.split(".")[0], "DQ_UsabilityElement"), row)
        for row in requirement_rows(result)
        if row.record.mode is Mode.BINDING and (id := row.record.rule)
    ]
    template = environment().get_template("quality.xml")
    return _NOT_XML.sub("\ufffd", template.render(result=result, measures=measures, rows=rows))

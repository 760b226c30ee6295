"""Entering a verdict in the history, and writing the result folder."""

import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from qc.check.conclude import Conclusion
from qc.check.history import enter_result
from qc.check.request import Request
from qc.formats.result_folder import set_aside, write_result
from qc.runtime.run import Run
from reports.page import get_ready, render_report
from rules.classes import load_classes
from rules.result import Result

# Loading runs Python, which holds the interpreter's lock. Short turns let the decoding go on.
_SHORT_TURN_S = 0.0005


def open_folder(run: Run, refresh: bool) -> None:
    """Get ready to publish. A run that fails from here on leaves no verdict behind."""
    if run.out is None:
        return
    if not refresh:
        set_aside(run.out)
    # One core would stand idle while these load, if that were left to the end.
    run.workers.in_background(_load_for_the_report)


def _load_for_the_report() -> None:
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(_SHORT_TURN_S)
    try:
        load_classes()
        get_ready()
        import_module("geopandas")
    finally:
        sys.setswitchinterval(usual_s)


def publish(conclusion: Conclusion, request: Request, run: Run) -> Conclusion:
    """The conclusion as it is stored, with the supplier's history."""
    if submission := conclusion.measured.lot.sample.submission:
        result = enter_result(submission, conclusion.result, request.sampling)
        conclusion = replace(conclusion, result=result.with_texts())
    if run.out:
        write_folder(run.out, conclusion.result, conclusion.pictures)
    return conclusion


def write_folder(out: Path, result: Result, pictures: dict[str, bytes]) -> None:
    """Write a result with its report."""
    write_result(out, result, pictures, render_report(result, pictures))

"""The accuracy figures as labelled lines, for the page and the terminal alike."""

from rules.statistics.accuracy import INTERIOR_POINTS, Accuracy

Line = tuple[str, str, str]  # figure, value, remark


def _metres(value: float | None) -> str:
    return "not measured" if value is None else f"{value:.3f} m"


def _interval(ends: tuple[float, float]) -> str:
    return f"95 % interval {ends[0]:.3f} to {ends[1]:.3f} m"


def accuracy_lines(a: Accuracy) -> dict[str, list[Line]]:
    """The lines under their headings."""
    significance = {True: "significant at 5 %", False: "not significant at 5 %", None: ""}
    own = a.check_point_error
    map_remark = "needs sigma of the survey or the image"
    if own is not None:
        map_remark = f"without the points' own {own:.3f} m"
        map_remark += ", which is larger than the RMSE" * (a.map_rmse_xy is None)
    shifted = a.shifted_tiles_percent
    return {
        "Exterior accuracy": [
            ("Points", str(a.n), ""),
            ("RMSE XY", _metres(a.rmse_xy), _interval(a.rmse_xy_interval)),
            ("RMSE X (east)", _metres(a.rmse_x), _interval(a.rmse_x_interval)),
            ("RMSE Y (north)", _metres(a.rmse_y), _interval(a.rmse_y_interval)),
            ("Mean X, Y", f"{a.mean_x:+.3f}, {a.mean_y:+.3f} m", significance[a.bias_significant]),
            ("Standard deviation XY", _metres(a.sdev_xy), ""),
            ("Largest error", _metres(a.max_error), ""),
        ],
        "Interior and map accuracy (FGI)": [
            (
                "Interior XY",
                _metres(a.interior_xy),
                f"orthophotos with over {INTERIOR_POINTS} points",
            ),
            (
                "Significantly shifted",
                "not measured" if shifted is None else f"{shifted:.0f} %",
                "of orthophotos with 3 points or more",
            ),
            ("Map accuracy, RMSE", _metres(a.map_rmse_xy), map_remark),
            ("Map accuracy, interior", _metres(a.map_interior_xy), ""),
        ],
        "Other standards": [
            ("NSSDA, 95 %", _metres(a.nssda_95), "X and Y differ too much" * (a.nssda_95 is None)),
            ("ASPRS product RMSE", _metres(a.asprs_rmse), "with the survey's error added"),
            ("HMK, least σ met", _metres(a.hmk_sigma), "by both RMS and mean shift"),
            ("ISO 19157: mean error", _metres(a.mean_error), "measure 28"),
            (
                "ISO 19157: flagged",
                f"{a.over_threshold} ({a.over_threshold_percent:.1f} %)",
                f"measures 30 and 31, from {a.threshold:.3f} m",
            ),
            ("ISO 19157: CE90, CE95", f"{a.ce90:.3f}, {a.ce95:.3f} m", "measures 44 and 45"),
            ("ISO 19157: RMSE", _metres(a.rmse_xy), "measure 47"),
            ("ISO 19157: bias", _metres(a.bias), "measure 128"),
        ],
    }

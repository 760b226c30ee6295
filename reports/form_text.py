"""What a spec requires of each answer on the producer's form, in a few words."""

from calendar import month_name
from typing import Any

from rules.evidence.lot import LotEvidence
from rules.specs.model import Spec
from rules.wording import quantity


def required_for(key: str, spec: Spec, lot: LotEvidence) -> str:
    """Empty where any answer will do."""

    def limits(rule_id: str) -> Any:
        return spec.requirements[rule_id].limits

    match key:
        case "first_day":
            return f"from {_day(limits('flight.season').first)}"
        case "last_day":
            return f"to {_day(limits('flight.season').last)}"
        case "sun_elevation":
            sun = limits("flight.sun")
            film = f", or {sun.film_degrees:g}° with film" if sun.film_degrees else ""
            return f"at least {sun.min_degrees:g}°{film}"
        case "gsd_m":
            return f"at most {quantity(lot.usual_pixel_m or 0, 'm', digits=4)}"
        case "end_lap" if "flight.overlap" in spec.requirements:
            return f"{limits('flight.overlap').end_percent:g} % or more"
        case "side_lap" if "flight.overlap" in spec.requirements:
            return f"{limits('flight.overlap').side_percent:g} % or more"
        case "terrain_accuracy_m":
            return f"at most {quantity(limits('accuracy.terrain').max_m, 'm')}"
    return ""


def _day(month_and_day: str) -> str:
    month, day = map(int, month_and_day.split("-"))
    return f"{day} {month_name[month]}"

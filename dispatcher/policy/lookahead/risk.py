"""What may go wrong with a visit that the timetables allow, as a cost in seconds."""

from dispatcher.planning.compiled import inner
from dispatcher.policy.lookahead.choices import SAFE_S
from dispatcher.policy.shared.estimate import DishState, Estimate, shut_for_s
from dispatcher.policy.shared.workload import Workload
from dispatcher.sky.geometry import horizontal, nearest_turn, separation_deg
from dispatcher.sky.slew import passes_sun
from dispatcher.units import DAY, HOUR

_EARLY, _TIGHT = 2.0, 4.0  # for each second too near the start of a window, and its end
_BARRED_S = 1800.0
_BARRED_WITHIN_S = 10 * HOUR  # later slews are too uncertain to be worth checking


@inner
def risk_s(work: Workload, dish: DishState, region: int, visit: Estimate) -> float:
    is_barred = visit.start_s < _BARRED_WITHIN_S and _is_barred(work, dish, visit)
    # Part of a tour gets to its last sources sooner than the whole, perhaps before they have risen.
    left_out_s = (visit.tour_s - work.pointing_s) * (1 - visit.share)
    early_s = min(shut_for_s(work, region, visit.start_s - left_out_s), left_out_s)
    tight_s = max(0.0, SAFE_S - visit.left_s)
    return _EARLY * early_s * visit.share + _TIGHT * tight_s + _BARRED_S * is_barred


@inner
def _is_barred(work: Workload, dish: DishState, visit: Estimate) -> bool:
    """Whether the slew to a visit would pass the Sun, or end on a wrap too short for the tour."""
    hazards = work.hazards
    origin, goal = (dish.az_deg, dish.el_deg), (visit.az_deg, visit.el_deg)
    nearest_deg = nearest_turn(goal[0], origin[0])
    if (
        abs(nearest_deg - goal[0]) > 1
        and hazards.own_wrap_min_deg <= nearest_deg <= hazards.own_wrap_max_deg
    ):
        return True
    if hazards.sun_limit_deg == 0:
        return False
    sun = (
        hazards.sun_hour_angle_deg + (visit.start_s - visit.slew_s) * 360 / DAY,
        hazards.sun_dec_deg,
    )
    az_deg, el_deg = horizontal(sun[0], sun[1], hazards.latitude_deg)
    middle_deg, room_deg = (origin[0] + goal[0]) / 2, hazards.sun_limit_deg + 2
    return (
        min(origin[1], goal[1]) - room_deg < el_deg < max(origin[1], goal[1]) + room_deg
        and abs(nearest_turn(az_deg, middle_deg) - middle_deg)
        < abs(goal[0] - middle_deg) + room_deg
        # A pointing source that is itself so near has a stand-in, which may lie on either side.
        and separation_deg(az_deg, el_deg, goal[0], goal[1]) > room_deg
        and passes_sun(work.drives, origin, goal, sun, hazards.latitude_deg, hazards.sun_limit_deg)
    )

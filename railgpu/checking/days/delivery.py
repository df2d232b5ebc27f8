"""Whether a container's facts are the end of its journey."""

from railgpu.checking.days.geometry import Geometry
from railgpu.model.day_schedule import DayMove
from railgpu.model.days.parts import Unit


def is_in_place(geometry: Geometry, unit: Unit, last: DayMove) -> bool:
    """Whether that move has delivered it. Anywhere on its wagon will do, and any truck."""
    point, place = last.target, unit.target
    if place.train and place.wagon and point.row == geometry.row_of(place):
        low, high = sorted(geometry.couplings(geometry.trains[place.train])[place.wagon - 1 : place.wagon + 1])
        return low - 500 <= 1000 * point.x <= high + 500
    return point.row == "road" if place.at == "truck" else geometry.is_at(point, place)


def has_gone(geometry: Geometry, last: DayMove, now: float) -> bool:
    """Whether that move has put it on a truck, or on a train that is past its departure."""
    if last.target.row in geometry.day.storage:
        return False
    train = geometry.train_on(last.target.row, last.end)
    return train is None or (train.departure is not None and train.departure <= now)

"""The stacks of a day over time, as templates/yard_view.js draws them."""

from collections import defaultdict
from typing import Any

from railgpu.checking.days.storage import yard_fills
from railgpu.model.days.yard import Spot
from railgpu.model.fields import seconds
from railgpu.timeline.day_timeline import DayTimeline
from railgpu.timeline.stacking import Stacking


def yard_view(timeline: DayTimeline) -> dict[str, Any]:
    yard = timeline.day.yard
    spots = []
    for spot, stays in _stays_by_spot(timeline).items():
        row = yard.rows[spot.row]
        left = row.first + (spot.bay - 1) * row.bay_length
        ends = {"left": round(left, 3), "right": round(left + spot.span * row.bay_length, 3)}
        spots.append({"row": spot.row, "bay": spot.bay, "y": timeline.geometry.y[spot.row], **ends, "stays": stays})
    return {
        "bayRows": [row.to_dict() | {"y": timeline.geometry.y[name]} for name, row in yard.rows.items()],
        "spots": spots,
        "fills": [(fill.time, fill.containers, fill.share) for fill in yard_fills(timeline)],
    }


def _stays_by_spot(timeline: DayTimeline) -> dict[Spot, list[dict[str, Any]]]:
    """Each spot's are in the order in which they begin, and so from the ground up. None stands for no end."""
    stacking = Stacking(timeline.geometry)
    stays = defaultdict[Spot, list[dict[str, Any]]](list)
    present: dict[str, dict[str, Any]] = {}

    def begin(container: str, spot: Spot, time: float | None) -> None:
        present[container] = {"id": container, "from": time, "until": None}
        stays[spot].append(present[container])

    for container, spot in stacking.stacks.spots.items():
        begin(container, spot, None)
    for event in stacking.play(stop.move for stop in timeline.moves):
        if stay := present.pop(event.move.container, None):
            stay["until"] = seconds(event.time)
        if not event.is_lift and (own := stacking.spot_of(event)):
            begin(event.move.container, own, seconds(event.time))
    return stays

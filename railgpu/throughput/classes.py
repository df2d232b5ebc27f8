"""The classes of instances that are measured, each at any size."""

from collections.abc import Callable

from railgpu.generators.days import CONTAINERS_PER_TRAIN, generate_day
from railgpu.generators.instances import PAPER_WAGONS, generate_paper, generate_terminal
from railgpu.model.instance import Instance
from railgpu.model.scenario import Scenario

PAPER = "paper"
TRUCK_SHARE = 0.33


def paper_class(size: int) -> Instance:
    """194 containers give the paper's largest row, 3-3-97-97; more get longer trains and more cranes."""
    inbound = size // 2
    wagons = max(PAPER_WAGONS, -(-size // 6) + (size > 198))
    return generate_paper(cranes=_cranes_for(wagons), trains=3, wagons=wagons, inbound=inbound, outbound=size - inbound)


def truck_class(size: int) -> Instance:
    """Three trains, 70% full, and a truck waiting for every third container."""
    wagons = max(PAPER_WAGONS, size * 5 // 21)
    return generate_terminal(cranes=_cranes_for(wagons), wagons=wagons, containers=size, trucks=TRUCK_SHARE)


def day_class(size: int) -> Scenario:
    """Three cranes and four tracks; more containers make it longer."""
    return generate_day(trains=min(200, -(-size // CONTAINERS_PER_TRAIN)), containers=size)


def _cranes_for(wagons: int) -> int:
    return min(8, max(3, wagons // 30))


CLASSES: dict[str, Callable[[int], Scenario]] = {PAPER: paper_class, "trucks": truck_class, "day": day_class}

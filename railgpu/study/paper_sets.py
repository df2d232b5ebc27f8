"""Look-alikes of the paper's instances, which it does not publish: the same counts, placed at random.

The rows are those of its Tables 4 and 5 (Nguyen, Nguyen and Nguyen 2024, doi:10.32604/iasc.2024.038272).
"""

from itertools import product

from railgpu.generators.instances import generate_paper
from railgpu.model.instance import Instance

PROBABILITIES = (0.25, 0.5, 0.75, 0.95)

# (trains, inbound, outbound); each table has them for two cranes and then for three.
TABLE_4 = (
    *((1, 12, 8), (1, 16, 16), (1, 24, 21), (1, 30, 31)),
    *((2, 14, 17), (2, 36, 28), (2, 49, 48), (2, 64, 61)),
    *((3, 25, 23), (3, 51, 46), (3, 72, 81), (3, 97, 97)),
)
TABLE_5 = (
    *((1, 12, 32), (1, 19, 25), (1, 26, 19), (1, 32, 6)),
    *((2, 16, 62), (2, 35, 51), (2, 45, 29), (2, 59, 14)),
    *((3, 24, 94), (3, 54, 76), (3, 78, 56), (3, 94, 31)),
)


def table_set(seed: int = 0) -> list[Instance]:
    """The 48 rows of Tables 4 and 5, in their order, named cranes-trains-inbound-outbound."""
    rows = [(cranes, *row) for table in (TABLE_4, TABLE_5) for cranes in (2, 3) for row in table]
    return [
        generate_paper(cranes=cranes, trains=trains, inbound=inbound, outbound=outbound, seed=100 * seed + number)
        for number, (cranes, trains, inbound, outbound) in enumerate(rows)
    ]


def tuning_set(seed: int = 0) -> list[Instance]:
    """The 24 Bernoulli instances of §5.1: four probabilities, one to three trains, two or three cranes."""
    return [
        generate_paper(cranes=cranes, trains=trains, probability=chance, seed=100 * seed + 50 + number).replace(
            name=f"tuning-{cranes}-{trains}-{round(100 * chance)}"
        )
        for number, (cranes, trains, chance) in enumerate(product((2, 3), (1, 2, 3), PROBABILITIES))
    ]

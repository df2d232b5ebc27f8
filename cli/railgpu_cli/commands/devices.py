"""`railgpu devices`."""

import railgpu
from railgpu_cli import console


def devices() -> None:
    """List the back ends; for an unusable one, the reason and the cure."""
    rows = [(info.backend, "usable" if info.usable else "unusable", info.detail) for info in railgpu.devices()]
    console.show(console.table(rows, left=3))

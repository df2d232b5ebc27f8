"""What the model's records ask of the layers above them, such as writing themselves to a file.

The model knows no format. The package's `__init__` connects each hook to a function, which is imported at its first
use.
"""

from pkgutil import resolve_name
from typing import Any


class Hook:
    def __init__(self) -> None:
        self._function = ""

    def connect(self, function: str) -> None:
        """The function is named as in "module:name"."""
        self._function = function

    def __call__(self, *arguments: object) -> Any:
        return resolve_name(self._function)(*arguments)


read_instance = Hook()  # From a path to an instance or a day.
read_units = Hook()  # From a day without containers, its list's rows and its stated format to those containers.
write_instance = Hook()  # It takes an instance or a day, and a path.
write_schedule = Hook()  # It takes a schedule, a path, and the schedule's instance or None.
draw_schedule = Hook()  # From an instance, its schedule and the name of an image format to the image's bytes.

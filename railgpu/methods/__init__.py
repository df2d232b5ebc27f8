"""The methods. Each is a module with `run(search, chains, setup)`, and a line in this table."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from railgpu.errors import InputError
from railgpu.text import choose_from, shown

if TYPE_CHECKING:
    from railgpu.backends.base import Chains
    from railgpu.solving.search import Search
    from railgpu.solving.setup import Setup


class Method(NamedTuple):
    name: str
    program: str  # what its chains run; see `railgpu_kernels.programs`
    chains: int | None  # by default; None for as many as suit the machine

    @property
    def run(self) -> "Callable[[Search, Chains, Setup], None]":
        return import_module(f"railgpu.methods.{self.name}").run


METHODS = {method.name: method for method in [Method("anneal", "anneal", None)]}


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise InputError(f"method: {shown(name)} is not known; {choose_from(str(name), METHODS)}")
    return METHODS[name]

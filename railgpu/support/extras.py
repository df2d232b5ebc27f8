"""Optional packages."""

from collections.abc import Iterator
from contextlib import contextmanager

from railgpu.errors import MissingExtraError


def install_hint(extra: str) -> str:
    return f'run pip install ".[{extra}]" in a checkout of railgpu'


@contextmanager
def require_extra(extra: str, purpose: str) -> Iterator[None]:
    """Turn a failed import in the block into a message with the cure."""
    try:
        yield
    except ModuleNotFoundError as error:
        package = (error.name or extra).partition(".")[0]
        raise MissingExtraError(f"{purpose} needs the package {package}; {install_hint(extra)}") from None

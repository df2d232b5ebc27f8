"""The exceptions that the library raises."""


class RailgpuError(Exception):
    """Base of every error that railgpu raises on purpose. Its text is meant for the user."""


class InputError(RailgpuError):
    """A file, a value or an option cannot be used. The text names the place, the value and the cure."""


class OutputError(RailgpuError):
    """A file cannot be written."""


class BackendError(RailgpuError):
    """A back end cannot be used, or has failed."""


class MissingExtraError(RailgpuError):
    """An optional package is needed, but not installed."""


class SolverError(RailgpuError):
    """The solver's own schedule failed the rule checker: a fault in railgpu, not in the input."""

"""Python imports this at start-up, in every process of a stand-in host."""

from tests.gpu.stand_in import cupy_runtime

cupy_runtime.replace_when_imported()

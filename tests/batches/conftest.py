import pytest

import railgpu


@pytest.fixture
def night(tmp_path, compiled):
    """A set of instances that are not solved at once."""
    instances = [
        railgpu.generate_terminal(wagons=8, trucks=0.3, seed=seed).replace(name=f"i{seed}") for seed in range(12)
    ]
    railgpu.write_set(instances, tmp_path / "night.jsonl")
    return tmp_path / "night.jsonl"

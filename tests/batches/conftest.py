import pytest

import railgpu


@pytest.fixture(scope="session")
def hard_instances(compiled):
    """These are not solved at once."""
    return [railgpu.generate_terminal(wagons=8, trucks=0.3, seed=seed).replace(name=f"i{seed}") for seed in range(12)]


@pytest.fixture
def night(hard_instances, tmp_path):
    railgpu.write_set(hard_instances, tmp_path / "night.jsonl")
    return tmp_path / "night.jsonl"

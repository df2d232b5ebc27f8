"""What fits on a device, and the search for the fastest launch shape. No GPU package is needed."""

import pytest

import railgpu
from railgpu.backends.cuda.shapes import EVERY_SHAPE, LaunchShape, Multiprocessors, Occupancy
from railgpu.backends.cuda.tuning import Tuner, size_class
from railgpu.encoding.arrays import encode

H100 = Multiprocessors(132, registers=65_536, threads=2048, blocks=32)


def occupancy(registers=160):
    return Occupancy(H100, registers)


def settled(tuner, seconds_of):
    timed = []
    while not tuner.is_settled:
        tuner.duel(lambda shape: timed.append(shape) or seconds_of(shape))
    return timed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("railgpu.backends.cuda.tuning.cache_folder", lambda: tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("registers", "warps"), [(255, 8), (169, 8), (168, 12), (129, 12), (128, 16), (96, 20), (24, 64)]
)
def test_the_warps_that_a_multiprocessor_holds(registers, warps):
    assert occupancy(registers=registers).warps == 132 * warps


def test_the_chains_that_run_at_once():
    assert occupancy().shapes == list(EVERY_SHAPE)
    assert occupancy().resident_chains(LaunchShape(8, 32)) == 132 * 12 * 8
    assert occupancy(24).resident_chains(LaunchShape(8, 32)) == 132 * 32 * 8  # There the number of blocks is the limit.


def test_chains_in_lockstep_fill_their_warps():
    assert {shape.chains_per_warp for shape in Occupancy(H100, 96, in_lockstep=True).shapes} == {32}


@pytest.mark.parametrize(("chains", "per_warp"), [(1, 1), (1024, 1), (4096, 4), (12_672, 8), (262_144, 32)])
def test_the_first_shape_spreads_the_chains_over_as_many_warps_as_run_at_once(chains, per_warp):
    assert occupancy().likely_best(chains).chains_per_warp == per_warp


@pytest.mark.parametrize("fastest", [LaunchShape(32, 128), LaunchShape(2, 32), LaunchShape(8, 64)])
def test_a_few_duels_find_the_fastest_shape_and_later_searches_need_none(fastest):
    tuner = Tuner(occupancy(), 4096, ("key",))
    timed = settled(tuner, lambda shape: 10 + sum(w * (a != b) for w, a, b in zip((4, 1), shape, fastest, strict=True)))
    assert tuner.best == fastest and len(set(timed)) <= 10
    again = Tuner(occupancy(), 4100, ("key",))
    assert (again.is_settled, again.best) == (True, fastest)
    assert not Tuner(occupancy(), 4096, ("another device",)).is_settled
    assert not Tuner(occupancy(), 16_384, ("key",)).is_settled


def test_noise_does_not_change_the_shape_and_a_cancelled_duel_decides_nothing():
    tuner = Tuner(occupancy(), 4096, ())
    first = tuner.best
    for _ in range(20):
        tuner.duel(lambda shape: 1 if shape == first else None)
    assert not tuner.is_settled
    settled(tuner, lambda shape: 1 if shape == first else 0.98)
    assert tuner.best == first


@pytest.mark.parametrize("content", [b"", b"\xff\0", b"[4, 64]", b'{"chains_per_warp": 32, "threads": 1024}'])
def test_a_remembered_shape_that_is_damaged_or_does_not_fit_is_found_anew(folder, content):
    settled(Tuner(occupancy(), 4096, ()), lambda shape: 1)
    (file,) = folder.iterdir()
    file.write_bytes(content)
    assert not Tuner(occupancy(), 4096, ()).is_settled


@pytest.mark.parametrize("cache", [None, "gone"])
def test_tuning_needs_no_cache(folder, cache, monkeypatch):
    monkeypatch.setattr("railgpu.backends.cuda.tuning.cache_folder", lambda: cache and folder / cache)
    assert settled(Tuner(occupancy(), 4096, ()), lambda shape: 1)


def test_instances_of_about_one_size_share_their_shapes():
    sizes = [size_class(encode(railgpu.generate_terminal(containers=n).problem).arrays) for n in (150, 200, 600)]
    assert sizes[0] == sizes[1] != sizes[2]

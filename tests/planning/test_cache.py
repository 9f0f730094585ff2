import errno
from dataclasses import replace

import numpy as np
import pytest

from dispatcher.planning import cache
from dispatcher.planning.cache import KEPT_PLANS, cached_plan
from dispatcher.sky.source import Source
from tests.support.schedules import settings_with
from tests.support.skies import C286, cluster

SOURCES = (*cluster("S", 100, -15, 4), C286, Source("south", 0, -60))


def planned(directory, sources=SOURCES, **values):
    """The plan, and whether it had to be built."""
    told = []
    plan = cached_plan(sources, settings_with(**values), directory, lambda *_: told.append(True))
    return plan, bool(told)


def assert_same(one, other):
    assert (one.sources, one.regions, one.unplanned) == (
        other.sources,
        other.regions,
        other.unplanned,
    )
    assert np.array_equal(one.entries, other.entries)
    assert [order.tolist() for order in one.orders] == [order.tolist() for order in other.orders]


@pytest.mark.parametrize("sources", [SOURCES, SOURCES[-1:]], ids=["some", "no regions"])
def test_a_plan_comes_back_as_it_was_built(tmp_path, monkeypatch, sources):
    first, _ = planned(tmp_path / "new", sources)
    monkeypatch.delattr(cache, "build_plan")
    assert_same(planned(tmp_path / "new", sources)[0], first)


@pytest.mark.parametrize(
    ("change", "matters"),
    [
        ({"sources": (replace(SOURCES[0], dec_deg=-14.0), *SOURCES[1:])}, True),
        ({"sources": (replace(SOURCES[0], pointing_ok=False), *SOURCES[1:])}, True),
        ({"mount__el_max_deg": 69}, True),
        ({"timing__profile": "paper2014"}, True),
        ({"schedule__regions": "healpix"}, True),
        ({"schedule__seed": 1}, True),
        ({"schedule__policy": "south-first"}, False),
        ({"avoidance__sun_deg": 0}, False),
        ({"bus__port": 1884}, False),
    ],
)
def test_a_plan_is_rebuilt_only_for_a_change_that_matters(tmp_path, change, matters):
    planned(tmp_path)
    assert planned(tmp_path, **change)[1] == matters


def test_a_new_algorithm_rebuilds(tmp_path, monkeypatch):
    planned(tmp_path)
    monkeypatch.setattr(cache, "ALGORITHM", cache.ALGORITHM + 1)
    assert planned(tmp_path)[1]


def test_damage_anywhere_in_the_file_never_changes_the_plan(tmp_path):
    first, _ = planned(tmp_path)
    (path,) = tmp_path.iterdir()
    good = path.read_bytes()
    places = [*range(0, len(good), len(good) // 12), *range(len(good) - 190, len(good), 7)]
    flipped = (good[:at] + bytes([good[at] ^ 0x55]) + good[at + 1 :] for at in places)
    for damaged in (b"", b"not a plan", good[: len(good) // 2], *flipped):
        path.write_bytes(damaged)
        assert_same(planned(tmp_path)[0], first)
        assert not planned(tmp_path)[1]


def test_a_directory_that_cannot_be_made_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    assert planned(tmp_path / "file" / "plans")[0].regions


def test_a_full_disk_is_no_error_and_leaves_nothing_behind(tmp_path, monkeypatch):
    def fill(path, **_):
        path.write_bytes(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(np, "savez_compressed", fill)
    assert planned(tmp_path)[0].regions
    assert not list(tmp_path.iterdir())


def test_old_plans_are_pruned_and_nothing_else(tmp_path):
    (tmp_path / "history.db").touch()
    for seed in range(KEPT_PLANS + 2):
        planned(tmp_path, schedule__seed=seed)
    assert len(list(tmp_path.glob("plan-*"))) == KEPT_PLANS
    assert (tmp_path / "history.db").exists()
    assert not planned(tmp_path, schedule__seed=KEPT_PLANS + 1)[1]

import errno
import json
from dataclasses import replace

import numpy as np
import pytest

from dispatcher.planning import cache
from dispatcher.planning.cache import CURRENT, cached_plan
from dispatcher.sky.source import Source
from tests.planning.test_build import PATCH
from tests.planning.test_revising import assignment
from tests.support.schedules import plan_of, settings_with
from tests.support.skies import C286, cluster

SOURCES = (*cluster("S", 100, -15, 4), C286, Source("south", 0, -60))


def planned(directory, sources=SOURCES, options=(), **values):
    """The plan, and whether it had to be built."""
    told, settings = [], settings_with(**values)
    plan = cached_plan(sources, settings, directory, lambda *_: told.append(1), **dict(options))
    return plan, bool(told)


def assert_same(one, other):
    for field in ("sources", "regions", "shared", "unplanned", "kind"):
        assert getattr(one, field) == getattr(other, field)
    assert np.array_equal(one.entries, other.entries)
    assert [order.tolist() for order in one.orders] == [order.tolist() for order in other.orders]


@pytest.mark.parametrize("sources", [SOURCES, SOURCES[-1:]], ids=["some", "no regions"])
def test_a_plan_comes_back_as_it_was_built(tmp_path, monkeypatch, sources):
    first, _ = planned(tmp_path / "new", sources)
    monkeypatch.delattr(cache, "build_plan")
    monkeypatch.delattr(cache, "revised_plan")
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
    path = tmp_path / CURRENT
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


def as_release_1_0_left_it(directory, plan):
    """Its file knew sources only by their place in the list. Returns the history's listing."""
    rows = [(region.name, region.members, region.pointing_sources) for region in plan.regions]
    text = np.frombuffer(json.dumps([rows, []]).encode(), np.uint8)
    np.savez_compressed(directory / f"plan-{len(rows):024x}.npz", regions=text)
    return [(source, assignment(plan)[source.name][0]) for source in plan.sources]


@pytest.mark.parametrize("has", ["file", "history", "both"])
def test_an_upgrade_keeps_the_regions_in_use(tmp_path, has):
    old = plan_of(PATCH, "fitted")
    listing = as_release_1_0_left_it(tmp_path, old)
    added = Source("added", 200, 25)
    sources = (*PATCH, added) if has == "file" else (added, *PATCH)
    if has == "both":
        as_release_1_0_left_it(tmp_path, plan_of(PATCH, "healpix"))  # a later trial's
    directory = tmp_path / "restored" if has == "history" else tmp_path
    plan, _ = planned(directory, sources, {"listing": () if has == "file" else listing})
    known = slice(1 if has == "history" else 2)  # the history does not name pointing sources
    before, after = assignment(old), assignment(plan)
    assert sum(before[name][known] != after[name][known] for name in before) <= 3


def test_regrouping_is_deliberate(tmp_path):
    fitted = planned(tmp_path, PATCH[::4], schedule__regions="fitted")[0]
    assert planned(tmp_path, PATCH[::4], schedule__seed=1)[0].regions == fitted.regions
    assert (
        planned(tmp_path, PATCH[::4], schedule__regions="healpix")[0].regions
        == plan_of(PATCH[::4]).regions
    )
    planned(tmp_path / "unpointed", PATCH[::4], calibration__pointing=False)
    pointed = planned(tmp_path / "unpointed", PATCH[::4])[0]
    assert pointed.regions == plan_of(PATCH[::4], pointed.kind).regions
    again = planned(tmp_path, PATCH[::4], {"from_scratch": True})[0]
    assert again.regions == plan_of(PATCH[::4], again.kind).regions != plan_of(PATCH[::4]).regions


def test_a_trial_changes_nothing_and_a_wrong_list_can_be_taken_back(tmp_path):
    first, _ = planned(tmp_path, SOURCES[:2])
    grown, _ = planned(tmp_path)
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    planned(tmp_path, SOURCES[1:], {"keep": False, "from_scratch": True})
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files
    planned(tmp_path, cluster("wrong", 10, 10, 2))
    assert assignment(planned(tmp_path)[0]) == assignment(grown)
    assert assignment(first).items() <= assignment(grown).items()

import errno
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from dispatcher.planning import compiled as module
from dispatcher.planning.compiled import compiled

SOURCE = "def double(x): return 2 * x"


@pytest.fixture
def started(tmp_path, monkeypatch):
    """Call it to compile a function as a new process would, and learn if the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    (tmp_path / "kernel.py").write_text(SOURCE)

    def start():
        kernel = compiled(runpy.run_path(tmp_path / "kernel.py", run_name="builtins")["double"])
        assert kernel(21) == 42
        return bool(kernel.stats.cache_hits)

    return start


def test_a_later_start_uses_the_cache_until_any_compiled_source_changes(started, monkeypatch):
    assert [started(), started()] == [False, True]
    monkeypatch.setattr(module, "_source_digest", lambda: "upgraded")
    assert [started(), started()] == [False, True]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_replaced(started, tmp_path, pattern):
    started()
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(b"")
    assert [started(), started()] == [False, True]


def test_a_full_disk_only_costs_time(started, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "save", full)
    assert [started(), started()] == [False, False]


def test_code_with_nowhere_to_be_cached_is_compiled_all_the_same():
    """A function with no file fails numba's search for a cache just as a read-only install does."""
    namespace = {}
    exec(compile(SOURCE, "<nowhere>", "exec"), namespace)
    assert compiled(namespace["double"])(21) == 42

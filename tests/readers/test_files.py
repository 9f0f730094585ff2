import gzip
import tracemalloc

import pytest

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits, read_bytes

LIMITS = Limits(megabytes=400, rows=1000, cells=5000)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_rows_are_counted_exactly_before_they_are_read(tmp_path, end, encoding):
    path = tmp_path / "table"
    text = f"a,b{end}" + f"1,2{end}# remark{end},{end}{end}" * LIMITS.rows
    path.write_bytes(text.encode(encoding))
    assert read_bytes(path, LIMITS, has_row_lines=True) == path.read_bytes()
    path.write_bytes(f"{text}3,4".encode(encoding))
    with pytest.raises(InputError, match="limit of 1,000 rows"):
        read_bytes(path, LIMITS, has_row_lines=True)


def test_memory_is_not_set_aside_for_what_is_not_kept(tmp_path):
    (small := tmp_path / "small").write_text("a,b\n1,2\n")
    (large := tmp_path / "large").write_bytes(gzip.compress(b"1" * 1_000_000) * 60)
    tracemalloc.start()
    try:
        read_bytes(small, LIMITS)
        with pytest.raises(InputError, match="limit of 50 MB"):
            read_bytes(large, LIMITS._replace(megabytes=50))
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()

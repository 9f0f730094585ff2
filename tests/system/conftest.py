import pytest

from tests.support.observatory import Observatory


@pytest.fixture
def site(tmp_path):
    """A broker and a small sky, with neither the daemon nor the dish started yet."""
    with Observatory(tmp_path) as observatory:
        yield observatory

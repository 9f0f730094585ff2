import pytest

from tests.support.pager import Pager


@pytest.fixture
def pager():
    with Pager() as server:
        yield server

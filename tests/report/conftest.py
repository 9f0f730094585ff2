from tests.support.fixtures import make_rig, rig  # noqa: F401

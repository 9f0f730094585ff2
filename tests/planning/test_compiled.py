from dispatcher.planning.compiled import compiled


def test_code_with_nowhere_to_be_cached_is_compiled_all_the_same():
    """A function with no file fails numba's search for a cache just as a read-only install does."""
    namespace = {}
    exec(compile("def double(x): return 2 * x", "<nowhere>", "exec"), namespace)
    kernel = compiled(namespace["double"])
    assert kernel(21) == 42
    assert kernel.signatures

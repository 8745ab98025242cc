from solvers.compiled import kernel, on_compile


def test_a_kernel_compiles_where_nothing_can_be_cached():
    # numba finds no cache folder for a function that has no file, just as for one in a read-only install.
    names, told = {}, []
    exec("def double(x): return 2 * x", names)
    double = kernel(names["double"])
    with on_compile(lambda: told.append(True)):
        assert (double(2), double(0.25)) == (4, 0.5)
    assert told == [True]

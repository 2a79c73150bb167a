"""Iterators that threads share, or that an exception interrupts."""

import itertools
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from factorset import Factorizations

FIVE = [13, 37, 38, 40, 41]
WIDE = 2**64

KINDS = {
    "rows": (Factorizations(4000, FIVE), iter),
    "reversed": (Factorizations(4000, FIVE), reversed),
    "sparse": (Factorizations(9000, FIVE).where("(a1 * a2 + a3^2) % 997 == 3"), iter),
    "wide": (Factorizations(WIDE * 30_000, [WIDE, 1]), iter),
    "window": (Factorizations(range(900, 999), FIVE), iter),
    "batches": (Factorizations(4000, FIVE), lambda Z: Z.batches(rows=1000, dtype="int16")),
    "large batches": (Factorizations(4000, FIVE), lambda Z: Z.batches(rows=100_000)),
    "objects": (Factorizations(2500, FIVE), lambda Z: Z.batches(rows=777, dtype=object)),
}


def rows_of(items):
    return [row for item in items for row in ([item] if isinstance(item, tuple) else map(tuple, item.tolist()))]


def listed(name):
    Z, make = KINDS[name]
    return rows_of([Z.array(dtype=object if name == "wide" else None)])[:: -1 if make is reversed else 1]


@pytest.mark.parametrize("name", KINDS)
def test_threads_get_each_row_once(name):
    Z, make = KINDS[name]
    shared, interval = make(Z), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            shares = list(pool.map(lambda _: [item for item in shared], range(4)))
    finally:
        sys.setswitchinterval(interval)
    expected = listed(name)
    assert sorted(rows_of(itertools.chain(*shares))) == sorted(expected)
    assert all(rows == sorted(rows, reverse=make is not reversed) for rows in map(rows_of, shares))


@contextmanager
def interrupts(every):
    """Raises `KeyboardInterrupt` again and again, but only in `drain`."""

    def interrupt(_, frame):
        if frame.f_code is drain.__code__:
            raise KeyboardInterrupt

    former = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, every, every)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, former)


def drain(iterator, items):
    # `extend` runs no bytecode between taking an item and keeping it, so only the iterator could lose one.
    items.extend(iterator)


@pytest.mark.parametrize("name", [name for name in KINDS if name != "wide"])
def test_an_interrupted_iterator_goes_on(name):
    Z, make = KINDS[name]
    iterator, items, caught = make(Z), [], 0
    while caught < 8:
        try:
            with interrupts(0.0005 * (caught + 1)):
                drain(iterator, items)
            if caught > 0:
                break
            iterator, items = make(Z), []
        except KeyboardInterrupt:
            caught += 1
    items.extend(iterator)
    assert rows_of(items) == listed(name)
    assert next(iterator, None) is None


def test_a_failed_iterator_never_looks_exhausted():
    batches = Factorizations(300, [1, 2]).batches(rows=10, dtype="int8")
    for _ in range(20):
        with pytest.raises(ValueError, match="above 127"):
            next(batches)


def test_a_closed_iterator_is_exhausted():
    batches = Factorizations(10**9, FIVE).batches(rows=10)
    assert len(next(batches)) == 10
    batches.close()
    assert list(batches) == []


@pytest.mark.parametrize("dtype", [">i8", ">u4", ">i2", "<i2", "u1"])
def test_either_byte_order(dtype):
    Z = Factorizations(250, [1, 7, 9])
    for array in (np.array(Z, dtype=dtype), Z.array(dtype), np.concatenate(list(Z.batches(99, dtype)), dtype=dtype)):
        assert array.dtype == np.dtype(dtype) and rows_of([array]) == list(Z)

"""Passing large named tuples between compiled functions by address.

numba passes a tuple by value, seven words for each array in it. For the state of a simulator that
makes calls, and their compilation, many times slower than the work they do.
"""

from typing import TypeVar

Record = TypeVar("Record")


def by_reference(record: Record) -> Record:
    """Inside a kernel, stand in for one of its named-tuple arguments, and for the tuples in that.
    The result has the same fields, but cannot be unpacked, and must not outlive the kernel.
    Its arrays of records take no negative index."""
    return record

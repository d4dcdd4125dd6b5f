"""Compile-time switches: code behind one that is off is never typed, lowered or optimized."""


class Switched:
    """A base for named tuples whose class attributes of type bool are such switches. A subkernel
    that is given the tuple is compiled once for each subclass, without its dead branches."""

    __slots__ = ()

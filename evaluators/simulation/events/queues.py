"""First-in first-out queues of indices, as circular lists in a shared array of links.

A queue is known by its last item, which links to its first, or by NONE if it is empty. Functions
that change a queue return its new last item.
"""

from evaluators.arrays import Ints
from evaluators.jit.decorators import inlined_subkernel

NONE = -1


@inlined_subkernel
def first(links: Ints, last: int) -> int:
    return NONE if last == NONE else int(links[last])


@inlined_subkernel
def following(links: Ints, last: int, item: int) -> int:
    return NONE if item == last else int(links[item])


@inlined_subkernel
def append(links: Ints, last: int, item: int) -> int:
    if last == NONE:
        links[item] = item
    else:
        links[item], links[last] = links[last], item
    return item


@inlined_subkernel
def remove(links: Ints, last: int, item: int) -> int:
    ahead = last
    while links[ahead] != item:
        ahead = links[ahead]
    links[ahead] = links[item]
    if ahead == item:
        return NONE
    return ahead if item == last else last

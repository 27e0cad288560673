"""A tournament tree, which finds the first container with enough room in logarithmic time.

The number of `leaves` is a power of two, and leaf i is `tree[leaves + i]`. Every other node from 1 on holds
the larger of its two children, so `tree[1]` is the largest of all.
"""

from kpmodels.base.arrays import Ints
from kpmodels.jit.compiling import helper


@helper
def build(tree: Ints, leaves: int) -> None:
    """From the leaves, which are in place."""
    for node in range(leaves - 1, 0, -1):
        tree[node] = max(tree[2 * node], tree[2 * node + 1])


@helper
def first_with(tree: Ints, leaves: int, wanted: int) -> int:
    """The first leaf that holds at least `wanted`. There must be one."""
    node = 1
    while node < leaves:
        node = 2 * node + (tree[2 * node] < wanted)
    return node - leaves


@helper
def replace(tree: Ints, leaves: int, leaf: int, value: int) -> None:
    node = leaves + leaf
    tree[node] = value
    while node > 1:
        node //= 2
        largest = max(tree[2 * node], tree[2 * node + 1])
        if tree[node] == largest:
            break
        tree[node] = largest

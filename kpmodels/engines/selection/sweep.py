"""The beam's compiled loops; `beam.py` explains the score.

States are stored row by row in single precision, so that the loops over them become vector instructions.
"""

from typing import Any, TypeAlias

import numpy as np

from kpmodels.base.arrays import Array, Floats, Ints
from kpmodels.jit.compiling import (
    FLOAT_TABLE,
    FLOATS,
    INTS,
    SINGLE_TABLE,
    SINGLES,
    allocating_helper,
    fast_helper,
    helper,
    kernel,
)
from kpmodels.kernels.allocation import advise
from kpmodels.kernels.stop import should_stop, tally

Single: TypeAlias = Any  # a float32

_BLOCK = 512  # states that are worked on together, while they are in the cache
_SAMPLE = 1024
_OUT = np.float32(1e30)


@fast_helper
def _multiply(matrix: Floats, vector: Floats, product: Floats) -> float:
    """Fill `product`, and return its dot product with the vector."""
    length = 0.0
    for row in range(len(vector)):
        total = 0.0
        for column in range(len(vector)):
            total += matrix[row, column] * vector[column]
        product[row] = total
        length += total * vector[row]
    return max(length, 0.0)


@fast_helper
def _add_multiple(target: Array, source: Array, factor: float) -> None:
    for place in range(len(target)):
        target[place] += factor * source[place]


@kernel(FLOAT_TABLE, FLOATS, INTS, FLOAT_TABLE, INTS)
def score_terms(
    deviations: Floats, probabilities: Floats, starts: Ints, inverse: Floats, signals: Ints
) -> tuple[Array, Array, Array]:
    """For each option its gradient S⁻¹δ, its own cost -log q + δ·S⁻¹δ / 2, and its update factor.

    S is the covariance of the later groups and of the ending, whose `inverse` is used up.
    Closing a group raises d·S⁻¹d / 2 by the squares
    of factor·d over its options (Sherman and Morrison), so no state is ever multiplied by a matrix.
    """
    count, rows = deviations.shape
    gradients, factors = np.zeros((count, rows), np.float32), np.zeros((count, rows), np.float32)
    costs, gradient = np.zeros(count, np.float32), np.zeros(rows)
    for level in range(len(starts) - 2, -1, -1):
        for option in range(starts[level], starts[level + 1]):
            length = _multiply(inverse, deviations[option], gradient)
            costs[option] = length / 2 - np.log(probabilities[option])
            for row in range(rows):
                gradients[option, row] = gradient[row]
        for option in range(starts[level], starts[level + 1]):
            share = probabilities[option] / (
                1 + probabilities[option] * _multiply(inverse, deviations[option], gradient)
            )
            for row in range(rows):
                factors[option, row] = gradient[row] * np.sqrt(share / 2)
                _add_multiple(inverse[row], gradient, -share * gradient[row])
        if should_stop(signals, rows * rows * (starts[level + 1] - starts[level])):
            break
    return gradients, factors, costs


@fast_helper
def _project(states: Array, direction: Array, products: Array) -> None:
    for place in range(_BLOCK):
        products[place] = 0
    rows = len(direction)
    for row in range(0, rows - 3, 4):
        first, second = direction[row], direction[row + 1]
        third, fourth = direction[row + 2], direction[row + 3]
        for place in range(_BLOCK):
            products[place] += (
                first * states[row, place]
                + second * states[row + 1, place]
                + third * states[row + 2, place]
                + fourth * states[row + 3, place]
            )
    for row in range(rows - rows % 4, rows):
        _add_multiple(products, states[row], direction[row])


@fast_helper
def _score_children(
    states: Array, terms: tuple[Array, Array, Array], children: Array, products: Array
) -> None:
    """The last row of `states` holds their scores."""
    (gradients, factors, costs), scores = terms, states[-1]
    for option in range(len(costs)):
        _project(states, factors[option], products)
        for place in range(_BLOCK):
            scores[place] += products[place] * products[place]
    for option in range(len(costs)):
        _project(states, gradients[option], products)
        cost = costs[option]
        for place in range(_BLOCK):
            children[option, place] = scores[place] + products[place] + cost


@fast_helper
def _drop_infeasible(states: Array, steps: Array, limits: Array, children: Array) -> None:
    for option in range(len(steps)):
        for row in range(len(limits)):
            room = limits[row] - steps[option, row]
            for place in range(_BLOCK):
                children[option, place] = _OUT if states[row, place] > room else children[option, place]


@fast_helper
def count_below(scores: Array, threshold: Single) -> int:
    count = 0
    for place in range(len(scores)):
        count += scores[place] < threshold
    return count


@helper
def _threshold(scores: Array, width: int, sample: Array) -> Single:
    """A score that about `width` of the children are below, by bisection on a sample."""
    size = min(len(scores), _SAMPLE * max(len(scores) // (4 * width), 1), len(sample))
    low, high, at = _OUT, -_OUT, 0
    stride = 1 if size == len(scores) else int(0.618 * len(scores)) | 1
    for place in range(size):
        sample[place] = scores[at]
        if scores[at] < _OUT / 2:
            low, high = min(low, scores[at]), max(high, scores[at])
        at = at + stride if at + stride < len(scores) else at + stride - len(scores)
    wanted = width * size / len(scores)
    if count_below(sample[:size], _OUT / 2) <= wanted:
        return np.float32(_OUT / 2)
    high = min(high, low + np.float32(1e4)) + np.float32(1e-3)
    for _ in range(20):
        middle = (low + high) * np.float32(0.5)
        if count_below(sample[:size], middle) > wanted:
            high = middle
        else:
            low = middle
    return high


@helper
def _keep(
    states: Array, steps: Array, scores: Array, threshold: Single, origin: int,
    kept: Array, trail: Array, count: int, places: Array,
) -> int:  # fmt: skip
    """Append one block's children by one option that score below the threshold. Returns the new count."""
    found = np.uint64(0)
    for place in range(_BLOCK):
        places[found] = place
        found += np.uint64(scores[place] < threshold)
    total, done = len(trail[count:][:found]), 0
    while done < total:
        block, start = divmod(count, _BLOCK)
        size = min(total - done, _BLOCK - start)
        chosen = places[done : done + size]
        for row in range(len(steps)):
            _gather(states[row], chosen, steps[row], kept[block, row, start:])
        _gather(scores, chosen, np.float32(0), kept[block, -1, start:])
        for place in range(size):
            trail[count + place] = origin + chosen[place]
        done += size
        count += size
    return count


@helper
def _gather(source: Array, places: Array, step: Single, target: Array) -> None:
    for place in range(len(places)):
        target[place] = source[places[place]] + step


@allocating_helper
def _new(size: int, kind: type) -> Array:
    array: Array = np.empty(size, kind)
    advise(array.ctypes.data, array.nbytes)
    return array


@allocating_helper
def _by_row(states: Array, count: int) -> Array:
    rows = states.shape[1] - 1
    table = _new(rows * count, np.float32).reshape((rows, count))
    for row in range(rows):
        for state in range(count):
            table[row, state] = states[state // _BLOCK, row, state % _BLOCK]
    return table


@kernel(SINGLE_TABLE, SINGLE_TABLE, SINGLE_TABLE, SINGLES, INTS, SINGLE_TABLE, INTS, INTS)
def sweep(
    steps: Array, gradients: Array, factors: Array, costs: Array, starts: Ints, limits: Array, widths: Ints,
    signals: Ints,
) -> tuple[Array, Array, Ints]:  # fmt: skip
    """The last level's states, by row; and the trail and its offsets, for `trace`.

    A state is the sum of its options' `steps`: a deviation for each row, and last the reduced cost. About
    `widths[level]` are kept. The last levels have `limits`, and there a state that exceeds one is dropped.
    """
    levels, rows, most = len(widths), steps.shape[1], 1
    offsets, blocks = np.zeros(levels + 1, np.int64), 1
    for level in range(levels):
        room = widths[level] + widths[level] // 8 + 16
        offsets[level + 1] = offsets[level] + room
        blocks, most = max(blocks, room // _BLOCK + 1), max(most, starts[level + 1] - starts[level])
    shape = (blocks, rows + 1, _BLOCK)
    states = _new(blocks * (rows + 1) * _BLOCK, np.float32).reshape(shape)
    kept = _new(states.size, np.float32).reshape(shape)
    all_scores, trail = _new(blocks * most * _BLOCK, np.float32), _new(offsets[levels], np.int32)
    products, places = np.zeros(_BLOCK, np.float32), np.zeros(_BLOCK + 1, np.uint32)
    sample, count = np.zeros(16 * _SAMPLE, np.float32), 1
    for row in range(rows + 1):
        states[0, row, 0] = 0

    for level in range(levels):
        first, end, used = starts[level], starts[level + 1], (count - 1) // _BLOCK + 1
        for row in range(rows + 1):  # the rest of the last block
            for place in range(count - (used - 1) * _BLOCK, _BLOCK):
                states[used - 1, row, place] = _OUT if row == rows else 0
        size = end - first
        scores = all_scores[: used * size * _BLOCK]
        children = scores.reshape((used, size, _BLOCK))
        terms = gradients[first:end], factors[first:end], costs[first:end]
        for block in range(used):
            _score_children(states[block], terms, children[block], products)
            if level >= levels - len(limits):
                _drop_infeasible(states[block], steps[first:end], limits[level - levels], children[block])
            if should_stop(signals, 32 * size * rows):
                return _by_row(states, 0), trail, offsets
        threshold, new_count = _threshold(scores, widths[level], sample), 0
        for block in range(used):
            for option in range(size):
                new_count = _keep(
                    states[block], steps[first + option], children[block, option], threshold,
                    (block * size + option) * _BLOCK, kept, trail[offsets[level] : offsets[level + 1]],
                    new_count, places,
                )  # fmt: skip
        tally(signals, count)
        states, kept, count = kept, states, new_count
        if count == 0:
            break
    return _by_row(states, count), trail, offsets


def trace(state: int, starts: Ints, trail: Array, offsets: Ints) -> Ints:
    """The option that a state of the last level took at each level."""
    options = starts[:-1].copy()
    for level in reversed(range(len(options))):
        step, place = divmod(int(trail[offsets[level] + state]), _BLOCK)
        block, option = divmod(step, int(starts[level + 1] - starts[level]))
        options[level] += option
        state = block * _BLOCK + place
    return options

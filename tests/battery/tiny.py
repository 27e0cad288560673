"""Tiny instances of every problem, with all that the literature assumes away."""

from hypothesis import strategies as st

from tests.battery.problems import definition


def lists(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


class Draw:
    """Draws the fields of one instance, as nested lists of a given shape. Its numbers are whole, or tenths."""

    def __init__(self, draw):
        self._draw = draw
        self._weight_unit, self._profit_unit = (draw(st.sampled_from([1, 1, 10])) for _ in range(2))

    def size(self, highest):
        """Most often the highest, and now and then none."""
        return self._draw(st.sampled_from([highest, highest, *range(highest, -1, -1)]))

    def flag(self):
        return self._draw(st.booleans())

    def counts(self, highest, *shape):
        return self._numbers(0, highest, 1, shape)

    def profits(self, *shape):
        return self._numbers(-4, 20, self._profit_unit, shape)

    def costs(self, *shape):
        return self._numbers(0, 9, self._profit_unit, shape)

    def weights(self, *shape):
        return self._numbers(0, 12, self._weight_unit, shape)

    def capacities(self, *shape):
        return self._numbers(0, 25, self._weight_unit, shape)

    def groups(self, *resources):
        """The profits and weights of up to three groups of unequal sizes."""
        sizes = [self.size(3) for _ in range(min(self.size(4), 3))]
        return {
            "profits": [self.profits(size) for size in sizes],
            "weights": [self.weights(size, *resources) for size in sizes],
        }

    def _numbers(self, lowest, highest, unit, shape):
        strategy = st.integers(lowest, highest).map(lambda value: value if unit == 1 else value / unit)
        for size in reversed(shape):
            strategy = lists(strategy, size)
        return self._draw(strategy)


@st.composite
def instances(draw, key):
    """A problem's dictionary."""
    return {"problem": key, **definition(key).tiny(Draw(draw))}


def with_one_resource(problem):
    """An `mpmkp` with its first resource alone; if it has none, with one that nobody needs."""
    requests, periods = problem.profits.shape
    weights, supplies = (
        [*problem.weights.tolist(), [0] * requests],
        [*problem.supplies.tolist(), [0] * periods],
    )
    return type(problem)(problem.profits, weights[:1], supplies[:1])

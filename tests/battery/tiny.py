"""Tiny instances of every problem, with all that the literature assumes away."""

from hypothesis import strategies as st


def lists(elements, size):
    return st.lists(elements, min_size=size, max_size=size)


@st.composite
def instances(draw, key):
    """A problem's dictionary. Its numbers are whole, or tenths."""
    weight_unit, profit_unit = (draw(st.sampled_from([1, 1, 10])) for _ in range(2))

    def numbers(lowest, highest, unit):
        return st.integers(lowest, highest).map(lambda value: value if unit == 1 else value / unit)

    def field(strategy, *shape):
        for size in reversed(shape):
            strategy = lists(strategy, size)
        return draw(strategy)

    def profits(*shape):
        return field(numbers(-4, 20, profit_unit), *shape)

    def weights(*shape):
        return field(numbers(0, 12, weight_unit), *shape)

    def capacities(*shape):
        return field(numbers(0, 25, weight_unit), *shape)

    def size(lowest, highest):
        return draw(st.sampled_from([highest, highest, *range(highest, lowest - 1, -1)]))

    n = size(0, {"kp": 8, "ssp": 8, "mdkp": 7, "bmpk": 7, "bpp": 6, "ukp": 3, "cmp": 3}.get(key, 4))
    m, k = size(0, 3), size(0, 2)
    sizes = [size(0, 3) for _ in range(min(n, 3))]
    counts, either = st.integers(0, 3), st.booleans()
    builders = {
        "kp": lambda: {"profits": profits(n), "weights": weights(n), "capacity": capacities()},
        "bkp": lambda: builders["kp"]() | {"bounds": field(st.integers(0, 5), n)},
        "ukp": lambda: bounded_optimum(builders["kp"]()),
        "ssp": lambda: {"weights": weights(n), "capacity": capacities()},
        "cmp": lambda: builders["ssp"]() | ({"bounds": field(counts, n)} if draw(either) else {}),
        "mckp": lambda: groups() | {"capacity": capacities(), "exactly_one": draw(either)},
        "mmkp": lambda: groups(k) | {"capacities": capacities(k), "exactly_one": draw(either)},
        "kps": lambda: groups() | setups() | {"capacity": capacities()},
        "multiple-kp": lambda: {"profits": profits(n), "weights": weights(n), "capacities": capacities(m)},
        "gap": lambda: {
            "profits": profits(m, n),
            "weights": weights(m, n),
            "capacities": capacities(m),
            "sense": draw(st.sampled_from(["max", "min"])),
        },
        "bpp": lambda: (
            builders["ssp"]()
            if draw(either)
            else {"weights": weights(k), "capacity": capacities(), "demands": field(counts, k)}
        ),
        "mdkp": lambda: {"profits": profits(n), "weights": weights(m, n), "capacities": capacities(m)},
        "mpr": lambda: {"profits": profits(n, m), "weights": weights(n), "budgets": weights(m)},
        "bmpk": lambda: {
            "profits": profits(n),
            "weights": weights(n),
            "periods": field(st.integers(0, m), n),
            "budgets": weights(m + 1),
        },
        "mpmkp": lambda: {"profits": profits(n, m), "weights": weights(k, n), "supplies": weights(k, m)},
    }

    def groups(*resources):
        return {
            "profits": [profits(each) for each in sizes],
            "weights": [weights(each, *resources) for each in sizes],
        }

    def setups():
        return {
            "setup_costs": field(numbers(0, 9, profit_unit), len(sizes)),
            "setup_weights": weights(len(sizes)),
        }

    return {"problem": key, **builders[key]()}


def bounded_optimum(fields):
    pairs = zip(fields["profits"], fields["weights"], strict=True)
    return fields | {"profits": [profit if weight else min(profit, 0) for profit, weight in pairs]}


def with_one_resource(problem):
    """An `mpmkp` with its first resource alone; if it has none, with one that nobody needs."""
    requests, periods = problem.profits.shape
    weights, supplies = (
        [*problem.weights.tolist(), [0] * requests],
        [*problem.supplies.tolist(), [0] * periods],
    )
    return type(problem)(problem.profits, weights[:1], supplies[:1])

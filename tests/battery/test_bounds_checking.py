"""Under `NUMBA_BOUNDSCHECK=1` (`.ci/bounds`), the battery would see an index that is out of range."""

import os

import numpy as np
import pytest

from kpmodels.base.run import TALLY


@pytest.mark.skipif(os.environ.get("NUMBA_BOUNDSCHECK") != "1", reason="needs NUMBA_BOUNDSCHECK=1")
@pytest.mark.parametrize("key", ["kp"])  # so that `--problems` selects it once
def test_an_index_out_of_range_in_a_helper_is_reported(key):
    from kpmodels.jit import compiling as jit
    from kpmodels.kernels import stop

    @jit.kernel(jit.INTS)
    def count(signals):
        stop.tally(signals, 1)

    count(np.zeros(TALLY + 1, np.int64))
    with pytest.raises(IndexError):
        count(np.zeros(TALLY + 1, np.int64)[:TALLY])

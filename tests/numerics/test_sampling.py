import numpy as np
import oracles
from scipy import stats

from powertables._numerics.sampling import multinomial_tables


def test_the_sampler_draws_multinomial_counts():
    p = [0.5, 0.3, 0.15, 0.05]
    draws = multinomial_tables(np.random.default_rng(3), [7], np.array([p]), 400_000)[0].astype(int)
    observed = np.bincount(np.ravel_multi_index(draws, [8] * 4), minlength=8**4)
    tables = list(oracles.compositions(7, 4))
    counts = np.array([observed[np.ravel_multi_index(table, [8] * 4)] for table in tables])
    expected = 400_000 * np.array([oracles.multinomial_mass(table, p) for table in tables])
    assert counts.sum() == 400_000
    common = expected > 10
    assert stats.chi2.sf(((counts - expected) ** 2 / expected)[common].sum(), common.sum()) > 1e-3

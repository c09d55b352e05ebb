import numpy as np
from conftest import one

from powertables import solve


def test_a_cell_does_not_depend_on_its_neighbours():
    grid = solve("chi_square", e=np.linspace(0.01, 0.5, 150), df=[1, 3, 20], power=[0.7, 0.9])
    for row in grid.sample(25, random_state=1).itertuples():
        alone = one("chi_square", e=row.e, df=row.df, power=row.target_power)
        assert (alone.n, alone.power, alone.n_real) == (row.n, row.power, row.n_real)


def test_axes_keep_their_order_and_vectors_are_not_axes():
    results = solve("k_proportions", p=[[0.3, 0.5], [0.1, 0.2, 0.3]], n=[30, 10], alpha="5%")
    assert list(zip(results.p.map(len), results.n, strict=True)) == [(2, 30), (2, 10), (3, 30), (3, 10)]
    assert list(results.columns[:9]) == [
        "p",
        "alpha",
        "method",
        "n",
        "n_total",
        "power",
        "target_power",
        "status",
        "note",
    ]
    assert solve("chi_square", e={"from": 0.1, "to": 0.8, "by": 0.1}, df=1, n=9).e.tolist() == [
        i / 10 for i in range(1, 9)
    ]

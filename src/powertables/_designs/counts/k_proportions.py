"""Several binomial groups. n counts group 1.

`noncentral` has λ = Σ (true − null)² / null over the expected counts. Without `p0` the null is the proportion pooled by
group size, on k − 1 degrees of freedom; with it there are k. `liu` pools without weights, as Liu's programs do.

Source: Liu's Cases I, II and IV, with weights. Limits: a large-sample approximation.
"""

from collections.abc import Sequence

from powertables._designs import phrases, sources
from powertables._designs.counts.chi_square import EffectSize
from powertables._designs.counts.methods import METHODS, count_model, statistic
from powertables._designs.counts.populations import Populations
from powertables._designs.counts.vectors import (
    AgainstNull,
    K,
    check_divisors,
    entry_count,
    null_of,
    vector_design,
    without_p,
)
from powertables._designs.shared_parameters import SIMULATION, UNEQUAL_GROUPS, proportion
from powertables._solver.cells import Cells
from powertables._solver.declaration import Prose
from powertables._solver.groups import Groups
from powertables._solver.model import Model


def _models(cells: Cells, unknown: str) -> Sequence[Model]:
    count = entry_count(cells)
    groups = Groups.of(cells, count)
    null = null_of(cells, count) if "p0" in cells else ()
    rarest = [min(p, 1 - p) for p in null]
    check_divisors(min(rarest, default=1))
    if unknown == "w":
        return without_p(cells, AgainstNull(rarest, count, groups) if null else EffectSize((count, 2), groups=groups))
    populations = Populations([(p,) for p in cells["p"]], [(p,) for p in null] or None, binary=True)
    return [count_model(populations, groups, cells)]


K_PROPORTIONS = vector_design(
    title="chi-square test of several proportions",
    methods=METHODS,
    own_parameters=(
        proportion("p", "each group's true proportion", "vector", spreads=True),
        proportion("p0", "the null's proportion, one or one per group", "vector", "p₀", broadcasts=True),
        K,
        *UNEQUAL_GROUPS,
        statistic(),
        *SIMULATION,
    ),
    models=_models,
    example="p=[0.3,0.4,0.35] power=0.8",
    prose=Prose(
        "Several proportions, in separate groups",
        {"noncentral": sources.LIU, "liu": sources.LIU, **sources.STATISTICS},
        setup={"k": phrases.counted("group")},
        null=("p0",),
    ),
)

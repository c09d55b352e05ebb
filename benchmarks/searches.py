"""Exact and simulated searches, beside an earlier commit's on the same questions. Each runs in a new process."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from measuring import agree, duration, heading, line, target

ROOT = Path(__file__).parents[1]
BASELINE = "b13478b"
_TIMER = """
import json, sys, time, powertables
test, given = json.loads(sys.argv[1])
for statistic in ("pearson", "fisher"):
    powertables.solve("two_proportions", p1=0.2, p2=0.8, power=0.8, method="exact", statistic=statistic)
start = time.perf_counter()
found = powertables.solve(test, **given)
seconds = time.perf_counter() - start
print(json.dumps([seconds, [found[name].tolist() for name in ("n", "n_stable", "power", "scale") if name in found]]))
"""
_EXACT = {"method": "exact", "power": 0.8}
_ANOVA = {
    "design": "2b*3w",
    "mu": [0, 0.3, 0.6, 0.2, 0.8, 1.3],
    "sd": 1,
    "r": 0.5,
    "pairwise": True,
    "power": 0.8,
    "method": "simulated",
    "reps": 10_000,
}
_STATISTICS = ("pearson", "yates", "likelihood_ratio", "fisher")
QUESTIONS = [
    *(
        (f"n, 0.3 against 0.35, {name}", 10, "two_proportions", _EXACT | {"p1": 0.3, "p2": 0.35, "statistic": name})
        for name in _STATISTICS
    ),
    *(
        (f"n, 0.3 against 0.3085, {name}", 10, "two_proportions", _EXACT | {"p1": 0.3, "p2": 0.3085, "statistic": name})
        for name in _STATISTICS[:3]
    ),
    (
        "n, 0.00154 against 0.00234, fisher",
        10,
        "two_proportions",
        _EXACT | {"p1": 0.00154, "p2": 0.00234, "statistic": "fisher"},
    ),
    (
        "Fisher's power at a million",
        10,
        "two_proportions",
        {"p1": 0.3, "p2": 0.3015, "n": 10**6, "method": "exact", "statistic": "fisher"},
    ),
    ("n, four proportions", 5, "k_proportions", _EXACT | {"p": [0.2, 0.3, 0.35, 0.4]}),
    ("n, five categories", 5, "goodness_of_fit", _EXACT | {"p": [0.12, 0.16, 0.2, 0.24, 0.28]}),
    ("simulated n, 2b*3w with pairs", 5, "anova", _ANOVA),
    ("simulated scale, 2b*3w with pairs", 5, "anova", _ANOVA | {"n": 30, "find": "scale"}),
]


def _timed(source: Path, test: str, given: dict[str, Any]) -> Any:
    words = [sys.executable, "-P", "-c", _TIMER, json.dumps([test, given])]
    settings = os.environ | {"PYTHONPATH": str(source)}
    return json.loads(subprocess.run(words, env=settings, capture_output=True, check=True).stdout)


def searches() -> None:
    heading(f"Searches, beside commit {BASELINE}")
    archive = subprocess.run(["git", "archive", BASELINE, "src"], cwd=ROOT, capture_output=True)
    if archive.returncode:
        line("skipped, as this clone lacks that commit")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        for what, least, test, given in QUESTIONS:
            (before, expected), (now, found) = (_timed(Path(root, "src"), test, given) for root in (folder, ROOT))
            pairs = zip(sum(expected, []), sum(found, []), strict=True)
            agree(all(abs(a - b) < 1e-10 for a, b in pairs), what)
            target(f"{what}, {duration(now)}; times as fast", before / now, at_least=least)

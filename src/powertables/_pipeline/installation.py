"""Where the workflow and the bundled config are, in a checkout or in an installed package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A checkout comes first, because an editable install's copy goes stale.
ROOT = (
    _PACKAGE.parents[1]
    if (_PACKAGE.parents[1] / "workflow/Snakefile").is_file() and _PACKAGE.parent.name == "src"
    else _PACKAGE / "_bundle"
)
SNAKEFILE = ROOT / "workflow/Snakefile"
PROFILES = ROOT / "workflow/profiles"
BUNDLED_CONFIG = ROOT / "config/config.yaml"
STARTER_CONFIG = ROOT / "config/starter.yaml"

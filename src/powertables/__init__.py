"""Power and sample-size tables. The public API is `solve`, `describe`, and the path `SNAKEFILE` for other workflows."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from powertables._api import describe, solve

__all__ = ["__version__", "describe", "solve"]
__version__ = "1.3.0"


def __getattr__(name: str) -> Any:
    # The API needs pandas, which jobs and the command line should not wait for.
    if name in ("solve", "describe"):
        from powertables import _api

        return getattr(_api, name)
    if name == "SNAKEFILE":
        from powertables._pipeline.installation import SNAKEFILE

        return str(SNAKEFILE)
    raise AttributeError(f"module 'powertables' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

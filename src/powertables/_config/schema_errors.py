"""What the validator finds wrong with a config, by place and in our own words."""

from collections.abc import Mapping, Sized
from typing import Any

from pydantic import ValidationError

from powertables._config import schema
from powertables._designs.registry import MODULES, design_named
from powertables._errors import shown, suggest

Place = tuple[Any, ...]

# By the validator's type of error. A union fails once for each of its forms, and these say the least.
_WRONG_KIND = {
    "dict_type": "expected keys with values under it, as in 'key: value'.",
    "model_type": "expected keys with values under it, as in 'key: value'.",
    "list_type": "expected a list, as in [a, b].",
    "string_type": "expected text. Put it in quotes if it holds brackets or a colon.",
    "missing": "it is missing. Add it.",
}
# The braces take what the validator tells of the error, and `found` what was typed.
_WRONG_VALUE = {
    "value_error": "{error}",
    "int_type": "expected an integer.",
    "int_parsing": "expected an integer, and found {found}.",
    "int_parsing_size": "expected a small integer, and found {found}.",
    "bool_type": "expected true or false.",
    "bool_parsing": "expected true or false, and found {found}.",
    "literal_error": "expected {expected}, and found {found}.",
    "greater_than_equal": "{found} is out of range. It must be at least {ge:.10g}.",
    "less_than_equal": "{found} is out of range. It must be at most {le:.10g}.",
    "string_too_long": "it has {length:,} characters, and the limit is {max_length:,}. Shorten it.",
    "too_long": "it has {length:,} entries, and the limit is {max_length:,}. {to_shorten}",
    "too_short": "it is empty. Give at least one entry.",
}


def explained_errors(document: Any, failure: ValidationError) -> dict[Place, str]:
    """One for each place, and none for a place that has another within it."""
    by_place: dict[Place, str] = {}
    # An unknown key explains a missing one.
    for error in sorted(failure.errors(), key=lambda e: (e["type"] != "extra_forbidden", e["type"] in _WRONG_KIND)):
        place = _existing(document, error["loc"]) if error["type"] != "missing" else error["loc"]
        by_place.setdefault(place, _explained(error, place))
    outer = {place[:depth] for place in by_place for depth in range(len(place))}
    return {place: message for place, message in by_place.items() if place not in outer}


def _existing(document: Any, location: Place) -> Place:
    """A pydantic location without the names of a union's forms."""
    place = []
    for step in location:
        if step in getattr(document, "lines", {}):
            place.append(step)
            document = document[step]
    return tuple(place)


def _model_holding(place: Place) -> type[schema.Strict]:
    """The part of the schema among whose keys the one at this place should be."""
    if len(place) == 1:
        return schema.Config
    if len(place) > 3:
        return schema.Describe
    by_parent: dict[str, type[schema.Strict]] = {
        "tables": schema.Table,
        "figures": schema.Figure,
        "defaults": schema.Format,
    }
    return by_parent[place[0]]


def _explained(error: Mapping[str, Any], place: Place) -> str:
    if error["type"] == "extra_forbidden":
        model = _model_holding(place)
        if len(place) == 3 and any(place[-1] in design_named(test).parameters for test in MODULES):
            return "this is a parameter. Move it under grid."
        return f"this key is unknown. {suggest(place[-1], model.model_fields)}"
    if error["type"] in _WRONG_KIND:
        return _WRONG_KIND[error["type"]]
    typed = error["input"]
    return _WRONG_VALUE.get(error["type"], "{found} is not allowed here.").format(
        found=shown(typed),
        length=len(typed) if isinstance(typed, Sized) else 0,
        to_shorten="Split the config in two." if len(place) == 1 else "Join or remove some.",
        **error.get("ctx", {}),
    )

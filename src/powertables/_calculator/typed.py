"""Values as they are typed in one line."""

import re
from typing import Any

from powertables._files.yaml_text import parse_yaml
from powertables._grids.grid import blamed, parameter_named
from powertables._solver.declaration import Design

_RANGE = re.compile(r"(?:from )?(\S+) to (\S+)(?: by (\S+))?")


def typed_value(design: Design, name: str, text: str) -> Any:
    """A list may go without its brackets, and a range may be written as 0.1 to 0.5 by 0.1."""
    if name == "where":
        return text
    parameter, text = parameter_named(design, name), text.strip()
    if parameter.kind == "number" and (ends := _RANGE.fullmatch(text)):
        return {key: end for key, end in zip(("from", "to", "by"), ends.groups(), strict=True) if end}
    if not text.startswith(("[", "{")):
        # 0,05 and 1,000 stay whole, to be refused as numbers with a comma.
        is_list = "," in text and parameter.kind != "text" and not re.fullmatch(r"-?0,\d+|\d{1,3}(,\d{3})+", text)
        if not is_list or parameter.from_file:
            return text
        text = f"[{text}]"
    with blamed(name):
        return parse_yaml(text)

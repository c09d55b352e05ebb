"""Rewrites what is derived from the code: the JSON Schema, and the tables between markers in the docs."""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from powertables._cli.help_text import parameter_help
from powertables._designs.parameters import COMMON, SIMULATION, UNEQUAL_GROUPS, Parameter
from powertables._designs.quantities import QUANTITIES
from powertables._designs.registry import MODULES, design_named
from powertables._inputs import schema

ROOT = Path(__file__).parents[1]
SHARED = (*COMMON, *UNEQUAL_GROUPS, *SIMULATION)


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, [":--"] * len(header), *rows))


def keys(model: type[schema.Strict], without: Iterable[str] = ()) -> str:
    fields = {name: field for name, field in model.model_fields.items() if name not in without}
    return table(("Key", "Meaning"), ((f"`{name}`", str(field.description)) for name, field in fields.items()))


def parameters(listed: Iterable[Parameter]) -> str:
    return table(
        ("Parameter", "Kind", "Meaning", "Range"),
        ((f"`{p.name}`", p.kind, parameter_help(p), p.allowed) for p in listed),
    )


def tests() -> str:
    parts = []
    for name in MODULES:
        design = design_named(name)
        own = parameters(p for p in design.parameters.values() if p not in SHARED)
        groups = " It takes `allocation` and `sizes`." * ("sizes" in design.parameters)
        parts.append(f"### `{name}`\n\nThe {design.title}.{groups}\n\n{own}")
    return "\n".join(parts)


def generated() -> dict[Path, str]:
    parts = {
        "config": keys(schema.Config),
        "table": keys(schema.Table, schema.Format.model_fields),
        "format": keys(schema.Format),
        "describe": keys(schema.Describe),
        "figure": keys(schema.Figure, ("test", "grid", "cases", "find")),
        "shared": parameters(SHARED),
        "tests": tests(),
        "results": table(
            ("Column", "Meaning"), ((f"`{name}`", quantity.help) for name, quantity in QUANTITIES.items())
        ),
    }
    marked = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
    pages = {path: path.read_text(encoding="utf-8") for path in ROOT.glob("docs/*.md")}
    files = {
        path: marked.sub(lambda match: match[1] + parts[match[2]] + match[3], text) for path, text in pages.items()
    }
    return files | {ROOT / "workflow/schemas/config.schema.json": json.dumps(schema.json_schema(), indent=1) + "\n"}


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")

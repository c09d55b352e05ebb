"""The job that draws one picture."""

from pathlib import Path

from powertables._pipeline.files import read_spec, write_bundle
from powertables._render.figures import draw


def draw_figure(key: str, output: str) -> None:
    spec = read_spec(key)
    write_bundle(Path(output), {f"{spec.name}.{suffix}": content for suffix, content in draw(spec).items()})

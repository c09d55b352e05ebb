"""The job that draws one picture."""

import json
from pathlib import Path

from powertables._pipeline.digests import digest
from powertables._pipeline.publishing import PICTURE
from powertables._pipeline.work_files import read_spec, write_bundle
from powertables._render.pictures.picture_files import draw


def draw_figure(key: str, output: str) -> None:
    spec = read_spec(key)
    picture = draw(spec)
    record = {spec.name: {"words": digest(picture.words), "numbers": picture.numbers}}
    files = {f"{spec.name}.{suffix}": content for suffix, content in picture.files.items()}
    write_bundle(Path(output), files | {PICTURE: json.dumps(record).encode()})

"""Writing files so that a crash or a full disk never leaves half of one under its real name."""

import hashlib
import json
import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from powertables._checking import manifest

PARTIAL = ".partial"


@contextmanager
def atomic(path: Path) -> Iterator[IO[bytes]]:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(uuid.uuid4().hex + PARTIAL)
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, content: bytes) -> None:
    with atomic(path) as file:
        file.write(content)


def read_json(path: Path) -> dict[str, Any]:
    """Empty if the file is absent or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    write(path, json.dumps(content).encode())


def checksum(file: IO[bytes], is_text: bool) -> str:
    """For text, the same with either kind of line end."""
    digest = hashlib.sha256()
    while chunk := file.read(1 << 22):
        digest.update(chunk.replace(b"\r", b"") if is_text else chunk)
    return digest.hexdigest()[:32]


def stored_checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return checksum(file, manifest.is_text(path.name))

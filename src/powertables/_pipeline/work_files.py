"""Writing files so that a crash or a full disk never leaves half of one under its real name."""

import hashlib
import io
import os
import pickle
import uuid
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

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


def write_bundle(path: Path, members: Mapping[str, bytes]) -> None:
    """A job's files as one, so that they appear together. Names that start with _ are not published."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as bundle:
        for name, content in members.items():
            bundle.writestr(zipfile.ZipInfo(name), content)
    write(path, packed.getvalue())


def read_bundle(path: Path) -> dict[str, bytes]:
    with zipfile.ZipFile(path) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def read_spec(key: str) -> Any:
    """What a job is to do. Each run writes these afresh, so none comes from elsewhere."""
    return pickle.loads(spec_path(key).read_bytes())


def spec_path(key: str) -> Path:
    return Path("specs", f"{key}.pickle")


def checksum(file: IO[bytes], is_text: bool) -> str:
    """For text, the same with either kind of line end."""
    digest = hashlib.sha256()
    while chunk := file.read(1 << 22):
        digest.update(chunk.replace(b"\r", b"") if is_text else chunk)
    return digest.hexdigest()[:32]

"""Moving finished files into the output folder.

A full run's outputs are not Snakemake's to manage: it would delete them before their jobs run, touch those that come
out the same, and take any that came with a clone for up to date.
"""

import io
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import IO, Any

from powertables import __version__
from powertables._checking import manifest
from powertables._errors import InputError
from powertables._numerics.sampling import stream_fingerprint
from powertables._pipeline.lock import WORK_FOLDER
from powertables._pipeline.work_files import atomic, checksum, read_json, stored_checksum, write_json

# The checksums that each file may have if it is ours: what we last wrote, and what any run since has set out to write.
_CLAIMS = "claims.json"
# For each file, the key of the job that made it, and its size and times.
_LEDGER = "ledger.json"


@dataclass(frozen=True)
class Publication:
    out: Path
    # By name in the output folder: the finished file, and its job's key.
    files: Mapping[str, tuple[Path, str]]
    # The manifest's account of what they were made from.
    sources: Mapping[str, Any]
    # If only some tables and pictures are published, the names that their files could have.
    scope: Collection[str] | None


def _stat(path: Path) -> list[int] | None:
    found = path.stat() if path.is_file() else None
    return found and [found.st_size, found.st_mtime_ns, found.st_ctime_ns]


def published_keys(out: Path) -> dict[str, str | None]:
    """For each file that we published, the key of its job; None if the file has changed since."""
    ledger, claims = (read_json(out / WORK_FOLDER / name) for name in (_LEDGER, _CLAIMS))
    return {
        name: key if _stat(out / name) == stat or [stored_checksum(out / name)] == claims.get(name) else None
        for name, (key, stat) in ledger.items()
    }


def _stage(name: str, content: IO[bytes], out: Path, staged: list[str]) -> str:
    new = checksum(content, manifest.is_text(name))
    if stored_checksum(out / name) != new:
        content.seek(0)
        with atomic(out / WORK_FOLDER / "outgoing" / name) as file:
            shutil.copyfileobj(content, file)
        staged.append(name)
    return new


def _manifest_text(publication: Publication, checksums: Mapping[str, str], previous: Mapping[str, Any]) -> str:
    libraries = {name: version(name) for name in ("numpy", "scipy", "jinja2", "matplotlib", "openpyxl")}
    made_with = {"libraries": {"powertables": __version__} | libraries, "random_streams": stream_fingerprint()}
    contents = {**made_with, **publication.sources, "files": dict(checksums)}
    if publication.scope is not None:
        # The rest of the folder is as the earlier manifest has it.
        kept = {**previous, "files": {n: s for n, s in previous.get("files", {}).items() if n not in publication.scope}}
        for key, own in contents.items():
            if key in ("tables", "figures", "files"):
                contents[key] = (kept[key] if isinstance(kept.get(key), dict) else {}) | own
            else:
                contents[key] = kept.get(key, own)
    return manifest.manifest_text(contents | {"files": dict(sorted(contents["files"].items()))})


def _keep_if_edited(path: Path, written: Collection[str]) -> Iterator[str]:
    if path.is_file() and (found := stored_checksum(path)) not in written and path.name != manifest.NAME:
        kept = f"{WORK_FOLDER}/edited/{str(found)[:8]}/{path.name}"
        with path.open("rb") as source, atomic(path.parent / kept) as copy:
            shutil.copyfileobj(source, copy)
        yield f"{path.name} had been edited. The edited copy is kept as {kept}."


def _ours(out: Path, previous: Mapping[str, Any]) -> dict[str, list[str]]:
    claims = read_json(out / WORK_FOLDER / _CLAIMS)
    ours = {name: list(sums) for name, sums in claims.items() if manifest.could_be_ours(name) or name == manifest.NAME}
    for name, written in (previous["files"] | {manifest.NAME: ""}).items() if previous else ():
        ours[name] = list(dict.fromkeys([*ours.get(name, ()), written]))
    return ours


def publish(publication: Publication) -> list[str]:
    """Every new file is on the disk before any old one is replaced, so a full disk changes nothing.

    Gives any messages.
    """
    out, work, staged, checksums = publication.out, publication.out / WORK_FOLDER, list[str](), {}
    for name, (source, _) in publication.files.items():
        with source.open("rb") as file:
            checksums[name] = _stage(name, file, out, staged)
    previous = manifest.read_manifest(out) or {}
    text = _manifest_text(publication, checksums, previous)
    checksums[manifest.NAME] = _stage(manifest.NAME, io.BytesIO(text.encode()), out, staged)
    ours = _ours(out, previous)
    if foreign := [
        name for name in staged if (out / name).is_dir() or (name not in ours and os.path.lexists(out / name))
    ]:
        raise InputError(
            f"{out} already holds {', '.join(foreign[:10])}, which powertables did not write. Move "
            "them, or choose another output folder, and run again; finished jobs are kept."
        )
    others = {name for name in ours if publication.scope is not None and name not in publication.scope}
    obsolete = [name for name in ours if name not in checksums and name not in others and (out / name).is_file()]
    messages = [text for name in (*staged, *obsolete) for text in _keep_if_edited(out / name, ours.get(name, ()))]
    write_json(work / _CLAIMS, ours | {name: [*ours.get(name, ()), new] for name, new in checksums.items()})
    for name in obsolete:
        (out / name).unlink()
    for name in staged:
        (work / "outgoing" / name).replace(out / name)
    write_json(work / _CLAIMS, {name: ours[name] for name in others} | {name: [new] for name, new in checksums.items()})
    ledger = {name: entry for name, entry in read_json(work / _LEDGER).items() if name in others}
    keys = {name: key for name, (_, key) in publication.files.items()} | {manifest.NAME: "manifest"}
    write_json(work / _LEDGER, ledger | {name: (key, _stat(out / name)) for name, key in keys.items()})
    return messages

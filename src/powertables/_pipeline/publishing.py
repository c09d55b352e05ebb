"""The jobs that move finished files into the output folder, and that give the verdict.

The outputs are not Snakemake's to manage: it deletes a job's outputs before the job runs, and
takes files that came with a clone for up to date.
"""

import io
import json
import os
import shutil
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from powertables._checking import manifest
from powertables._errors import InputError
from powertables._pipeline.job import MismatchError, report
from powertables._pipeline.work_files import PARTIAL, atomic, checksum, read_bundle, read_spec, write

SUMMARY, PICTURE = "_summary.json", "_picture.json"
WORK_FOLDER = ".powertables"
# What the last finished run wrote, and what any run since has set out to write.
_STATE, _CLAIMS = "published.json", "claims.json"
_STAGES = ("specs", "blocks", "cells", "tables", "figures", "shared", "receipts", "logs", "outgoing")
_MOST_FAILURES_SHOWN = 10


@dataclass(frozen=True)
class Publication:
    out: Path
    bundles: list[str]
    # Tidy results can be too large for memory, so they are copied from file to file.
    large_files: Mapping[str, str]
    sources: Mapping[str, Any]
    keys: Collection[str]


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _stamps(out: Path, names: Collection[str]) -> dict[str, Any]:
    stats = {name: (out / name).stat() for name in names if (out / name).is_file()}
    return {name: [stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns] for name, stat in stats.items()}


def current_receipt(out: Path, key: str) -> str | None:
    """The receipt of the run that published this plan, if no file has changed since."""
    state = _json(out / WORK_FOLDER / _STATE)
    unchanged = state.get("key") == key and _stamps(out, state["files"]) == state["files"]
    return str(state["receipt"]) if unchanged else None


def summary_of(bundle: Path) -> dict[str, Any]:
    return dict(json.loads(read_bundle(bundle)[SUMMARY]))


def _contents(publication: Publication) -> Iterator[tuple[str, IO[bytes]]]:
    for bundle in publication.bundles:
        members = read_bundle(Path(bundle))
        yield from ((name, io.BytesIO(content)) for name, content in members.items() if manifest.could_be_ours(name))
    for name, source in publication.large_files.items():
        with Path(source).open("rb") as file:
            yield name, file


def stored_checksum(path: Path) -> str | None:
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return checksum(file, manifest.is_text(path.name))


def _stage(name: str, content: IO[bytes], out: Path, staged: list[str]) -> str:
    new = checksum(content, manifest.is_text(name))
    if stored_checksum(out / name) != new:
        content.seek(0)
        with atomic(Path("outgoing", name)) as file:
            shutil.copyfileobj(content, file)
        staged.append(name)
    return new


def _keep_if_edited(path: Path, written: Collection[str]) -> None:
    if path.is_file() and (found := stored_checksum(path)) not in written and path.name != manifest.NAME:
        kept = Path("edited", str(found)[:8], path.name)
        with path.open("rb") as source, atomic(kept) as copy:
            shutil.copyfileobj(source, copy)
        report(f"{path.name} had been edited. The edited copy is kept as {WORK_FOLDER}/{kept}.")


def publish(key: str, receipt: str, output: str) -> None:
    """Every new file is on the disk before any old one is replaced, so a full disk changes nothing."""
    publication: Publication = read_spec(key)
    out, staged = publication.out, list[str]()
    checksums = {name: _stage(name, content, out, staged) for name, content in _contents(publication)}
    summary = summary_of(Path(publication.bundles[-1]))
    made_with = {name: summary[name] for name in ("libraries", "random_streams")}
    for bundle in publication.bundles:
        for name, drawn in json.loads(read_bundle(Path(bundle)).get(PICTURE, b"{}")).items():
            publication.sources["figures"][name] |= drawn
    text = manifest.manifest_text({**made_with, **publication.sources, "files": dict(sorted(checksums.items()))})
    own_checksum = _stage(manifest.NAME, io.BytesIO(text.encode()), out, staged)

    ours = {
        name: list(sums)
        for name, sums in _json(Path(_CLAIMS)).items()
        if manifest.could_be_ours(name) or name == manifest.NAME
    }
    if previous := manifest.read_manifest(out):
        for name, written in (previous["files"] | {manifest.NAME: ""}).items():
            ours.setdefault(name, []).append(written)
    in_the_way = [
        name for name in staged if (out / name).is_dir() or (name not in ours and os.path.lexists(out / name))
    ]
    if in_the_way:
        raise InputError(
            f"{out} already holds {', '.join(in_the_way[:10])}, which powertables did not write. Move "
            "them, or choose another output folder, and run again; finished jobs are kept."
        )
    obsolete = [name for name in ours if name not in checksums and name != manifest.NAME and (out / name).is_file()]
    for name in (*staged, *obsolete):
        _keep_if_edited(out / name, ours.get(name, ()))
    claims = {name: [new] for name, new in (checksums | {manifest.NAME: own_checksum}).items()}
    write(
        Path(_CLAIMS),
        json.dumps({name: ours.get(name, []) + claims.get(name, []) for name in (*ours, *claims)}).encode(),
    )
    for name in obsolete:
        (out / name).unlink()
    for name in staged:
        Path("outgoing", name).replace(out / name)
    write(Path(_CLAIMS), json.dumps(claims).encode())
    write(Path(_STATE), json.dumps({"key": key, "receipt": receipt, "files": _stamps(out, claims)}).encode())
    _discard_old_work({*publication.keys, key})
    write(Path(output), b"")


def _discard_old_work(keys: Collection[str]) -> None:
    for stage in _STAGES:
        for path in sorted(Path(stage).rglob("*"), reverse=True) if not Path(stage).is_symlink() else ():
            in_use = any(part.split(".")[0].split("-")[0] in keys for part in path.parts)
            if path.is_dir() and not path.is_symlink():
                if not in_use and not any(path.iterdir()):
                    path.rmdir()
            elif not in_use or path.suffix == PARTIAL:
                path.unlink(missing_ok=True)


def failure_text(summary: Mapping[str, Any]) -> str:
    failures = [": ".join(failure) for failure in summary["failures"]]
    more = [f"... and {len(failures) - _MOST_FAILURES_SHOWN:,} more."] * (len(failures) > _MOST_FAILURES_SHOWN)
    advice = (
        "See verification.md. If a printed figure is wrong, put the right one in the reference's column 'corrected'."
    )
    return "\n".join([*failures[:_MOST_FAILURES_SHOWN], *more, advice])


def verify(bundle: str, output: str) -> None:
    summary = summary_of(Path(bundle))
    if summary["failures"]:
        raise MismatchError(failure_text(summary))
    write(Path(output), b"")

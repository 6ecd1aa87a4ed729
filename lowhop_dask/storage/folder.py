"""Saved work: a folder with a manifest, and one `.npy` file for each array of each chunk.

The arrays go into a new subfolder, and only then does the manifest switch to it, by one atomic
rename. An interrupted save therefore leaves the old one whole. The manifest describes the nesting
of the arrays and holds a SHA-256 of each, and of itself. Nothing is pickled.
"""

import hashlib
import json
import os
import re
import shutil
import uuid
from pathlib import Path
from typing import IO, Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.types import Array
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, fetch, is_local, persist, task
from lowhop_dask.storage.labels import as_json
from lowhop_dask.storage.migrations import check_version, migrate
from lowhop_dask.storage.schema import VERSIONS, Kind, Record

MANIFEST = "lowhop.json"
_GENERATION = re.compile(r"arrays-[0-9a-f]{32}")
_ARRAY_FILE = re.compile(r"[\w.]+\.npy")


def save(folder: str | os.PathLike[str], saved: Record) -> None:
    """Write the record of a graph, an index or an emulator. A chunk is written where it is held."""
    kind = saved["type"]
    root = check_target(folder, kind)
    generation = root / f"arrays-{uuid.uuid4().hex}"
    outdated = [p for p in root.glob("arrays-*") if _GENERATION.fullmatch(p.name)]
    generation.mkdir(parents=True)
    try:
        pending: list[tuple[dict[str, Any], Handle]] = []
        entries = {name: _write(value, generation, name, pending) for name, value in _fields(saved)}
        for (slot, _), entry in zip(pending, fetch([p for _, p in pending], "saving"), strict=True):
            slot.update(entry)
        manifest = {
            "version": VERSIONS[kind],
            "kind": kind,
            "folder": generation.name,
            "contents": entries,
        }
        with open(generation / MANIFEST, "w", encoding="ascii") as file:
            json.dump({**manifest, "sha256": _json_digest(manifest)}, file, indent=1)
            _flush(file)
    except BaseException:
        shutil.rmtree(generation, ignore_errors=True)
        raise
    os.replace(generation / MANIFEST, root / MANIFEST)
    for old in outdated:
        shutil.rmtree(old, ignore_errors=True)


def load(folder: str | os.PathLike[str]) -> Record:
    """The record, verified and migrated. With a `Client`, the workers load the chunks."""
    root = _local_path(folder)
    manifest = _manifest(root)
    kind, contents = manifest["kind"], manifest["contents"]
    if "file" in contents["labels"]:  # an older version's one file is left to a worker too
        contents["labels"] = [contents["labels"]]
    has_chunks = any(_holds_lists(entry) for key, entry in contents.items() if key != "labels")
    with in_process(not has_chunks):  # a whole index keeps its labels beside it
        entry = {"type": kind, "fields": contents}
        return _read(entry, root / manifest["folder"], kind, manifest["version"])


def check_target(folder: str | os.PathLike[str], kind: str) -> Path:
    """A folder that is new, empty or the same kind of work, so that nothing else is lost."""
    root = _local_path(folder)
    if is_saved_work(root):
        found = re.search(rb'"kind": "(\w+)"', (root / MANIFEST).read_bytes())
        if found and found[1].decode() != kind:
            raise InputError(f"{root} holds a saved {found[1].decode()}; choose another folder")
    elif root.exists() and not (
        root.is_dir() and all(_GENERATION.fullmatch(p.name) for p in root.iterdir())
    ):
        raise InputError(f"{root} exists and is not saved lowhop work; choose another folder")
    return root


def is_saved_work(folder: str | os.PathLike[str]) -> bool:
    """Whether a folder has a manifest."""
    return os.path.isfile(os.path.join(folder, MANIFEST))


def _local_path(folder: object) -> Path:
    if not isinstance(folder, str | os.PathLike) or "://" in str(folder):
        raise InputError(f"saved work needs the path of a folder, not {folder!r}")
    return Path(folder).expanduser().absolute()


def _manifest(root: Path) -> dict[str, Any]:
    path = root / MANIFEST
    if not is_saved_work(root):
        raise InputError(f"{root} is not saved lowhop work: it has no {MANIFEST}")
    try:
        manifest = json.loads(path.read_bytes())
        version, digest = int(manifest["version"]), manifest.pop("sha256", None)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is truncated or altered") from None
    check_version(manifest.get("kind"), version, path)
    if digest != _json_digest(manifest) or not _GENERATION.fullmatch(manifest["folder"]):
        raise InputError(f"{path} has been altered")
    return manifest


def _write(
    value: Any, folder: Path, name: str, pending: list[tuple[dict[str, Any], Handle]]
) -> Any:
    """A value's entry in the manifest. That of a chunk on a worker is filled in later."""
    if not is_local([value]):
        pending.append(({}, task(_write_chunk, value, folder, name)))
        return pending[-1][0]
    if isinstance(value, np.ndarray):
        value = as_json(value) if value.dtype == object else value
        with open(folder / f"{name}.npy", "w+b") as file:
            np.save(file, value, allow_pickle=False)
            _flush(file)
        return {"file": f"{name}.npy", "sha256": _file_digest(folder / f"{name}.npy")}
    if isinstance(value, range):
        return {"range": [value.start, value.stop]}
    if isinstance(value, list):
        return [_write(item, folder, f"{name}.{i}", pending) for i, item in enumerate(value)]
    if isinstance(value, dict):
        fields = _fields(value)
        entries = {key: _write(item, folder, f"{name}.{key}", pending) for key, item in fields}
        return {"type": value["type"], "fields": entries}
    return value


def _fields(saved: Record) -> list[tuple[str, Any]]:
    return [(key, value) for key, value in saved.items() if key != "type"]


def _write_chunk(value: Any, folder: Path, name: str) -> Any:
    _check_visible(folder)
    return _write(value, folder, name, [])


def _read(entry: Any, folder: Path, kind: Kind, version: int) -> Any:
    if isinstance(entry, list):
        if any(map(_holds_lists, entry)):
            return [_read(item, folder, kind, version) for item in entry]
        chunks = persist([task(_read_chunk, (item,), folder, kind, version) for item in entry])
        fetch([task(_is_loaded, chunk) for chunk in chunks], "loading")  # any error is raised now
        return chunks
    if not isinstance(entry, dict):
        return entry
    if "range" in entry:
        return range(*entry["range"])
    if "file" in entry:
        return _mapped(folder, entry["file"], entry["sha256"])
    fields = {key: _read(item, folder, kind, version) for key, item in entry["fields"].items()}
    return migrate({"type": entry["type"], **fields}, kind, version)


def _read_chunk(boxed: tuple[Any], folder: Path, kind: Kind, version: int) -> Any:
    _check_visible(folder)
    return _read(boxed[0], folder, kind, version)


def _is_loaded(_: object) -> bool:
    return True


def _holds_lists(entry: Any) -> bool:
    fields = entry.get("fields", {}).values() if isinstance(entry, dict) else ()
    return isinstance(entry, list) or any(map(_holds_lists, fields))


def _mapped(folder: Path, name: str, digest: str) -> Array:
    path = folder / name
    if not _ARRAY_FILE.fullmatch(name) or not path.is_file():
        raise InputError(f"{path} is missing")
    if _file_digest(path) != digest:
        raise InputError(f"{path} is truncated or altered")
    # Copy-on-write rather than read-only, for which Numba would compile every kernel again.
    return np.asarray(np.load(path, mmap_mode="c", allow_pickle=False))


def _check_visible(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"{folder} is missing; on a cluster, every worker must see it")


def _flush(file: IO[Any]) -> None:
    file.flush()
    os.fsync(file.fileno())


def _file_digest(path: Path) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _json_digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()

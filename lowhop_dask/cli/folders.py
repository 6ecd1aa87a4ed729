"""A table as a folder of Parquet files, which the workers write. It appears whole or not at all."""

import re
import shutil
import uuid
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from lowhop_dask import InputError
from lowhop_dask.cli.output import write_parquet
from lowhop_dask.graph.types import Array
from lowhop_dask.runtime.tasks import Handle, fetch, task

_PART = re.compile(r"lowhop-\d+\.parquet")


def check_folder(output: str) -> str:
    """Fail before the work. Only a file, or a folder that lowhop wrote, may be replaced."""
    target = Path(output).resolve()
    if find_spec("pyarrow") is None:
        raise InputError("Parquet needs the `dataframes` extra of lowhop-dask")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {output}: its folder does not exist")
    for entry in target.iterdir() if target.is_dir() else ():
        if not (entry.is_file() and _PART.fullmatch(entry.name)):
            raise InputError(f"cannot write {output}: it holds {entry.name}, which is not lowhop's")
    return output


def write_folder(output: str, parts: list[Handle]) -> int:
    """A file for each part, in order. Returns the number of finite distances."""
    target = Path(output).resolve()
    draft, old = (target.with_name(f".lowhop-{uuid.uuid4().hex}") for _ in range(2))
    draft.mkdir()
    try:
        paths = [draft / f"lowhop-{i:0{len(str(len(parts)))}}.parquet" for i in range(len(parts))]
        written = fetch([task(_write, *own) for own in zip(paths, parts, strict=True)], "writing")
        # An empty column of text has no type, which readers would take for that of all the files.
        empty = [path for path, (rows, _) in zip(paths, written, strict=True) if not rows]
        for path in empty[len(empty) == len(paths) :]:
            path.unlink()
        check_folder(output)
        old.mkdir()
        if target.exists():
            target.rename(old / target.name)
        draft.rename(target)
        shutil.rmtree(old)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return sum(reached for _, reached in written)


def _write(path: Path, columns: dict[str, Array]) -> tuple[int, int]:
    if not path.parent.is_dir():
        raise InputError(
            f"a worker cannot see {path.parent.parent}; write to a shared folder, or CSV"
        )
    write_parquet(path, columns)
    return len(columns["distance"]), int(np.isfinite(columns["distance"]).sum())

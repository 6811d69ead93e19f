"""Files that the library cannot open itself: open ones, pipes, Parquet and Feather."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from pathlib import Path
from typing import Any

_MAGICS = {b"PAR1\x15": "parquet", b"ARROW1\0": "feather"}
_PIECE_BYTES = 1 << 20


def is_stream(thing: Any) -> bool:
    return hasattr(thing, "read")


@contextlib.contextmanager
def on_disk(files: Iterable[Any]) -> Iterator[tuple[list[str], Callable[[str], str]]]:
    """Their paths, and a function that gives a message the names that the caller knows.

    Open files are copied. So are pipes, since Ctrl-C can stop Python's reading of one.
    """
    with contextlib.ExitStack() as stack:
        paths, names = [], []
        for file in files:
            name = getattr(file, "name", None) if is_stream(file) else os.fsdecode(file)
            name = name if name and isinstance(name, str) else "the open file"
            if not is_stream(file) and name != "-" and not (Path(name).is_fifo() or Path(name).is_char_device()):
                paths.append(name)
                continue
            if not is_stream(file):
                file = stack.enter_context(open(0 if name == "-" else name, "rb", 0, closefd=name != "-"))
            # The name may tell the format.
            paths.append(os.path.join(stack.enter_context(tempfile.TemporaryDirectory()), os.path.basename(name)))
            names.append((paths[-1], name))
            with open(paths[-1], "wb") as copy:
                while piece := file.read(_PIECE_BYTES):
                    copy.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
        yield paths, lambda message: reduce(lambda text, pair: text.replace(*pair), names, message)


def _format_of(path: str) -> str | None:
    # Looking into a pipe would use its first bytes up.
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return None
    with open(path, "rb") as file:
        head = file.read(8)
    return next((name for magic, name in _MAGICS.items() if head.startswith(magic)), None)


def _files_in(path: str) -> list[str]:
    """Without what Spark and its like put beside the parts."""
    found = []
    for folder, folders, names in os.walk(path):
        folders[:] = sorted(name for name in folders if name[0] not in "._")
        found += [os.path.join(folder, name) for name in sorted(names) if name[0] not in "._"]
    return found if os.path.isdir(path) else [path]


def open_table(paths: list[str]) -> object:
    """An Arrow stream of these files and folders, or None if they are for the library to read."""
    formats = {file: _format_of(file) for path in paths for file in _files_in(path)}
    kind = next(filter(None, formats.values()), None)
    if kind is None:
        return None
    for file, own in formats.items():
        if own != kind:
            raise ValueError(f"{file}: it is not {kind.title()}, and other parts of the graph are")
    try:
        import pyarrow
        import pyarrow.dataset
    except ImportError:
        raise ValueError(f"{paths[0]}: reading {kind.title()} needs pip install 'swarmrank[parquet]'") from None
    try:
        base = paths[0] if len(paths) == 1 and os.path.isdir(paths[0]) else None
        folders = {"partitioning": "hive", "partition_base_dir": base} if base else {}
        return pyarrow.dataset.dataset(list(formats), format=kind, **folders).scanner().to_reader().__arrow_c_stream__()
    except pyarrow.ArrowException as error:
        raise ValueError(f"{paths[0]}: {error}") from None

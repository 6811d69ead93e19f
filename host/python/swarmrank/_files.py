"""Parquet and Feather, which PyArrow reads."""

import os

_MAGICS = {b"PAR1\x15": "parquet", b"ARROW1\0": "feather"}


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

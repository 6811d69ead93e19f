"""The `swarmrank` command, which here reads Parquet and Feather too."""

import os
import signal
import sys

from . import _core
from ._files import open_table


def _table_or_reason(paths: list[str]) -> object:
    try:
        return open_table(paths)
    except (ValueError, OSError) as error:
        return str(error).encode(errors="replace")


def main() -> int:
    # Python's own handlers would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.command([b"swarmrank", *map(os.fsencode, sys.argv[1:])], _table_or_reason)


if __name__ == "__main__":
    sys.exit(main())

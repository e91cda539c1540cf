"""The commands `crlib fit` and `crlib report`."""

import io
import os
import sys
from collections.abc import Sequence

from crlib.cli.arguments import build_parser
from crlib.errors import DataError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, or 2 if the input cannot be used."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that cannot show φ or an accented tag should still show the estimates.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        return _run(sys.argv[1:] if arguments is None else arguments)
    except DataError as error:
        return _fail(str(error), 2)
    except MemoryError:
        return _fail("There is not enough memory for these data.", 2)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except Exception as error:
        return _fail(f"This is a fault in crlib, not in your file. Please report it: {error!r}", 1)


def _run(arguments: Sequence[str]) -> int:
    flags = vars(build_parser().parse_args(arguments))
    # Only now, so that --help and a mistyped flag need not wait for pandas and SciPy.
    from crlib.cli.commands import SaveError, run

    try:
        return _print(run(flags, arguments))
    except SaveError as error:
        return _fail(str(error), 1)


def _print(text: str) -> int:
    try:
        print(text, flush=True)
    except OSError as error:
        # Python would try to write the rest as it shuts down, and complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):  # That only means that `head` has had enough.
            return _fail(f"The results could not be written: {error.strerror}.", 1)
    return 0


def _fail(message: str, status: int) -> int:
    print("crlib:", " ".join(message.splitlines()), file=sys.stderr)
    return status

"""The commands `crlib fit` and `crlib report`."""

import io
import os
import shlex
import sys
from collections.abc import Sequence
from dataclasses import replace

from crlib.cli.arguments import build_parser
from crlib.errors import DataError
from crlib.readers.messages import options_as_flags
from crlib.reporting import report
from crlib.reporting.as_text import in_brief
from crlib.reporting.document import destination

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0, or 2 if the input cannot be used."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console that cannot show φ or an accented tag should still show the estimates.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with options_as_flags():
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
    file, output, wants_json = flags.pop("file"), flags.pop("output", None), flags.pop("json")
    del flags["command"]
    flags["models"], flags["rng"] = flags.pop("model"), flags.pop("seed")
    page = None if output is None else destination(output, file)
    given = {name: value for name, value in flags.items() if value is not None}
    result = report(file, progress=True, **given)
    if page is None:
        return _print(result.json() if wants_json else str(result))

    typed = replace(result.origin, command=shlex.join(["crlib", *arguments]))
    try:
        replace(result, origin=typed).save(page)
    except OSError as error:
        return _fail(f"The report could not be saved as {output}: {error.strerror}.", 1)
    brief = f"{in_brief(result.parts, typed.by)}\n\nThe report is in {output}."
    return _print(result.json() if wants_json else brief)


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

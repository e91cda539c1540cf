"""What `crlib fit` and `crlib report` do, once their flags are understood."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from crlib.readers.messages import options_as_flags
from crlib.reporting import report
from crlib.reporting.as_text import in_brief
from crlib.reporting.document import destination


class SaveError(Exception):
    """The analysis ran, but its page could not be written."""


@options_as_flags()
def run(flags: dict[str, Any], arguments: Sequence[str]) -> str:
    """Analyse the file, save the page if one is wanted, and return the text to print."""
    file, output, wants_json = flags.pop("file"), flags.pop("output", None), flags.pop("json")
    del flags["command"]
    flags["models"], flags["rng"] = flags.pop("model"), flags.pop("seed")
    page = None if output is None else destination(output, file)
    given = {name: value for name, value in flags.items() if value is not None}
    result = report(file, progress=True, **given)
    if page is None:
        return result.json() if wants_json else str(result)

    typed = replace(result.origin, command=shlex.join(["crlib", *arguments]))
    try:
        replace(result, origin=typed).save(page)
    except OSError as error:
        raise SaveError(f"The report could not be saved as {output}: {error.strerror}.") from error
    brief = f"{in_brief(result.parts, typed.by)}\n\nThe report is in {output}."
    return result.json() if wants_json else brief

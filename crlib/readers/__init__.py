"""Turn files and data frames into CaptureData: the right answer, or the reason why not.

`sources` finds a table of text in a file, `roles` says what its columns hold, and `layouts`
finds who was caught and when. No other column may stop the read.
"""

from typing import TYPE_CHECKING

from crlib.lazy import on_first_use

if TYPE_CHECKING:
    from crlib.readers.reading import read, read_each
else:
    __getattr__ = on_first_use(__name__, {"reading": ["read", "read_each"]})

__all__ = ["read", "read_each"]

"""From a path, an open file or standard input to bytes, and from bytes to text."""

import gzip
import io
import json
import os
import re
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

from crlib.readers.limits import LIMITS, check_size
from crlib.readers.messages import refuse, warn

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old-style (.xls) or password-protected Office file",
    b"%PDF": "a PDF document",
    b"{\\rtf": "a rich-text document",
}


def load(source: Any) -> bytes | str:
    """Read a path, an open file or "-" for standard input, unpacking what gzip has packed."""
    # A pipe reports no size, so the reading itself is bounded.
    content: Any
    most = LIMITS["bytes"] + 1
    try:
        if source == "-":
            content = getattr(sys.stdin, "buffer", sys.stdin).read(most)
        elif isinstance(source, str | os.PathLike):
            # Path.expanduser fails on the name of Excel's lock file, ~$book.xlsx.
            with Path(os.path.expanduser(source)).open("rb") as file:  # noqa: PTH111
                check_size(size := os.fstat(file.fileno()).st_size, "bytes")
                content = file.read(size or most)
        else:
            content = source.read(most)
        if content[:2] == b"\x1f\x8b":
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most)
    except FileNotFoundError:
        refuse("no-file", path=source)
    except IsADirectoryError:
        refuse("folder", path=source)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        refuse("bad-gzip")
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        refuse("unreadable", path=getattr(source, "name", source), cause=cause)
    check_size(len(content), "bytes")
    return content


def decode(content: bytes | str, encoding: str | None) -> str:
    """Decode text in the given, marked or detected encoding, with plain line ends."""
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    for signature, description in _OTHER_FORMATS.items():
        if content.startswith(signature):
            refuse("other-format", what=description)
    is_stated, encoding = bool(encoding), encoding or _detect_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        refuse("unknown-encoding", name=encoding)
    except UnicodeError as error:
        if b"\0" in content and not is_stated:
            refuse("other-format", what="not text")
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        refuse("bad-encoding", row=row, name=encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        refuse("other-format", what="not text")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _detect_encoding(content: bytes) -> str:
    from charset_normalizer import from_bytes

    # JSON's rule suits any text that begins plainly: a byte-order mark, or the zeros of UTF-16.
    if (marked := json.detect_encoding(content)) != "utf-8":
        return marked
    with suppress(UnicodeDecodeError):
        content.decode("utf-8")
        return "utf-8"
    # Rows of plain digits say nothing about the encoding, and drown the few words that do.
    lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:200])
    as_utf8 = sample.decode("utf-8", errors="replace")
    if sum(letter > "\x7f" for letter in as_utf8) > 2 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte, which decoding will point out
    usual = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "big5", "cp949", "mac_roman"]
    # Lone accented letters are too little for a detector, and are most often Windows-1252.
    is_western = not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", sample)
    best = None if is_western else from_bytes(sample, cp_isolation=usual).best()
    encoding = best.encoding if best else "cp1252"
    warn("guessed-encoding", name=encoding)
    return encoding

"""Lines of text from a file, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from cagecore._core.errors import CagecoreError

_LONGEST_LINE = 1_000_000
_UNDECODED = re.compile("[\udc80-\udcff]")
_MENDED = set(bytes(range(128, 256)).decode("cp1252", "replace"))


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3 and head.count(0) < 0.6 * len(head):
            return encoding
    return "utf-8"


def mend(text: str) -> str:
    """Read the bytes that were not UTF-8 as Windows' Latin-1."""
    return _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def looks_garbled(text: str) -> bool:
    """Whether a word has more characters that could be mended bytes than a Western word has accents."""
    return any(sum(letter in _MENDED for letter in word) > max(3, len(word) / 2) for word in text.split())


def read_lines(path: Path) -> Iterator[str]:
    """Stream the lines without their ends. Raises `CagecoreError` where the file gives out."""
    try:
        with path.open("rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            encoding = _encoding(stream.peek(512)[:512])
            errors = "surrogateescape" if encoding == "utf-8" else "replace"
            with io.TextIOWrapper(stream, encoding, errors) as text:
                while line := text.readline(_LONGEST_LINE):
                    if len(line) == _LONGEST_LINE:
                        raise CagecoreError("not a text file of molecules: a line has a million characters")
                    line = line.rstrip("\n\x1a").replace("\0", " ")
                    # Files that were joined have byte-order marks inside.
                    yield line if line.isascii() else mend(line).replace("\ufeff", "").replace("\xa0", " ")
    except EOFError:
        raise CagecoreError("truncated: the gzip data ends early") from None
    except (gzip.BadGzipFile, zlib.error) as error:
        raise CagecoreError(f"damaged gzip data: {error}") from None
    except OSError as error:
        raise CagecoreError(f"cannot be read: {error.strerror}") from None

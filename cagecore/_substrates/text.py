"""Lines of text from a file, whatever its compression, encoding and line ends."""

import codecs
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cagecore._core.errors import CagecoreError

_LONGEST_LINE = 1_000_000
_UNDECODED = re.compile("[\udc80-\udcff]")
_LATIN_1 = set(bytes(range(128, 256)).decode("cp1252", "replace"))


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3 and head.count(0) < 0.6 * len(head):
            return encoding
    return "utf-8"


def decode_stray_bytes(text: str) -> str:
    """Read the bytes that were not UTF-8 as Windows' Latin-1."""
    return _UNDECODED.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), text)


def looks_garbled(text: str) -> bool:
    """Whether a word has so many Latin-1 accents and signs that it was likely in another code page."""
    return any(sum(letter in _LATIN_1 for letter in word) > max(3, len(word) / 2) for word in text.split())


@contextmanager
def reading_errors() -> Iterator[None]:
    """Turn the faults of a file, or of its compression, into a `CagecoreError` with the cause."""
    try:
        yield
    except EOFError:
        raise CagecoreError("truncated: the compressed data ends early") from None
    except (gzip.BadGzipFile, zlib.error, lzma.LZMAError) as error:
        raise CagecoreError(f"damaged compressed data: {error}") from None
    except (zipfile.BadZipFile, UnicodeDecodeError, NotImplementedError) as error:
        raise CagecoreError(f"truncated, damaged or unsupported zip data: {error}") from None
    except OSError as error:
        raise CagecoreError(f"cannot be read: {error.strerror or error}") from None


def read_lines(path: Path) -> Iterator[str]:
    """Stream a file's lines without their ends. Raises `CagecoreError` where it cannot be read further."""
    with reading_errors(), path.open("rb") as raw:
        yield from decode_lines(raw)


def decode_lines(raw: io.BufferedReader) -> Iterator[str]:
    """As `read_lines`, from an open file."""
    with reading_errors():
        stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
        encoding = _encoding(stream.peek(512)[:512])
        errors = "surrogateescape" if encoding == "utf-8" else "replace"
        with io.TextIOWrapper(stream, encoding, errors) as text:
            while line := text.readline(_LONGEST_LINE):
                if len(line) == _LONGEST_LINE:
                    raise CagecoreError("not a text file of molecules: a line has a million characters")
                line = line.rstrip("\n\x1a").replace("\0", " ")
                if not line.isascii():
                    # Files that were joined have byte-order marks inside.
                    line = decode_stray_bytes(line).replace("\ufeff", "").replace("\xa0", " ")
                yield line

"""A file's text in blocks of whole lines, whatever its encoding and packing."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from catalogs.errors import InputError

MAX_BYTES = 2 * 2**30
BLOCK_CHARS = 2**16
_LONGEST_LINE = 2**17
_QUOTED_LINES = 20  # the most line breaks inside one quoted cell
_BOMS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True)
class Source:
    open: Callable[[], IO[bytes]]
    encoding: str = "utf-8"
    notes: tuple[str, ...] = ()

    def blocks(self) -> Iterator[str]:
        """Line ends become "\\n". Only the last block can lack one."""
        size = 0
        with io.TextIOWrapper(self.open(), self.encoding, errors="gearstation.western") as stream:
            while block := stream.read(BLOCK_CHARS):
                rest = stream.readline(_LONGEST_LINE)
                if len(rest) == _LONGEST_LINE:
                    raise InputError("a line is too long for a table. Save it with one row per sample.")
                block += rest
                for _ in range(_QUOTED_LINES):
                    if '"' not in block or block.count('"') % 2 == 0:
                        break
                    block += stream.readline(_LONGEST_LINE)
                size += len(block)
                check_size(size)
                # Padding, DOS end marks and the marks of files that were joined end to end.
                yield block.replace("\0", " ").replace("\x1a", " ").replace("\ufeff", "")


UNREADABLE = (OSError, EOFError, zlib.error)


def open_source(path: Path) -> Source:
    opener: Callable[[], IO[bytes]]
    if path.is_dir():
        raise InputError("it is a folder. Name the files in it.")
    if path.is_fifo():  # a pipe can be read only once
        with path.open("rb") as pipe:
            opener = partial(io.BytesIO, pipe.read(MAX_BYTES + 1))
    else:
        check_size(path.stat().st_size)
        opener = partial(io.FileIO, path)
    head = _head(opener)
    if head.startswith(b"PK\x03\x04"):
        from station.traces.workbook import sheet_text

        with opener() as stream:
            text, notes = sheet_text(stream)
        return Source(partial(io.BytesIO, text), notes=notes)
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("it is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if head.startswith(b"\x1f\x8b") and path.is_file():
        opener = cast("Callable[[], IO[bytes]]", partial(gzip.open, path))
        head = _head(opener)
    encoding = _encoding(head)
    text_head = head.decode(encoding, "replace")
    if len(_CONTROL.findall(text_head)) > 2 + len(text_head) / 100 or (head and not head.strip(b"\0")):
        raise InputError("it is a binary file, not a table. Export it as CSV or xlsx.")
    return Source(opener, encoding)


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES / 2**30:g} GiB. Export a part of it.")


def _head(opener: Callable[[], IO[bytes]]) -> bytes:
    with opener() as stream:
        return stream.read(2**16)


def _encoding(head: bytes) -> str:
    for boms, encoding in _BOMS:
        if head.startswith(boms):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 4:  # digits in UTF-16 are zero in one byte of their two
        return "utf-16-be" if even > odd else "utf-16-le"
    as_utf8 = head[: head.rfind(b"\n") + 1 or None].decode("utf-8", "replace")
    # Western text has lone letters above ASCII, which the error handler reads; other scripts have runs.
    if "\ufffd" * 3 not in as_utf8 and as_utf8.count("\ufffd\ufffd") < 3:
        return "utf-8"
    from charset_normalizer import from_bytes

    wordy = b"\n".join(dict.fromkeys(line for line in head.splitlines() if not line.isascii()))
    pages = ["cp1252", "cp1251", "cp1250", "gb18030", "cp932", "cp949"]
    match = from_bytes(wordy, cp_isolation=pages).best()
    return match.encoding if match else "utf-8"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Bytes that the file's encoding does not explain are Windows-1252: °, µ and umlauts."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("gearstation.western", _as_western)

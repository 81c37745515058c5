"""A sheet of an xlsx workbook as tab-separated text."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable
from typing import IO

from openpyxl import load_workbook

from catalogs.errors import InputError

MAX_UNPACKED_BYTES = 512 * 2**20
_MAX_CELLS = 30_000_000
_MAX_PACKING = 100  # sheets of measurements pack about tenfold


def sheet_text(stream: IO[bytes]) -> tuple[bytes, tuple[str, ...]]:
    """The visible sheet that holds the most digits, and a note if there was a choice."""
    try:
        _check_packing(stream)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions that it leaves out
            book = load_workbook(stream, read_only=True, data_only=True, keep_links=False)
            texts = {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs state a wrong size
                    texts[sheet.title] = _text(sheet.iter_rows(values_only=True))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(f"it is no readable xlsx workbook ({error}). Save it again, or as CSV.") from None
    digits = {title: len(text) - len(text.translate(None, b"0123456789")) for title, text in texts.items()}
    filled = [title for title in texts if digits[title]]
    if not filled:
        return max(texts.values(), key=len, default=b""), ()
    title = max(filled, key=digits.__getitem__)
    note = f"Of {len(filled)} sheets with numbers, the fullest was read: {title}."
    return texts[title], (note,) if len(filled) > 1 else ()


def _check_packing(stream: IO[bytes]) -> None:
    with zipfile.ZipFile(stream) as archive:
        members = archive.infolist()
    unpacked, packed = sum(m.file_size for m in members), sum(m.compress_size for m in members)
    if unpacked > min(MAX_UNPACKED_BYTES, 2**23 + _MAX_PACKING * packed):
        raise InputError(
            f"it unpacks to {unpacked / 2**20:.0f} MiB, which is past the limit. Save it as CSV."
        )


def _text(rows: Iterable[tuple[object, ...]]) -> bytes:
    text, cells = io.BytesIO(), 0
    for row in rows:
        cells += len(row) + 1
        if cells > _MAX_CELLS or text.tell() > MAX_UNPACKED_BYTES:
            raise InputError("a sheet is past the size limit of a workbook. Save it as CSV.")
        text.write("\t".join(map(_cell, row)).encode("utf-8", "replace") + b"\n")
    return text.getvalue()


def _cell(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text + "0" if text[-4:-3] == "." else text  # so that 1.234 cannot be taken for 1234
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else " ".join(str(value).replace('"', "''").split())

"""Read a TOML file from the site's folder."""

from pathlib import Path
from typing import Any

from catalogs.errors import InputError
from procedures.tables import parse_toml


def read_text(path: Path) -> str:
    """The file's text, however Notepad saved it."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        encodings = ["utf-16"]
    elif b"\0" in data[:2]:
        encodings = ["utf-16-be" if data[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: its encoding is unknown. Save it as UTF-8.")


def read_toml(path: Path) -> dict[str, Any]:
    return parse_toml(read_text(path), str(path))

"""The one place where users' files become text."""

import codecs
import json
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from truss.problem import limits
from truss.problem.errors import ProblemError
from truss.problem.model import Note
from truss.reading.code_pages import guess_code_page

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def locate(name: str, folder: Path) -> Path:
    """Finds a named file. A path written on Windows may have backslashes, and another letter case."""
    path = folder / name.strip().replace("\\", "/")
    if os.path.exists(path) or not os.path.isdir(path.parent):
        return path
    alike = [other for other in path.parent.iterdir() if other.name.casefold() == path.name.casefold()]
    return alike[0] if len(alike) == 1 else path


def read_bytes(path: Path, limit: int = limits.PROBLEM_BYTES) -> bytes:
    try:
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                if len(data := file.read(limit + 1)) <= limit:
                    return data
    except FileNotFoundError:
        raise ProblemError("there is no such file.") from None
    except (OSError, ValueError) as error:
        reason = "it is a folder" if path.is_dir() else getattr(error, "strerror", error)
        raise ProblemError(f"cannot be read: {reason}.") from None
    raise ProblemError(f"the file is above the limit of {limit // 2**20} MB.")


def decode_with_notes(data: bytes, name: str) -> tuple[str, list[Note]]:
    """Decodes Unicode or a Windows code page, with any line ends, and cautions if the code page is in doubt."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:200]:
        encoding = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    text, notes = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace"), []
    if re.search("[\x00-\x08]", text):
        raise ProblemError("this is not a text file. Save it as UTF-8 text; save a spreadsheet as .xlsx or CSV.")
    if re.search("[\udc80-\udcff]", text):
        text, page, is_sure = guess_code_page(data.removeprefix(codecs.BOM_UTF8))
        if not is_sure:
            doubt = f"{name} is not UTF-8, and was read as {page}. If names look wrong, save it as UTF-8."
            notes.append(Note("Caution", doubt))
    return re.sub("\r+\n|\r", "\n", text).lstrip("\ufeff").rstrip("\x1a"), notes


def decode(data: bytes) -> str:
    return decode_with_notes(data, "the file")[0]


def read_text(path: Path, limit: int = limits.PROBLEM_BYTES) -> str:
    return decode(read_bytes(path, limit))


def parse_toml(text: str) -> dict[str, Any]:
    try:
        # Text pasted from a web page or a word processor brings these spaces along.
        return tomllib.loads(re.sub("[\u00a0\u202f]", " ", text))
    except (ValueError, RecursionError) as error:
        reason = "its lists are nested too deeply" if isinstance(error, RecursionError) else str(error)
        line = re.search(r"line (\d+)", reason)
        written = text.split("\n")[int(line[1]) - 1] if line else ""
        hint = ""
        if re.search("[“”‘’]", written):
            hint = ' Use straight quotes, as in "left".'
        elif re.search(r"=\s*-?\d+,\d", written):
            hint = " Use a decimal point and no thousands separator."
        elif re.search(r"=\s*(-?[\d.]+\s*)?[A-Za-z]", written):
            hint = ' Text needs quotes, as in "left" or "210 GPa".'
        raise ProblemError(f"this is not valid TOML: {reason}.{hint}") from None


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ProblemError(f"the file is cut off or is not valid JSON ({error}).") from None

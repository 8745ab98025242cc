"""What a class hands in: a folder tree or a zip. Files are read in memory, and nothing is unpacked to disk."""

import io
import os
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from truss.problem import limits
from truss.problem.errors import ProblemError, printable, within
from truss.reading.text_files import read_bytes
from truss.teaching.answers.files import MOST_BYTES, ZIP_ERRORS

MOST_FILES, MOST_IN_ALL, DEEPEST = 20_000, 2**30, 2  # the last counts zips within zips
CLUTTER = "__macosx", "thumbs.db", "desktop.ini"


class Submission(NamedTuple):
    """One file that was handed in. `path` is within the folder or the zip, and `fault` says why it has no `data`."""

    path: str
    data: bytes = b""
    fault: str = ""
    saved: tuple[int, ...] = ()  # the date and the time


def _is_clutter(path: str) -> bool:
    parts = [part for part in path.lower().split("/") if part not in (".", "..")]
    return any(part.startswith((".", "~$")) or part in CLUTTER for part in parts)


def submissions_in(source: Path, skip: list[Path]) -> Iterator[Submission]:
    """Yields the files that were handed in. `skip` has our own files and folders, which may lie among them."""
    total = 0
    with within(str(source)):
        if not source.exists():
            raise ProblemError("there is no such file or folder.")
        found = _in_folder(source, [path.resolve() for path in skip]) if source.is_dir() else _open_file(source)
        for count, submission in enumerate(found, 1):
            limits.at_most(count, MOST_FILES, "files")
            if (total := total + len(submission.data)) > MOST_IN_ALL:
                raise ProblemError(f"it unpacks to more than the limit of {MOST_IN_ALL // 2**30} GB.")
            yield submission


def is_archive(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


def _open_file(path: Path) -> Iterator[Submission]:
    if not is_archive(path):
        yield Submission(path.name, read_bytes(path, MOST_BYTES))
        return
    try:
        yield from _in_zip(path, "", 1)
    except ProblemError:
        raise
    except ZIP_ERRORS:
        raise ProblemError("it is not a whole zip file. Download it again.") from None


def _in_folder(folder: Path, skip: list[Path]) -> Iterator[Submission]:
    for root, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if Path(root, name).resolve() not in skip)
        linked = [name for name in folders if Path(root, name).is_symlink()]
        for path in (Path(root, name) for name in sorted(names + linked)):
            name = printable(path.relative_to(folder).as_posix())
            if _is_clutter(name) or path.resolve() in skip:
                continue
            try:
                if path.is_symlink() or not path.is_file():
                    raise ProblemError("it is a link or a device, and is not followed.")
                yield from _unpack(
                    Submission(name, read_bytes(path, MOST_BYTES), "", time.localtime(path.stat().st_mtime)[:6]), 1
                )
            except ProblemError as error:
                yield Submission(name, fault=str(error))


def _unpack(submission: Submission, depth: int) -> Iterator[Submission]:
    """Yields a submission, or what is in it if a student has zipped it."""
    if submission.fault or not is_archive(Path(submission.path)):
        yield submission
    elif depth >= DEEPEST:
        yield Submission(submission.path, fault="it is a zip within too many zips.")
    else:
        try:
            yield from _in_zip(io.BytesIO(submission.data), f"{submission.path}/", depth + 1)
        except ZIP_ERRORS:
            yield Submission(submission.path, fault="it is not a whole zip file.")


def _in_zip(file: Path | IO[bytes], prefix: str, depth: int) -> Iterator[Submission]:
    with zipfile.ZipFile(file) as archive:
        limits.at_most(len(archive.infolist()), MOST_FILES, "files")
        for entry in sorted(archive.infolist(), key=lambda entry: entry.filename):
            if not entry.is_dir() and not _is_clutter(name := _name_of(entry)):
                yield from _unpack(_read(archive, entry, prefix + name), depth)


def _name_of(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & 0x800:  # many programs write UTF-8 without saying so
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return printable(name.replace("\\", "/"))


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, name: str) -> Submission:
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without a bound
        return Submission(name, fault="it is compressed by an unusual method.")
    try:
        with archive.open(entry) as file:
            data = file.read(MOST_BYTES + 1)
    except ZIP_ERRORS:
        return Submission(name, fault="it is damaged, or has a password.")
    fault = f"it is larger than the limit of {MOST_BYTES // 2**20} MB." if len(data) > MOST_BYTES else ""
    return Submission(name, data, fault, entry.date_time)

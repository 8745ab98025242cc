"""Writing files so that a failure leaves neither half of one nor half of a set, and CSV in which text stays text."""

import csv
import errno
import io
import os
import secrets
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from truss.problem.errors import ProblemError, printable


def require_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Fail now, and not after a long solve, if these files could not be written. Nothing is left behind."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if path.exists() or path.is_symlink())
        if not existing.is_dir():
            raise ProblemError(f"cannot write to the folder {folder}: {existing} is a file. Choose another with --out.")
        # Not by tempfile, which on Windows takes a refusal for a name in use, and tries two billion others.
        probe = _spare_name(existing)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise ProblemError(
            f"cannot write to the folder {folder}: {error.strerror}. Choose another with --out."
        ) from None
    for path in (folder / name for name in names):
        with _writing(path):
            if path.is_dir():
                raise ProblemError(f"cannot write {path}: it is a folder. Choose another with --out.")
            if path.exists():
                path.replace(path)  # changes nothing, but Windows refuses it while another program holds the file


def write_file(path: Path, content: bytes | str) -> None:
    write_files(path.parent, {path.name: content})


def write_files(folder: Path, files: Mapping[str, bytes | str]) -> None:
    """Write all the files or none. Each is written beside its target, and only then are they renamed into place."""
    with ExitStack() as leftovers, ExitStack() as undo:
        drafts = {folder / name: _spare_name(folder) for name in files}
        for (path, draft), content in zip(drafts.items(), files.values()):
            leftovers.callback(_discard, draft)
            with _writing(path):
                _write_draft(draft, content)
        formers = []
        for number, (path, draft) in enumerate(drafts.items(), 1):
            with _writing(path):
                if number < len(drafts):  # nothing can fail after the last, so it needs no way back
                    formers.append(_set_aside(path, undo))
                draft.replace(path)
        undo.pop_all()
        for former in formers:
            _discard(former)


def _write_draft(draft: Path, content: bytes | str) -> None:
    draft.parent.mkdir(parents=True, exist_ok=True)
    with draft.open("xb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        os.fsync(file.fileno())


def _set_aside(path: Path, undo: ExitStack) -> Path:
    """Give what is at `path` a spare name, and tell `undo` how to bring back the present state."""
    former = _spare_name(path.parent)
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
    if os.path.lexists(path):
        path.replace(former)
        undo.callback(_restore, former, path)
    else:
        undo.callback(_discard, path)
    return former


def _restore(former: Path, path: Path) -> None:
    with _writing(path):
        former.replace(path)


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _spare_name(folder: Path) -> Path:
    return folder / f".{secrets.token_hex(6)}.tmp"


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        held = isinstance(error, PermissionError) and os.path.isfile(path)
        remedy = " If it is open in another program, close it and try again." if held else ""
        raise ProblemError(f"cannot write {path}: {error.strerror}.{remedy}") from None


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Return rows as CSV, with the byte-order mark that spreadsheets need to read anything but ASCII."""
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    text = out.getvalue()
    return text if text.isascii() else "\ufeff" + text


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if isinstance(value, str):
        # A spreadsheet runs a cell that starts like a formula, and with semicolons as its separator, a part of one.
        return ";".join("'" + p if p.lstrip().startswith(tuple("=+-@")) else p for p in printable(value).split(";"))
    return value

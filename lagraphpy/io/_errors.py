"""How trouble with a file is reported."""

from __future__ import annotations

import errno
import os
import sys

from ..errors import InputError, LagraphError


class FileWarning(UserWarning):
    """A file was read or written, but perhaps not as its owner meant."""


class FileError(LagraphError, OSError):
    """The operating system refused to read or write a file."""

    def __str__(self) -> str:
        return str(self.strerror)


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class ForbiddenFileError(FileError, PermissionError):
    """This user may not read or write a file."""


class FolderError(FileError, IsADirectoryError):
    """A folder was given in place of a file."""


def file_error(error: OSError, verb: str, name: str) -> FileError:
    """`error` as a `LagraphError` that is still the built-in which a caller would catch."""
    if sys.platform == "win32":
        error = _as_on_posix(error)
    kinds = (
        (FileNotFoundError, MissingFileError, ": check the path"),
        (PermissionError, ForbiddenFileError, ": check its permissions"),
        (IsADirectoryError, FolderError, ": name a file in it"),
        (OSError, FileError, ""),
    )
    kind, remedy = next((ours, hint) for theirs, ours, hint in kinds if isinstance(error, theirs))
    if sys.platform == "win32":
        remedy = _remedy_on_windows(error, name) or remedy
    cause = os.strerror(error.errno).lower() if error.errno else str(error)
    return kind(error.errno, f"cannot {verb} {name} ({cause}){remedy}")


def _as_on_posix(error: OSError) -> OSError:
    """Windows refuses to open a folder as it would a forbidden file."""
    if isinstance(error, PermissionError) and error.filename and os.path.isdir(error.filename):
        return OSError(errno.EISDIR, os.strerror(errno.EISDIR), error.filename)
    return error


def _remedy_on_windows(error: OSError, name: str) -> str:
    if isinstance(error, PermissionError):
        return ": close any program that has it open, and check its permissions"
    if error.errno == errno.EINVAL and error.filename:
        if not name.isprintable():
            return ': a backslash has become a control character, so write the path as r"..."'
        return ': Windows allows none of < > : " | ? * in a name'
    return ""


def at_line(name: str, line: int, problem: str) -> InputError:
    """The error for a problem in one line of a file."""
    return InputError(f"{name}, line {line}: {problem}")


def shown(text: str) -> str:
    """A piece of a file, short and printable enough for a message."""
    return repr(text if len(text) <= 50 else text[:47] + "...")

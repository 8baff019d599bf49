"""The one way in which a user's file is written.

The file ends up whole, with either its old bytes or the new ones. It keeps its owner, its mode and
its links. If the command has read it, it is replaced only by a new version of those very bytes.
"""

import os
import stat
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from refer_core.diagnostics import InputError
from refer_core.sources.files import Input, patiently


class WriteError(InputError):
    """A file was not written. The message says why."""


class ChangedError(WriteError):
    """Another program has changed the file since we read it."""


def write_file(
    path: str, data: bytes, *, inputs: Iterable[Input] = (), based_on: bytes | None = None
) -> None:
    """Make `data` the content of the file at `path`, or else raise a `WriteError`.

    `inputs` are the files that the command has read. To replace one of them, pass the bytes that it
    had as `based_on`, which says that `data` loses nothing of those.
    """
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
            return
        real_path = os.path.realpath(path)
        if based_on is None and any(each.is_at(real_path) for each in inputs):
            raise WriteError("it is an input; give another name")
        _replace_file(real_path, data, based_on)
    except OSError as error:
        raise WriteError(error.strerror or str(error)) from error


def write_files(changes: Sequence[tuple[str, bytes, bytes]]) -> None:
    """Change several files, or else none. Each is given as its path, its old bytes and its new.

    A failure or Ctrl-C puts back the files that have been written.
    """
    for number, (path, old, new) in enumerate(changes):
        try:
            write_file(path, new, based_on=old)
        except BaseException as error:
            for written, before, after in reversed(changes[: number + 1]):
                with suppress(ChangedError, OSError):  # The last may not have been reached.
                    if _read_bytes(written) == after:
                        write_file(written, before, based_on=after)
            if isinstance(error, WriteError):
                raise InputError(f"cannot write '{path}': {error}") from error
            raise


def _replace_file(path: str, data: bytes, based_on: bytes | None) -> None:
    """Replace a file whole; or write it in place, if it would lose its owner or its links."""
    old = os.stat(path) if os.path.exists(path) else None
    # Replacing a file needs no right to write it, and root has every right, so ask the mode too.
    if old and not (os.access(path, os.W_OK) and old.st_mode & 0o222):
        raise WriteError("it is read-only")
    with _file_beside(path, data, is_private=bool(old)) as new_path:
        can_replace = not old or (old.st_nlink == 1 and _copy_attributes(path, old, new_path))
        if based_on is not None and (_read_bytes(path) if old else b"") != based_on:
            raise ChangedError("another program has changed it")
        if can_replace:
            patiently(lambda: os.replace(new_path, path))
    if not can_replace:
        _write_in_place(path, data)


@contextmanager
def _file_beside(path: str, data: bytes, *, is_private: bool) -> Iterator[str]:
    """A new file that holds `data`, in the folder of `path`. It goes unless it is renamed."""
    new_path = os.path.join(os.path.dirname(path), f".refer-{os.urandom(6).hex()}")
    try:
        os.close(os.open(new_path, os.O_CREAT | os.O_EXCL, 0o600 if is_private else 0o666))
        _overwrite(new_path, data)
        yield new_path
    finally:
        if os.path.exists(new_path):
            os.remove(new_path)


def _copy_attributes(path: str, old: os.stat_result, new_path: str) -> bool:
    """Give a new file the owner, the mode and the access list of `path`. Return whether we can."""
    new = os.stat(new_path)
    try:
        if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
            os.chown(new_path, old.st_uid, old.st_gid)
        for name in _extended_attributes(path):
            os.setxattr(new_path, name, os.getxattr(path, name))
        os.chmod(new_path, stat.S_IMODE(old.st_mode))
    except OSError:
        return False
    return True


def _extended_attributes(path: str) -> list[str]:
    """The names of a file's extended attributes, where the system tells them to Python."""
    with suppress(AttributeError, OSError):
        return os.listxattr(path)
    return []


def _write_in_place(path: str, data: bytes) -> None:
    """Overwrite a file. A failure could leave half, so a copy stands beside it until the end."""
    old_data, backup = _read_bytes(path), f"{path}.backup-{os.urandom(3).hex()}"
    with _file_beside(path, old_data, is_private=True) as copy:
        os.replace(copy, backup)
    try:
        _overwrite(path, data)
    except BaseException:
        try:
            _overwrite(path, old_data)
        except (OSError, WriteError) as error:
            message = f"writing failed part of the way; its old content is in '{backup}'"
            raise WriteError(message) from error
        os.remove(backup)
        raise
    os.remove(backup)


def _overwrite(path: str, data: bytes) -> None:
    """Put `data` on the disk in an existing file, and read it back."""
    with open(path, "r+b") as file:
        file.write(data)
        file.truncate()
        file.flush()
        os.fsync(file.fileno())
    if _read_bytes(path) != data:
        raise WriteError("what was written does not read back the same")


def _read_bytes(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read()

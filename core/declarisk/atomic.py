"""Writing files so that a failure leaves the earlier ones as they were."""

from __future__ import annotations

import os
import secrets
from collections.abc import Mapping
from pathlib import Path

from declarisk.problems import InputError, Place, Problem


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file beside its target, and move them into place once all are whole."""
    staged: dict[Path, Path] = {}
    path = Path()
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                # Fails now, before any file is replaced, if another program holds this one open.
                path.open("r+b").close()
            staged[path] = path.with_name(f".{path.name[:80]}.{secrets.token_hex(4)}.part")
            with staged[path].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        raise InputError(_cannot_write(path, error)) from error
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)


def _cannot_write(path: Path, error: OSError) -> Problem:
    place = Place(str(path))
    if isinstance(error, PermissionError):
        what = "cannot be written: it is open in another program, or protected"
        return Problem(place, what, "close it, or write somewhere else")
    return Problem(place, f"cannot be written ({error.strerror})", "write somewhere else")

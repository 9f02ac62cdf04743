"""Write a file whole or not at all, and never over an input."""

import os
import tempfile
from collections.abc import Collection, Iterable
from pathlib import Path

from pitoolbox.errors import InputError

Destination = str | os.PathLike[str]


def check_destination(
    path: Destination, inputs: Iterable[Destination] = (), suffixes: Collection[str] = ()
) -> Path:
    """Refuse a place that cannot or must not be written, before any long work."""
    place = Path(path)
    if place.exists() and any(Path(one).exists() and place.samefile(one) for one in inputs):
        raise InputError(f"{place} is an input, and is never overwritten: choose another name")
    if suffixes and place.suffix.lower() not in suffixes:
        raise InputError(f"{place}: give a file name that ends in {' or '.join(suffixes)}")
    if not place.parent.is_dir():
        raise InputError(f"{place}: the folder {place.parent} does not exist: create it first")
    if place.exists() and not place.is_file():
        raise InputError(f"{place} is not a plain file: choose another name")
    return place


def write_whole(path: Destination, content: bytes, inputs: Iterable[Destination] = ()) -> Path:
    """Write beside `path`, then move into place, so that a failure leaves what was there."""
    place = check_destination(path, inputs)
    final = place.resolve()
    with tempfile.TemporaryDirectory(dir=final.parent, prefix=".pitoolbox-") as folder:
        draft = Path(folder) / "draft"
        draft.write_bytes(content)
        if final.exists():
            draft.chmod(final.stat().st_mode)
        draft.replace(final)
    return place

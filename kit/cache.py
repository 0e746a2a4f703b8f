"""The user's cache folder, and files that are written whole or not at all."""

import hashlib
import json
import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np
import platformdirs

from kit.errors import CacheWarning, StoredFileError

FORMAT = 1
Contents = tuple[dict[str, Any], dict[str, np.ndarray]]


def folder(*parts: str) -> Path:
    root = os.environ.get("CRISISKIT_CACHE") or platformdirs.user_cache_dir("crisiskit", False)
    return Path(root, *parts)


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def source_digest(*packages: str) -> str:
    """Changes with the kit's own code, so that nothing computed by other code is reused."""
    places = [Path(__file__).parent / package for package in packages]
    return digest(*(f.read_bytes() for p in places for f in sorted(p.rglob("*.py")) or [p]))


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write beside `path`, and take its place only once all is written."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, kind: str, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """A NumPy archive with a JSON description. It holds no pickle, and zip checks its bytes."""
    text = json.dumps({"kind": kind, "format": FORMAT, **about})
    with replacing(path) as file:
        np.savez(file, about=np.frombuffer(text.encode(), np.uint8), **arrays)


def read(path: Path, kind: str) -> Contents:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        about = json.loads(arrays.pop("about").tobytes())
        found, version = about["kind"], int(about["format"])
    except (FileNotFoundError, NotADirectoryError):
        raise StoredFileError(f"There is no file {path}.") from None
    except Exception as error:  # Damage shows as any of a dozen errors from zip, NumPy or JSON.
        raise StoredFileError(f"{path} is damaged, or is not a saved {kind}.") from error
    if found != kind:
        raise StoredFileError(f"{path} holds a {found}, not a {kind}.")
    if version > FORMAT:
        raise StoredFileError(f"{path} has format {version}, from a newer crisiskit. Upgrade.")
    return about, arrays


def recall(kind: str, key: str) -> Contents | None:
    """What `keep` stored under this key, if it is there and whole."""
    try:
        about, arrays = read(folder(kind, f"{key}.npz"), kind)
    except StoredFileError:
        return None
    return (about, arrays) if about.get("key") == key else None


def keep(kind: str, key: str, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    try:
        folder(kind).mkdir(parents=True, exist_ok=True)
        write(folder(kind, f"{key}.npz"), kind, {**about, "key": key}, arrays)
    except OSError as error:
        warn_not_kept(kind, error)


def warn_not_kept(kind: str, error: OSError) -> None:
    CacheWarning(
        f"The {kind} could not be stored in {folder()} ({error.strerror}), so it will be "
        "computed again next time. Set CRISISKIT_CACHE to a folder with room."
    ).issue()

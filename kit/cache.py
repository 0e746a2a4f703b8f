"""The user's cache folder, kept within its limit, and files that are written whole or not at all."""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

import numpy as np
import platformdirs

from kit.errors import CacheWarning, NotSavedError, StoredFileError, require

FORMAT = 2
USUAL_LIMIT = 2.0  # Gigabytes.
KINDS = ("kernels", "solution", "filter", "mode", "chain", "download")
# The folder may be one that the user keeps other things in, so only these are ever deleted.
_OURS = re.compile(r"[0-9a-f]{16,24}(\.npz)?|\.[0-9a-f]{8}\.partial")
Contents = tuple[dict[str, Any], dict[str, np.ndarray]]


def folder(*parts: str) -> Path:
    root = os.environ.get("CRISISKIT_CACHE") or platformdirs.user_cache_dir("crisiskit", False)
    return Path(root, *parts)


def digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]


@cache
def source_digest(*patterns: str) -> str:
    """Changes with these files or folders, so that nothing computed by other code is reused."""
    places = [place for each in patterns for place in sorted(Path(__file__).parent.glob(each))]
    return digest(*(f.read_bytes() for p in places for f in sorted(p.rglob("*.py")) or [p]))


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write beside `path`, and take its place only once all is written."""
    partial = path.with_name(f".{secrets.token_hex(4)}.partial")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, kind: str, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    """A NumPy archive with a JSON description. It holds no pickle, and zip checks its bytes."""
    text = json.dumps({"kind": kind, "format": FORMAT, **about}, default=_plain)
    with replacing(path) as file:
        np.savez(file, about=np.frombuffer(text.encode(), np.uint8), **arrays)


def _plain(value: Any) -> Any:
    """For NumPy's numbers, and mappings that are not dicts."""
    return dict(value) if isinstance(value, Mapping) else np.asarray(value, dtype=float).tolist()


def as_path(path: str | os.PathLike[str]) -> Path:
    return Path(require(path, str | os.PathLike, "a file's path")).expanduser()


def save(path: str | os.PathLike[str], kind: str, *contents: Mapping[str, Any]) -> None:
    """`write`, to a place that the user chose."""
    try:
        write(as_path(path), kind, *contents)
    except OSError as error:
        raise NotSavedError(
            error.errno, f"{path} could not be written: {error.strerror}."
        ) from None


def read(path: str | os.PathLike[str], kind: str) -> Contents:
    path = as_path(path)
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
        about, arrays = read(path := folder(kind, f"{key}.npz"), kind)
    except StoredFileError:
        return None
    touch(path)
    return (about, arrays) if about.get("key") == key else None


def keep(kind: str, key: str, about: Mapping[str, Any], arrays: Mapping[str, Any]) -> None:
    try:
        folder(kind).mkdir(parents=True, exist_ok=True)
        write(folder(kind, f"{key}.npz"), kind, {**about, "key": key}, arrays)
    except OSError as error:
        warn_not_kept(kind, error)
    prune()


def touch(path: Path) -> None:
    """Mark an entry as just used, so that `prune` takes it last."""
    with suppress(OSError):
        os.utime(path)


def prune() -> None:
    """Delete what was used longest ago, until the cache is within CRISISKIT_CACHE_GB."""
    entries = []
    for path in (path for kind in KINDS for path in folder(kind).glob("*")):
        with suppress(OSError):  # Another process may be pruning too.
            if _OURS.fullmatch(path.name):
                files = path.rglob("*") if path.is_dir() else [path]
                entries.append((path.stat().st_mtime, sum(f.stat().st_size for f in files), path))
    excess = sum(size for _, size, _ in entries) - 1e9 * _limit()
    for _, size, path in sorted(entries):
        if excess <= 0:
            return
        with suppress(OSError):
            shutil.rmtree(path) if path.is_dir() else path.unlink()
            excess -= size


def _limit() -> float:
    given = os.environ.get("CRISISKIT_CACHE_GB") or USUAL_LIMIT
    with suppress(ValueError):
        if float(given) >= 0:
            return float(given)
    CacheWarning(
        f"CRISISKIT_CACHE_GB should be a number of gigabytes, not {given!r}. Using {USUAL_LIMIT:g}."
    ).issue(once=True)
    return USUAL_LIMIT


def warn_not_kept(kind: str, error: OSError) -> None:
    CacheWarning(
        f"The {kind} could not be stored in {folder()} ({error.strerror}), so it will be "
        "computed again next time. Set CRISISKIT_CACHE to a folder with room."
    ).issue()

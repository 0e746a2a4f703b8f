"""Series from FRED, at the Federal Reserve Bank of St. Louis. No key is needed."""

import os
import re
import ssl
import time
from http.client import HTTPException, IncompleteRead
from urllib.error import HTTPError, URLError
from urllib.request import urlopen

import numpy as np
import pandas as pd

from kit import cache
from kit.data.cells import MAX_FILE
from kit.data.reader import parse
from kit.errors import CacheWarning, DataError, DownloadError

ADDRESS = "https://fred.stlouisfed.org/graph/fredgraph.csv"
FRESH_FOR = 24 * 3600
PAUSES = (0.2, 0.6, 1.8)  # Seconds before each further attempt.


def fred(series: str, *, timeout: float = 20, refresh: bool = False) -> pd.Series:
    """Download a series from FRED. A copy is kept for a day, and for use offline.

    Parameters
    ----------
    series : str
        Its code, such as "PCECC96".
    timeout : float, default 20
        Seconds, for all attempts together.
    refresh : bool, default False
        Download it even if today's copy is at hand.

    Returns
    -------
    Series
        As `read_series` gives.

    Raises
    ------
    DownloadError
        If there is no such series, or FRED cannot be reached and no copy is kept.

    Warns
    -----
    CacheWarning
        If an older copy is used.

    Examples
    --------
    >>> kit.data.fred("real consumption")
    Traceback (most recent call last):
        ...
    kit.errors.DownloadError: 'real consumption' is not a FRED code. They look like PCECC96.
    """
    if not re.fullmatch(r"\w{1,64}", str(series), re.ASCII):
        raise DownloadError(f"{series!r} is not a FRED code. They look like PCECC96.")
    address = f"{os.environ.get('CRISISKIT_FRED_URL', ADDRESS)}?id={series.upper()}"
    key = cache.digest(address)
    kept = cache.recall("download", key)
    if kept and not refresh and time.time() - kept[0]["time"] < FRESH_FOR:
        return parse(kept[1]["content"].tobytes(), None)
    try:
        content = _fetch_with_retries(address, timeout)
        result = parse(content, None)
    except (OSError, HTTPException, DataError) as error:
        cause = _explain(error, series, timeout)
        if not kept:
            raise DownloadError(f"{cause} The lessons' own data are in kit.data.load.") from None
        day = time.strftime("%Y-%m-%d", time.localtime(kept[0]["time"]))
        CacheWarning(f"{cause} Using the copy from {day}.").issue()
        return parse(kept[1]["content"].tobytes(), None)
    cache.keep(
        "download", key, {"time": time.time()}, {"content": np.frombuffer(content, np.uint8)}
    )
    return result


def _fetch_with_retries(address: str, timeout: float) -> bytes:
    """A server's own error often passes. `timeout` is for all the attempts together."""
    deadline = time.monotonic() + timeout
    for pause in PAUSES:
        try:
            return _fetch(address, max(deadline - time.monotonic(), 0.01))
        except HTTPError as error:
            error.close()
            if (
                not (error.code >= 500 or error.code == 429)
                or time.monotonic() + 2 * pause > deadline
            ):
                raise
        time.sleep(pause)
    return _fetch(address, max(deadline - time.monotonic(), 0.01))


def _fetch(address: str, timeout: float) -> bytes:
    deadline, content = time.monotonic() + timeout, bytearray()
    with urlopen(address, timeout=timeout) as response:
        while piece := response.read1(65536):
            content += piece
            if time.monotonic() > deadline:
                raise TimeoutError
            if len(content) > MAX_FILE:
                raise DataError("it is too large.")
        if response.length:
            raise IncompleteRead(bytes(content), response.length)
    return bytes(content)


def _explain(error: Exception, series: str, timeout: float) -> str:
    if isinstance(error, HTTPError):
        missing = error.code in (400, 404)
        return (
            f"FRED has no series {series}."
            if missing
            else f"FRED answered with error {error.code}."
        )
    if isinstance(error, DataError | HTTPException):
        return f"FRED's answer for {series} was cut short, or was not a series."
    reason = error.reason if isinstance(error, URLError) else error
    if isinstance(reason, ssl.SSLCertVerificationError):
        return (
            f"FRED was reached, but its certificate could not be verified ({reason.verify_message}). "
            "Install Python's certificates (on macOS, run Install Certificates.command), or set "
            "SSL_CERT_FILE to those of your network's proxy."
        )
    if isinstance(reason, ssl.SSLError):
        return f"FRED was reached, but the secure connection failed ({reason.reason})."
    if isinstance(reason, TimeoutError):
        return f"FRED did not send {series} within {timeout:g} seconds."
    return f"FRED could not be reached for {series}. Are you offline?"

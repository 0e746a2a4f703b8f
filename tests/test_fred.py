"""The download, against a server of our own."""

import ssl
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from kit.data import fred
from kit.errors import CacheWarning, DownloadError

SERIES = b"observation_date,GDP\n2008-01-01,1.5\n2008-04-01,2.5\n"


class Fred(BaseHTTPRequestHandler):
    def do_GET(self):
        code = self.path.rpartition("=")[2]
        self.server.asked.append(code)
        if code == "SLOW":
            return self.server.finished.wait(10)
        if code in ("NONE", "DOWN") or (code == "BUSY" and len(self.server.asked) < 3):
            return self.send_error(404 if code == "NONE" else 503)
        body = b"<html>Sign in to the wifi</html>" if code == "PORTAL" else SERIES
        self.send_response(200)
        self.send_header("Content-Length", str(len(body) + 50 * (code == "CUT")))
        self.end_headers()
        self.wfile.write(body)


@pytest.fixture
def server(tmp_path, monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Fred) as server:
        server.asked, server.finished = [], threading.Event()
        monkeypatch.setenv("CRISISKIT_FRED_URL", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("CRISISKIT_CACHE", str(tmp_path))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def test_a_series_is_fetched_once_and_then_works_offline(server):
    assert fred("GDP").tolist() == fred("gdp").tolist() == [1.5, 2.5]
    assert server.asked == ["GDP"]
    server.shutdown()
    server.server_close()
    with pytest.warns(CacheWarning, match="offline.*Using the copy"):
        assert fred("GDP", refresh=True).tolist() == [1.5, 2.5]
    with pytest.raises(DownloadError, match="offline"):
        fred("PCEC")


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("NONE", "no series"),
        ("DOWN", "503"),
        ("SLOW", "within 0.5 seconds"),
        ("CUT", "cut short"),
        ("PORTAL", "not a series"),
        ("a&b", "not a FRED code"),
    ],
)
def test_each_failure_is_named_and_keeps_nothing(code, words, server, tmp_path):
    with pytest.raises(DownloadError, match=words):
        fred(code, timeout=0.5)
    assert list(tmp_path.iterdir()) == []


def test_a_servers_error_is_retried_and_a_missing_series_is_not(server):
    assert fred("BUSY").tolist() == [1.5, 2.5]
    with pytest.raises(DownloadError, match="no series"):
        fred("NONE")
    assert server.asked == ["BUSY"] * 3 + ["NONE"]


def test_a_certificate_that_cannot_be_verified_is_named(server, monkeypatch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(context)
    server.socket = context.wrap_socket(server.socket, server_side=True)
    monkeypatch.setenv("CRISISKIT_FRED_URL", f"https://127.0.0.1:{server.server_port}/")
    with pytest.raises(DownloadError, match="certificate could not be verified") as fault:
        fred("GDP")
    assert "offline" not in str(fault.value)

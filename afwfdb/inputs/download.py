"""One file over HTTP, with its login, and each way of failing in plain words."""

import os
import re
import time
import zlib
from typing import TYPE_CHECKING, Any, BinaryIO
from urllib.parse import unquote_to_bytes

from afwfdb.core import limits, logins
from afwfdb.core.errors import InputError, UsageError
from afwfdb.core.notes import note
from afwfdb.formats.files import too_large
from afwfdb.inputs.truncation import cut_short

if TYPE_CHECKING:
    import requests

_TRIES, _LONGEST_WAIT = 5, 120  # for a busy server; the wait is in seconds


class UnreachableError(InputError):
    """The server does not answer."""


class ForbiddenError(InputError):
    """The server answered 403, which object stores also say of a file that they lack."""


def _timeout() -> float:
    text = os.environ.get("AFWFDB_TIMEOUT", "30")
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]*)?", text) or not float(text):
        raise UsageError(f"AFWFDB_TIMEOUT must be a number of seconds, not {text!r}")
    return float(text)


def download(url: str, path: str) -> bool | None:
    """Write a URL's file to `path`. None if there is none; else whether its end was marked."""
    import requests
    from urllib3 import exceptions

    timeout = _timeout()
    try:
        with _response(url, timeout) as response:
            if response.status_code in (404, 410):
                return None
            if response.status_code != 200:
                raise _refusal(response, url)
            with open(path, "wb") as file:
                return _save(response, url, file)
    except (exceptions.ProtocolError, EOFError):
        raise cut_short(url) from None
    except requests.TooManyRedirects:
        cause = "the server redirects in a loop"
    except (requests.exceptions.SSLError, exceptions.SSLError):
        cause = "the secure connection failed; check the server's certificate"
    except (requests.Timeout, requests.ConnectionError, exceptions.TimeoutError) as error:
        late = isinstance(error, requests.Timeout) or "timed out" in str(error)
        cause = f"timed out after {timeout:g} s" if late else "no connection to the server"
        raise UnreachableError(
            f"cannot fetch {url}: {cause}, and the file is not in the cache; are you offline?"
        ) from None
    except (requests.RequestException, exceptions.HTTPError, ValueError) as error:
        cause = logins.scrubbed(str(error))
    raise InputError(f"cannot fetch {url}: {cause}")


def _response(url: str, timeout: float) -> "requests.Response":
    import requests

    auth: Any = None
    if (login := logins.login_for(url)) is not None:
        auth = tuple(unquote_to_bytes(os.fsencode(part)) for part in login.partition(":")[::2])
    tries = 1
    while True:
        response = requests.get(
            url, headers={"Accept-Encoding": "gzip"}, auth=auth, stream=True, timeout=timeout
        )
        wait = _retry_after(response)
        if wait is None or wait > _LONGEST_WAIT or tries == _TRIES:
            return response
        response.close()
        note(f"{url}: the server is busy; waiting {wait:.0f} s, as it asks")
        time.sleep(wait)
        tries += 1


def _retry_after(response: "requests.Response") -> float | None:
    from urllib3 import Retry, exceptions

    try:
        is_busy = response.status_code in (429, 503)
        return Retry().get_retry_after(response.raw) if is_busy else None
    except (exceptions.InvalidHeader, ValueError, OverflowError):
        return None


def _refusal(response: "requests.Response", url: str) -> InputError:
    status = response.status_code
    text = f"cannot fetch {url}: the server answered {status} {response.reason}"
    if (wait := _retry_after(response)) is not None:
        text += f"; try again in {wait:.0f} s"
    elif status == 401:
        text += "; check the login, as in https://USER:PASSWORD@HOST/"
    elif status == 403:
        return ForbiddenError(f"{text}; the file is missing, or needs a login")
    return InputError(text)


def _save(response: "requests.Response", url: str, file: BinaryIO) -> bool:
    """We expand gzip ourselves, because requests accepts a stream that is cut short."""
    import gzip

    headers, raw = response.headers, response.raw
    stated, encoding = headers.get("Content-Length", ""), headers.get("Content-Encoding", "")
    is_gzip, is_chunked = encoding.lower() in ("gzip", "x-gzip"), bool(raw.chunked)
    if not is_gzip and encoding.lower() not in ("", "identity"):
        raise InputError(f"cannot fetch {url}: the server sent it as {encoding[:20]}, unasked")
    if stated.isdigit() and int(stated) > limits.DOWNLOAD_BYTES:
        raise too_large(url, limits.DOWNLOAD_BYTES)
    body = gzip.GzipFile(fileobj=raw) if is_gzip else raw
    try:
        while chunk := body.read(1 << 16):
            file.write(chunk)
            if file.tell() > limits.DOWNLOAD_BYTES:
                raise too_large(url, limits.DOWNLOAD_BYTES)
    except (gzip.BadGzipFile, zlib.error):
        raise InputError(f"cannot fetch {url}: the download is damaged; try again") from None
    if stated.isdigit() and not is_chunked and raw.tell() < int(stated):
        raise cut_short(url)
    return is_gzip or is_chunked or stated.isdigit()

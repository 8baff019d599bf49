"""Asking a service: at its rate, with patience for a busy one, and with bounds on each reply."""

import os
import queue
import re
import threading
import time
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

import requests
from urllib3.exceptions import InvalidHeader, MaxRetryError
from urllib3.util import Retry

from refer_core.diagnostics import quoted
from refer_core.version import VERSION

MAX_SECONDS = 20.0
MAX_BYTES = 32 << 20
MAX_REDIRECTS = 5
#: We give up on a service that asks us to wait longer.
MAX_WAIT = 60.0
#: The seconds before a request is tried again. Each later wait is twice the last.
FIRST_WAIT = 1.0
#: A request is tried again four times if the service says that we ask too often, and twice if it
#: fails. urllib3 counts the tries and sets the waits. The loop is ours, since urllib3's own would
#: not see a body that drips, is cut short or is empty.
_RETRY = Retry(total=4, other=2, backoff_factor=FIRST_WAIT)
#: After this many requests in a row have been given up, a service is left alone.
_MOST_FAILURES = 2
_TOO_MANY_REQUESTS = 429
_REDIRECTS = (301, 302, 303, 307, 308)


class ServiceError(Exception):
    """A service gave no answer that we can use. That says nothing of the work that we asked for."""


class _PassingError(ServiceError):
    """A failure that may pass, so that the request is worth another try."""

    def __init__(self, message: str, *, is_busy: bool = False, wait: float = 0) -> None:
        super().__init__(message)
        self.is_busy = is_busy
        self.wait = wait


class SlowError(_PassingError):
    """A service did not answer in time."""


class Reply(NamedTuple):
    """An answer with a status below 500."""

    status: int
    body: bytes
    url: str  #: The address that gave it, after any redirects.
    location: str = ""


class _Request(NamedTuple):
    url: str
    interval: float
    accept: str
    is_overload: Callable[[Reply], bool]
    can_shrink: bool


class Client:
    """The requests of one run. They are made one at a time."""

    def __init__(self, show_waiting: Callable[[str], None]) -> None:
        self.mailto = os.environ.get("REFER_MAILTO", "").strip()
        self.base = os.environ.get("REFER_SERVICES", "").rstrip("/")
        self._show_waiting = show_waiting
        self._session = requests.Session()
        self._session.headers["User-Agent"] = f"refer-bridge/{VERSION}"
        self._session.auth = lambda request: request  # Or a password in ~/.netrc would be sent.
        self._next_times: dict[str, float] = {}
        #: By host: why each of its latest requests was given up.
        self._failures: dict[str, list[str]] = {}

    def get(
        self,
        url: str,
        *,
        interval: float,
        accept: str = "*/*",
        is_overload: Callable[[Reply], bool] = lambda _: False,
        can_shrink: bool = False,
    ) -> Reply:
        """The reply at `url`. Its host is asked at most once in `interval` seconds.

        `is_overload` knows the replies that this service gives under load. With `can_shrink`, a
        `SlowError` is raised at once, so that the caller can ask for less.
        """
        for _ in range(MAX_REDIRECTS + 1):
            reply = self._get_patiently(_Request(url, interval, accept, is_overload, can_shrink))
            if reply.status not in _REDIRECTS:
                return reply
            url = _redirect_target(url, reply.location)
        raise ServiceError(
            f"{_host_of(url)} redirects more than the limit of {MAX_REDIRECTS} times"
        )

    def _get_patiently(self, request: _Request) -> Reply:
        """The reply to a request, which is tried again after a failure that may pass."""
        host, retry = _host_of(request.url), _RETRY
        failures = self._failures.setdefault(host, [])
        if len(failures) >= _MOST_FAILURES:
            raise ServiceError(failures[-1])
        while True:
            self._wait_for_turn(host)
            try:
                reply = self._get_in_time(request.url, request.accept)
                if request.is_overload(reply):
                    answer = f"status {reply.status}" if reply.status != 200 else "nothing"
                    raise _PassingError(f"{host} answered with {answer}")
            except _PassingError as error:
                if isinstance(error, SlowError) and request.can_shrink:
                    raise
                try:
                    retry = retry.increment(error=None if error.is_busy else error)
                except MaxRetryError:
                    failures.append(f"{error}, {len(retry.history) + 1} times")
                    raise ServiceError(failures[-1]) from error
                wait = max(request.interval, error.wait or retry.get_backoff_time() or FIRST_WAIT)
                self._show_waiting(f"{error}; trying again in {wait:.0f} s")
                self._next_times[host] = time.monotonic() + wait
            except ServiceError as error:
                failures += [str(error)] * _MOST_FAILURES
                raise
            else:
                failures.clear()
                self._next_times[host] = time.monotonic() + request.interval
                return reply

    def _wait_for_turn(self, host: str) -> None:
        time.sleep(max(self._next_times.get(host, 0) - time.monotonic(), 0))

    def _get_in_time(self, url: str, accept: str) -> Reply:
        """Ask in a thread, and give up after `MAX_SECONDS`. A timeout bounds only each wait."""
        outcomes: queue.SimpleQueue[Reply | Exception] = queue.SimpleQueue()

        def ask() -> None:
            try:
                outcomes.put(self._get_once(url, accept))
            except Exception as error:  # It is raised again below.
                outcomes.put(error)

        threading.Thread(target=ask, daemon=True).start()
        try:
            outcome = outcomes.get(timeout=MAX_SECONDS)
        except queue.Empty:
            raise SlowError(f"{_host_of(url)} gave no answer in {MAX_SECONDS:.0f} s") from None
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def _get_once(self, url: str, accept: str) -> Reply:
        host, address = (
            _host_of(url),
            f"{self.base}/{url.removeprefix('https://')}" if self.base else url,
        )
        try:
            with self._send(address, accept) as response:
                _require_answer(host, response)
                location = response.headers.get("Location", "")
                return Reply(response.status_code, _read_body(host, response), url, location)
        except requests.ConnectionError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):  # Any other error of TLS may pass.
                raise ServiceError(f"{host} has a certificate that cannot be trusted") from error
            raise _PassingError(f"{host} could not be reached") from error
        except (OSError, ValueError) as error:
            raise _PassingError(f"{host} gave a reply that was cut short or garbled") from error

    def _send(self, address: str, accept: str) -> requests.Response:
        """Send a request by the adapter, since the session would read a redirect's whole body."""
        session = self._session
        request = session.prepare_request(requests.Request("GET", address, {"Accept": accept}))
        settings: Any = session.merge_environment_settings(address, {}, True, None, None)
        return session.get_adapter(address).send(request, timeout=MAX_SECONDS + 1, **settings)


def _host_of(url: str) -> str:
    return urlsplit(url).netloc


def _redirect_target(url: str, location: str) -> str:
    """The address to which a reply from `url` redirects. It has to be `https`.

    Some agencies name a plain `http` address, which is then asked as that.
    """
    try:
        target = re.sub(r"\Ahttp://([^/]*?)(?::80)?(?=/|\Z)", r"https://\1", urljoin(url, location))
        is_safe = target.startswith("https://") and _host_of(target).isprintable() and location
    except ValueError:
        is_safe = False
    if not is_safe:
        raise ServiceError(f"{_host_of(url)} redirects to {quoted(location)}, which is not https")
    return target


def _require_answer(host: str, response: requests.Response) -> None:
    """Raise an error if a response says that the service is busy or has failed."""
    status = response.status_code
    if status != _TOO_MANY_REQUESTS and status < 500:
        return
    wait = _seconds_to_wait(response.headers.get("Retry-After", ""))
    if wait > MAX_WAIT:
        raise ServiceError(f"{host} asks us to wait {wait:.0f} s; try again later")
    if status == _TOO_MANY_REQUESTS:
        raise _PassingError(f"{host} said that we ask too often (429)", is_busy=True, wait=wait)
    raise _PassingError(f"{host} failed with status {status}", wait=wait)


def _seconds_to_wait(retry_after: str) -> float:
    """Read `Retry-After`, which is seconds or a date. If it is neither, the result is 0."""
    try:
        return _RETRY.parse_retry_after(retry_after)
    except (InvalidHeader, ValueError, OverflowError):
        return 0


def _read_body(host: str, response: requests.Response) -> bytes:
    body = bytearray()
    for chunk in response.iter_content(1 << 16):
        body += chunk
        if len(body) > MAX_BYTES:
            raise ServiceError(f"{host} sent more than the limit of {MAX_BYTES >> 20} MB")
    return bytes(body)


def require_success(reply: Reply) -> bytes:
    """The body of a reply whose status is 200."""
    if reply.status != 200:
        raise ServiceError(f"{_host_of(reply.url)} answered with status {reply.status}")
    return reply.body


def unreadable(reply: Reply) -> ServiceError:
    """The error for a reply that is not in the service's own format, such as a page of HTML."""
    return ServiceError(f"{_host_of(reply.url)} gave a reply that we cannot read")

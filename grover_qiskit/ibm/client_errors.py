"""Turning whatever IBM's client raises into one line that holds no credential."""

import logging
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from typing import TYPE_CHECKING

from grover_qiskit.errors import BackendError, GroverError

if TYPE_CHECKING:
    from qiskit_ibm_runtime import QiskitRuntimeService


_SAVE_ACCOUNT = "QiskitRuntimeService.save_account(token=..., overwrite=True)"
_CREDENTIAL = re.compile(r"\b(?:Bearer|apikey)[ =]\S+|\beyJ[\w-]+\.[\w-]+\.[\w-]*", re.IGNORECASE)
_MAX_LINE = 300


class NoAccountError(BackendError):
    """Neither a saved account nor the environment gives a token."""


class UnreachableError(BackendError):
    """No usable reply came, so the request may or may not have taken effect."""


class RateLimitError(BackendError):
    """IBM turned a request away for now."""


@contextmanager
def client_errors(action: str, service: "QiskitRuntimeService | None" = None) -> Iterator[None]:
    """Raise a :class:`BackendError` that starts ``Cannot {action}`` if the block fails.

    The cause is not chained: a server can echo a token, and tracebacks end up in bug reports.
    """
    # The client logs and warns with the servers' raw replies before it carries on or raises.
    warnings.filterwarnings("ignore", message="Unable to retrieve IBM Cloud access token")
    names = ("qiskit_runtime_service", "accounts.account")
    loggers = [logging.getLogger(f"qiskit_ibm_runtime.{name}") for name in names]

    def silence(_: logging.LogRecord) -> bool:
        return False

    for logger in loggers:
        logger.addFilter(silence)
    try:
        yield
    except GroverError:
        raise
    except Exception as error:
        raise _explain(error, action, service) from None
    finally:
        for logger in loggers:
            logger.removeFilter(silence)


def safe_line(text: object, service: "QiskitRuntimeService | None" = None) -> str:
    """Return text from IBM or its client as one short line with every token removed."""
    line = str(text)
    for token in _known_tokens(service):
        line = line.replace(token, "[hidden]")
    line = " ".join(_CREDENTIAL.sub("[hidden]", line).split()).strip("'\". ")
    line = "".join(filter(str.isprintable, line))
    return line if len(line) <= _MAX_LINE else line[: _MAX_LINE - 3] + "..."


def _known_tokens(service: "QiskitRuntimeService | None") -> list[str]:
    from qiskit_ibm_runtime import QiskitRuntimeService

    accounts = [{"token": os.environ.get("QISKIT_IBM_TOKEN")}]
    if service is not None:
        accounts.append(service.active_account() or {})
    # A damaged account file may be the very fault that is being reported.
    with suppress(Exception):
        accounts.extend(QiskitRuntimeService.saved_accounts().values())
    return [str(account["token"]) for account in accounts if account.get("token")]


def _explain(error: Exception, action: str, service: "QiskitRuntimeService | None") -> BackendError:
    from qiskit_ibm_runtime.accounts import AccountNotFoundError, InvalidAccountError

    if isinstance(error, AccountNotFoundError):
        return NoAccountError(
            f"Cannot {action}: no IBM Quantum account is saved. Run {_SAVE_ACCOUNT} once in "
            "Python, or set QISKIT_IBM_TOKEN."
        )
    causes = list(_causes(error))
    status = next(filter(None, map(_http_status, causes)), 0)
    # The client reports an outage during sign-in as a bad token, so the causes decide.
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or (not status and any(map(_is_network, causes))):
        return UnreachableError(
            f"Cannot {action}: IBM Quantum does not answer. Check the network, or try again "
            "later in case of an outage."
        )
    if status == HTTPStatus.TOO_MANY_REQUESTS:
        return RateLimitError(
            f"Cannot {action}: IBM's rate limit was reached. Wait a minute and try again."
        )
    if status == HTTPStatus.UNAUTHORIZED or (status and isinstance(error, InvalidAccountError)):
        return BackendError(
            f"Cannot {action}: IBM rejected the token. Create an API key at "
            f"quantum.cloud.ibm.com, then set QISKIT_IBM_TOKEN or run {_SAVE_ACCOUNT}."
        )
    replies = [getattr(cause, "response", None) for cause in causes]
    detail = next((reply.text for reply in replies if hasattr(reply, "text")), None)  # type: ignore[union-attr]
    return BackendError(
        f"Cannot {action}: {safe_line(detail or error, service)}. "
        "Check the account and the instance at quantum.cloud.ibm.com."
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def _http_status(error: BaseException) -> int:
    status = getattr(getattr(error, "response", error), "status_code", None)
    return status if isinstance(status, int) and status > 0 else 0


def _is_network(error: BaseException) -> bool:
    return type(error).__module__.partition(".")[0] in ("requests", "urllib3")

"""The guard is tried on mocks, so that nothing is contacted even if it is broken."""

import socket
from unittest.mock import Mock

import pytest

from tests.support.network_guard import NetworkGuard


def connection(kind=socket.SOCK_STREAM):
    return Mock(family=socket.AF_INET, type=kind)


@pytest.mark.parametrize("host", ["elsewhere.invalid", b"elsewhere.invalid", "192.0.2.1"])
def test_other_hosts_fail_the_test_even_if_the_refusal_is_swallowed(host):
    guard, real = NetworkGuard(), Mock()

    with pytest.raises(OSError, match="only use loopback"):
        guard.guard_lookup(real)(host, 443)
    with pytest.raises(OSError, match="only use loopback"):
        guard.guard_connect(real)(connection(), (host, 443))

    real.assert_not_called()
    with pytest.raises(AssertionError, match="tried to reach"):
        guard.verify()


@pytest.mark.parametrize("host", ["127.0.0.1", "::1", "localhost"])
def test_loopback_is_allowed(host):
    guard, real = NetworkGuard(), Mock()

    guard.guard_lookup(real)(host, 80)
    guard.guard_connect(real)(connection(), (host, 80))

    assert (real.call_count, guard.refused) == (2, [])


def test_a_probe_for_the_own_address_is_refused_but_forgiven():
    guard = NetworkGuard()

    with pytest.raises(OSError, match="only use loopback"):
        guard.guard_connect(Mock())(connection(socket.SOCK_DGRAM), ("192.0.2.1", 80))
    assert guard.refused == []


def test_every_test_runs_under_the_guard(network_guard, monkeypatch):
    monkeypatch.setattr("tests.support.network_guard._is_this_machine", lambda _: False)

    with socket.create_server(("127.0.0.1", 0)) as server, socket.socket() as client:
        with pytest.raises(OSError, match="only use loopback"):
            client.connect(server.getsockname())
        with pytest.raises(OSError, match="only use loopback"):
            socket.getaddrinfo(*server.getsockname())

    assert network_guard.refused == ["127.0.0.1"] * 2
    network_guard.refused.clear()

"""Stops a test from looking up or connecting to any host but this one."""

import ipaddress
import socket

__all__ = ["NetworkGuard"]

_LOOKUPS = ("getaddrinfo", "gethostbyname", "gethostbyname_ex", "gethostbyaddr")


class NetworkGuard:
    """Refuses other hosts, and remembers them because IBM's client swallows the refusals."""

    def __init__(self):
        self.refused = []

    def install(self, monkeypatch):
        for name in _LOOKUPS:
            monkeypatch.setattr(socket, name, self.guard_lookup(getattr(socket, name)))
        for name in ("connect", "connect_ex"):
            guarded = self.guard_connect(getattr(socket.socket, name))
            monkeypatch.setattr(socket.socket, name, guarded)

    def guard_lookup(self, lookup):
        def guarded(host, *args, **kwargs):
            self._check(host)
            return lookup(host, *args, **kwargs)

        return guarded

    def guard_connect(self, connect):
        def guarded(connection, address):
            if connection.family in (socket.AF_INET, socket.AF_INET6):
                # Dask and Jupyter "connect" a UDP socket to learn their own address. That sends
                # nothing, and they fall back to loopback when it is refused.
                self._check(address[0], remember=connection.type != socket.SOCK_DGRAM)
            return connect(connection, address)

        return guarded

    def verify(self):
        """Fail if anything was refused."""
        assert not self.refused, f"The test tried to reach {', '.join(self.refused)}."

    def _check(self, host, *, remember=True):
        name = host.decode() if isinstance(host, bytes) else host
        if _is_this_machine(name):
            return
        if remember:
            self.refused.append(name)
        raise OSError(f"Tests may only use loopback, not {name}.")


def _is_this_machine(host):
    if host in (None, "", "localhost", socket.gethostname()):
        return True
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified

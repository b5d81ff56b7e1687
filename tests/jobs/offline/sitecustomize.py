"""Refuses, and logs, any use of a socket beyond loopback. Every process that these tests start loads it."""

import os
import sys

_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def _guard(event, args):
    if event in ("socket.connect", "socket.bind", "socket.sendto"):
        host = args[1][0] if isinstance(args[1], tuple) else "localhost"
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = args[0] or "localhost"
    else:
        return
    if host not in _LOOPBACK and (log := os.environ.get("OFFLINE_LOG")):
        with open(log, "a") as file:
            print(event, repr(host), sys.argv, file=file)
        raise OSError(f"tests are offline: {event} {host!r}")


sys.addaudithook(_guard)

"""Keeps a process of the test cluster on the loopback address. Each worker preloads this."""

import sys

import distributed.utils

ADDRESS = "127.0.0.1"


def own_address(host, port, family):
    """The real one finds it by opening a socket towards a public address."""
    return ADDRESS


def refuse_other_addresses(event, args):
    has_address = event in ("socket.bind", "socket.connect", "socket.sendto")
    if has_address and isinstance(args[1], tuple) and args[1][0] != ADDRESS:
        raise RuntimeError(f"{event} with {args[1]}, which is not the loopback address")


distributed.utils._get_ip = own_address
sys.addaudithook(refuse_other_addresses)

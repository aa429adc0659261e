"""Modbus TCP servers on loopback. libmodbus takes the requests apart and makes the replies. This adds the quirks that a test asks for.

It takes one JSON request a line on standard input, and answers each with a line that begins with @.
"""

import ctypes
import json
import socket
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

ADDRESSES = 65536
MAX_FRAME = 260
WRITES = (5, 6, 15, 16)
ILLEGAL_FUNCTION = 1
ILLEGAL_ADDRESS = 2


class Mapping(ctypes.Structure):
    _fields_ = [
        ("sizes_and_starts", ctypes.c_int * 8),
        ("coil", ctypes.POINTER(ctypes.c_uint8)),
        ("discrete", ctypes.POINTER(ctypes.c_uint8)),
        ("input", ctypes.POINTER(ctypes.c_uint16)),
        ("holding", ctypes.POINTER(ctypes.c_uint16)),
    ]


modbus = ctypes.CDLL("libmodbus.so.5")
modbus.modbus_new_tcp.restype = ctypes.c_void_p
modbus.modbus_mapping_new.restype = ctypes.POINTER(Mapping)


@dataclass
class Unit:
    mapping: Any = field(default_factory=lambda: modbus.modbus_mapping_new(*[ADDRESSES] * 4))
    holes: list[int] = field(default_factory=list)
    lacks: list[int] = field(default_factory=list)
    silent: bool = False
    exception: int = 0
    delay_ms: int = 0


units: dict[int, Unit] = {}
requests: list[dict[str, Any]] = []
lock = threading.Lock()


def reply(context: ctypes.c_void_p, frame: Any, size: int) -> None:
    unit_id, function = frame[6], frame[7]
    first = frame[8] << 8 | frame[9]
    count = 1 if function in (5, 6) else frame[10] << 8 | frame[11]
    unit = units.get(unit_id, NO_UNIT)
    time.sleep(unit.delay_ms / 1000)
    with lock:
        exception = unit.exception
        if function in unit.lacks:
            exception = ILLEGAL_FUNCTION
        elif any(first <= hole < first + count for hole in unit.holes):
            exception = ILLEGAL_ADDRESS
        if exception and not unit.silent:
            modbus.modbus_reply_exception(context, frame, exception)
        elif not unit.silent:
            modbus.modbus_reply(context, frame, size, unit.mapping)
        is_written = function in WRITES and not exception and not unit.silent
        words = get("coil" if function in (5, 15) else "holding", unit_id, first, count) if is_written else []
        requests.append({"unit": unit_id, "function": function, "first": first, "count": count, "words": words})


def serve(connection: socket.socket) -> None:
    context = ctypes.c_void_p(modbus.modbus_new_tcp(b"127.0.0.1", 0))
    modbus.modbus_set_socket(context, connection.fileno())
    frame = (ctypes.c_uint8 * MAX_FRAME)()
    with connection:
        while (size := modbus.modbus_receive(context, frame)) >= 0:
            reply(context, frame, size)


def accept(listener: socket.socket) -> None:
    while True:
        threading.Thread(target=serve, args=(listener.accept()[0],), daemon=True).start()


def listen(port: int) -> None:
    threading.Thread(target=accept, args=(socket.create_server(("127.0.0.1", port)),), daemon=True).start()


def get(table: str, unit: int, first: int, count: int) -> list[int]:
    return list(getattr(units[unit].mapping.contents, table)[first : first + count])


def put(table: str, unit: int, first: int, words: list[int]) -> None:
    if unit not in units:
        units[unit] = Unit()
    for offset, word in enumerate(words):
        getattr(units[unit].mapping.contents, table)[first + offset] = word


def behave(unit: int, **quirks: Any) -> None:
    for name, value in quirks.items():
        setattr(units[unit], name, value)


def take_requests() -> list[dict[str, Any]]:
    taken = requests.copy()
    requests.clear()
    return taken


# As a gateway answers for a device that it cannot reach.
NO_UNIT = Unit(exception=11)
HANDLERS: dict[str, Callable[..., Any]] = {"listen": listen, "get": get, "put": put, "behave": behave, "requests": take_requests}

for line in sys.stdin:
    request = json.loads(line)
    with lock:
        result = HANDLERS[request["name"]](**(request["args"] or {}))
    print("@" + json.dumps({"result": result}), flush=True)

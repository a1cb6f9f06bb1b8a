"""The inputs on which programs of the suite `programs` run natively."""

import contextlib
import socket
import struct
import subprocess
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

# Linked into each program, so that its runs are quick and all alike. Whatever address a program names, even after a
# fault has changed it, its peer is the socket on its standard input.
SHIMS = """int dup2(int, int);
int __wrap_connect(int socket, const void *address, unsigned size) { return dup2(0, socket) < 0 ? -1 : 0; }
int __wrap_usleep(unsigned time) { return 0; }
long __wrap_time(long *time) { return time ? *time = 1 : 1; }
"""
# After its tests, DEBIE-1 would wait for a watchdog.
EXIT_AFTER_TESTS = """void __real_StartSystem(unsigned char), exit(int);
void __wrap_StartSystem(unsigned char task) { __real_StartSystem(task); exit(0); }
"""


@dataclass(frozen=True)
class Driver:
    arguments: list[str] = field(default_factory=list)
    files: dict[str, bytes] = field(default_factory=dict)
    """The one named `stdin` is the standard input."""
    talks_modbus: bool = False
    flags: list[str] = field(default_factory=list)
    """For the compiler."""
    options: list[str] = field(default_factory=list)
    """For ipsmp. A check that the unchanged program fails would end every execution before the seeded fault."""
    shims: str = SHIMS
    """C, in which `__wrap_NAME` takes the calls of NAME."""
    tries: int = 4
    """How many changes it tries in each of its turns. Those that are slow to build try fewer."""

    @contextlib.contextmanager
    def prepared(self, folder: Path) -> Iterator[int]:
        """Writes the files, and gives the standard input."""
        for name, contents in self.files.items():
            (folder / name).write_bytes(contents)
        if self.talks_modbus:
            ours, theirs = socket.socketpair()
            server = threading.Thread(target=serve_modbus, args=[ours])
            server.start()
            with theirs:
                yield theirs.fileno()
            server.join()
        elif "stdin" in self.files:
            with (folder / "stdin").open("rb") as file:
                yield file.fileno()
        else:
            yield subprocess.DEVNULL


def serve_modbus(peer: socket.socket) -> None:
    """A Modbus/TCP device whose coils and registers all read as 0. It hangs up on a request that it cannot parse."""
    with contextlib.suppress(OSError, ValueError, struct.error), peer, peer.makefile("rb") as requests:
        while True:
            transaction, _, length, unit = struct.unpack(">HHHB", requests.read(7))
            request = requests.read(length - 1)
            function, _, count = struct.unpack_from(">BHH", request)
            size = {1: (count + 7) // 8, 3: 2 * count, 23: 2 * count}.get(function)
            # The reply to a write repeats the start of the request.
            reply = request[:5] if size is None else bytes([function, size]) + bytes(size)
            peer.sendall(struct.pack(">HHHB", transaction, 0, len(reply) + 1, unit) + reply)


def der(tag: int, *parts: bytes) -> bytes:
    body = b"".join(parts)
    size = len(body).to_bytes(1 if len(body) < 256 else 2, "big")
    return bytes([tag]) + (size if len(body) < 128 else bytes([0x80 + len(size)]) + size) + body


def certificate() -> bytes:
    """An X.509 certificate of the right form. Its key and its signature are made up."""

    def sequence(*parts: bytes) -> bytes:
        return der(0x30, *parts)

    def named(identifier: str, *parts: bytes) -> bytes:
        return sequence(der(6, bytes.fromhex(identifier)), *parts)

    algorithm, critical = named("2a864886f70d01010b", der(5)), der(1, b"\xff")
    name = sequence(der(0x31, named("550406", der(0x13, b"FR"))), der(0x31, named("550403", der(0x0C, b"example"))))
    validity = sequence(der(0x17, b"200101000000Z"), der(0x18, b"20600101000000Z"))
    numbers = sequence(der(2, b"\x00" + b"\xc5" * 128), der(2, b"\x01\x00\x01"))
    key = sequence(named("2a864886f70d010101", der(5)), der(3, b"\x00", numbers))
    extensions = sequence(
        named("551d0e", der(4, der(4, bytes(range(20))))),
        named("551d23", der(4, sequence(der(0x80, bytes(range(20)))))),
        named("551d13", critical, der(4, sequence(critical))),
        named("551d0f", critical, der(4, der(3, b"\x01\x06"))),
        named("551d11", der(4, sequence(der(0x82, b"example.org")))),
    )
    version, serial = der(0xA0, der(2, b"\x02")), der(2, b"\x12\x34")
    signed = sequence(version, serial, algorithm, name, validity, name, key, der(0xA3, extensions))
    return sequence(signed, algorithm, der(3, b"\x00", b"\x5a" * 128))


def compressible() -> bytes:
    random = Random(0)
    words = [random.randbytes(random.randint(2, 30)) for _ in range(60)]
    return b"".join(random.choices(words, k=300)) + bytes(400) + random.randbytes(50)


DRIVERS = {
    "2048": Driver(files={"stdin": b"wasdxrnry" + bytes(Random(0).choices(b"wasd", k=400)) + b"qy" * 4}),
    "debie1": Driver(shims=SHIMS + EXIT_AFTER_TESTS, tries=2),
    "jsmn-tests": Driver(),
    "khash": Driver(),
    "modbus-client": Driver(talks_modbus=True),
    # On x86 it reads misaligned words on purpose.
    "quicklz-compress": Driver(
        ["in", "out"],
        {"in": compressible()},
        flags=["-fno-sanitize=alignment"],
        options=["--no-check=all", "--check=memory,shift,overflow,division"],
    ),
    "x509-parser": Driver(["in"], {"in": certificate() * 2 + b"\x30\x03ab"}, tries=2),
}

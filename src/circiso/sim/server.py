"""One simulated instrument on a loopback socket or a pseudo-terminal, with the link's faults."""

import os
import select
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from circiso.sim.instrument import Instrument

# A reply of this length carries a trace.
_BLOCK_BYTES = 200
_IDLE_S = 0.02


class Hangup(Exception):  # noqa: N818
    """The instrument drops the connection."""


class Conversation:
    def __init__(self, instrument: Instrument, send: Callable[[bytes], None]) -> None:
        self._instrument, self._send = instrument, send
        self._buffer = bytearray()
        self._late = b""

    def greet(self) -> None:
        with self._instrument.world.lock:
            greeting = self._instrument.greet()
        if greeting:
            self._send(greeting)

    def receive(self, data: bytes) -> None:
        instrument = self._instrument
        self._buffer += data
        while True:
            with instrument.world.lock:
                message = instrument.next_message(self._buffer)
                if message is None:
                    return
                late, self._late = self._late, b""
                reply = late + self._answer(message)
                wait_s, instrument.busy_until = instrument.busy_until - time.monotonic(), 0.0
            if wait_s > 0.0:
                time.sleep(wait_s)
            if reply:
                self._send(reply)

    def _answer(self, message: bytes) -> bytes:
        instrument, faults = self._instrument, self._instrument.world.faults
        faults.messages += 1
        reset = faults.strikes("power_reset")
        if reset:
            instrument.power_on()
        if reset or faults.strikes("dropped_link"):
            self._buffer.clear()
            raise Hangup
        reply = instrument.handle(message)
        if reply and faults.strikes("late_reply"):
            # It comes out with the next message, which is when it does harm.
            self._late = reply
            return b""
        if len(reply) > _BLOCK_BYTES:
            middle = len(reply) // 2
            if faults.strikes("cut_block"):
                return reply[:middle]
            if faults.strikes("garbled_block"):
                return reply[:middle] + b"\xff" * 24 + reply[middle + 24 :]
        return reply


class SocketServer:
    def __init__(self, instrument: Instrument, port: int = 0) -> None:
        self._instrument = instrument
        self._listener = socket.create_server(("127.0.0.1", port))
        self._port = self._listener.getsockname()[1]
        self.address = f"TCPIP0::127.0.0.1::{self._port}::SOCKET"
        self._clients: set[socket.socket] = set()
        self._closing = False
        self._thread = threading.Thread(target=self._accept, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        # Closing a listener does not wake its accept() everywhere; a caller does.
        with suppress(OSError):
            socket.create_connection(("127.0.0.1", self._port), timeout=1.0).close()
        self._thread.join()
        self._listener.close()
        for client in list(self._clients):
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def _accept(self) -> None:
        while True:
            client, _ = self._listener.accept()
            if self._closing:
                client.close()
                return
            self._clients.add(client)
            threading.Thread(target=self._serve, args=(client,), daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        with client, suppress(OSError, Hangup):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            conversation = Conversation(self._instrument, client.sendall)
            conversation.greet()
            while data := client.recv(1 << 16):
                conversation.receive(data)
        self._clients.discard(client)


class TerminalServer:
    """A serial port for VISA to open. POSIX only, so only tests ask for one."""

    def __init__(self, instrument: Instrument) -> None:
        import pty
        import tty

        self._instrument = instrument
        self._master, slave = pty.openpty()
        tty.setraw(slave)
        self.address = f"ASRL{os.ttyname(slave)}::INSTR"
        os.close(slave)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        os.close(self._master)

    def _send(self, data: bytes) -> None:
        os.write(self._master, data)

    def _serve(self) -> None:
        conversation = None
        while not self._closing.is_set():
            try:
                ready = select.select([self._master], [], [], _IDLE_S)[0]
                data = os.read(self._master, 1 << 16) if ready else b""
                if conversation is None:
                    conversation = Conversation(self._instrument, self._send)
                    conversation.greet()
                conversation.receive(data)
            except Hangup:
                continue  # a serial line has no connection to drop: the message is just lost
            except OSError:
                # Nobody has the port open.
                conversation = None
                self._closing.wait(_IDLE_S / 10.0)

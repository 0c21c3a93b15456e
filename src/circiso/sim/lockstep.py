"""A socket server that answers in its client's own thread, for instruments that take no time.

Waking a thread for each message costs more than the message does. The socket is as real as any.
"""

import select
import socket
import threading
from contextlib import suppress
from dataclasses import dataclass

from circiso.sim.instrument import Instrument
from circiso.sim.server import Conversation, Hangup

# How soon a client that does not call `serve` is answered.
_IDLE_S = 0.02
# The same while another does, whom each waking of the thread holds up.
_BUSY_S = 0.1


@dataclass
class _Client:
    conversation: Conversation
    unsent: bytearray


class LockstepServer:
    def __init__(self, instrument: Instrument, port: int = 0) -> None:
        self._instrument = instrument
        self._listener = socket.create_server(("127.0.0.1", port))
        self.address = f"TCPIP0::127.0.0.1::{self._listener.getsockname()[1]}::SOCKET"
        self._clients: dict[socket.socket, _Client] = {}
        self._lock, self._closing = threading.Lock(), threading.Event()
        self._served = False
        self._thread = threading.Thread(target=self._serve_others, daemon=True)
        self._thread.start()

    def serve(self) -> None:
        """For a client that has just written."""
        with self._lock:
            self._served = True
            # Nearly always there is one client, and its message has arrived.
            only = next(iter(self._clients)) if len(self._clients) == 1 else None
            if only is not None and not self._attend(only, readable=True):
                return
            while self._step(_IDLE_S):
                pass

    def close(self) -> None:
        self._closing.set()
        self._thread.join()
        for each in (self._listener, *self._clients):
            each.close()

    def _serve_others(self) -> None:
        served = False
        while not self._closing.wait(_BUSY_S if served else _IDLE_S):
            served, self._served = self._served, False
            if not served:
                with self._lock:
                    while self._step(0.0):
                        pass

    def _step(self, wait_s: float) -> bool:
        """True if a client came or went, or has more to say, so that a message may still wait."""
        behind = [each for each, client in self._clients.items() if client.unsent]
        readable, writable, _ = select.select([*self._clients, self._listener], behind, [], wait_s)
        again = False
        for each in {*readable, *writable}:
            if each is self._listener:
                self._accept()
                again = True
            else:
                again |= self._attend(each, readable=each in readable)
        return again

    def _attend(self, connection: socket.socket, *, readable: bool) -> bool:
        """True if a message may still wait."""
        try:
            return self._exchange(connection, readable)
        except BlockingIOError:
            return True
        except (OSError, Hangup):
            del self._clients[connection]
            connection.close()
            return True

    def _accept(self) -> None:
        with suppress(OSError):
            connection, _ = self._listener.accept()
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            connection.setblocking(False)
            unsent = bytearray()
            client = _Client(Conversation(self._instrument, unsent.extend), unsent)
            self._clients[connection] = client
            client.conversation.greet()
            self._exchange(connection, False)

    def _exchange(self, connection: socket.socket, readable: bool) -> bool:
        client, data = self._clients[connection], b""
        if readable:
            if not (data := connection.recv(1 << 16)):
                raise Hangup
            client.conversation.receive(data)
        if client.unsent:
            # What the socket cannot hold now goes once the client has read the rest.
            with suppress(BlockingIOError):
                del client.unsent[: connection.send(client.unsent)]
        return len(data) == 1 << 16

"""A client's socket, with the limits that amqtt does not set."""

import asyncio
import io
import socket
import time

from plantsim.live.limits import MAX_PACKET

MAX_BACKLOG = 2 * MAX_PACKET  # bytes that a client may leave unread
CONNECT_TIME = 10.0  # s


class Stream:
    """Stands in for amqtt's reader and writer. A client that is silent or stalled for too long is cut off."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._reader, self._writer = reader, writer
        writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._packet, self._size = io.BytesIO(), 0
        self._heard = time.monotonic()
        self._watch: asyncio.TimerHandle | None = None
        self.allow_silence(CONNECT_TIME)

    def allow_silence(self, seconds: float) -> None:
        """Cut the client off once nothing has come from it for this long, unless that is zero."""
        if self._watch:
            self._watch.cancel()
        if seconds:
            left = self._heard + seconds - time.monotonic()
            if left > 0:
                self._watch = asyncio.get_running_loop().call_later(left, self.allow_silence, seconds)
            else:
                self.abort()

    async def next_packet(self) -> bytes:
        """Take in a whole packet, for `read` to hand out."""
        await asyncio.sleep(0)  # amqtt handles a packet in a task, which must run before the next is read
        head = await self._reader.readexactly(2)
        while head[-1] & 0x80 and len(head) < 5:
            head += await self._reader.readexactly(1)
        length = sum((byte & 0x7F) << 7 * place for place, byte in enumerate(head[1:]))
        if length > MAX_PACKET:
            raise ConnectionResetError
        packet = head + await self._reader.readexactly(length)
        self._packet, self._size, self._heard = io.BytesIO(packet), len(packet), time.monotonic()
        return packet

    async def read(self, n: int) -> bytes:
        if n and self._packet.tell() == self._size:
            await self.next_packet()
        return self._packet.read(n)

    def write(self, data: bytes) -> None:
        if self._writer.transport.get_write_buffer_size() > MAX_BACKLOG:
            self.abort()
        if not self._writer.is_closing():
            self._writer.write(data)

    async def drain(self) -> None:
        """Never wait for a client: `write` bounds what it can leave behind."""

    async def close(self) -> None:
        self.allow_silence(0)
        self._writer.close()
        if self._writer.transport.get_write_buffer_size():
            asyncio.get_running_loop().call_later(CONNECT_TIME, self.abort)

    def abort(self) -> None:
        self._writer.transport.abort()

    def get_peer_info(self) -> tuple[str, int]:
        host, port, *_ = self._writer.get_extra_info("peername") or ("", 0)
        return host, port

    def get_ssl_info(self) -> None:
        return None

"""amqtt's broker, corrected.

Left alone, amqtt 0.12.1 sends a new client the retained messages of others' subscriptions, never times a
silent client out, queues without limit for a stalled one, raises a message's QoS to the subscription's, and
lets a client with the wrong password end another's session. So admitting and routing are done here.
"""

import asyncio
import hmac
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from amqtt.adapters import BufferReader
from amqtt.broker import Broker, RetainedApplicationMessage
from amqtt.mqtt.connack import NOT_AUTHORIZED, UNACCEPTABLE_PROTOCOL_VERSION, ConnackPacket
from amqtt.mqtt.connect import ConnectPacket
from amqtt.mqtt.protocol.broker_handler import BrokerProtocolHandler
from amqtt.utils import gen_client_id

from plantsim.live.broker.stream import Stream

SESSION_EXPIRY = 3600  # s
MAX_STORED = 1000  # messages for a persistent session that is away
_MQTT_311 = b"\x00\x04MQTT\x04"
_REFUSED = 0x80
_LISTENER = "default"


class _Inbox(asyncio.Queue[Any]):
    """Takes the place of a session's queue, so that messages are routed at once and in order."""

    def __init__(self, route: Callable[[Any], None]) -> None:
        super().__init__()
        self._route = route

    def put_nowait(self, item: Any) -> None:
        self._route(item)


class Server(Broker):  # type: ignore[misc]
    """An MQTT 3.1.1 broker for the plant whose topics are under `root`, and whose client id is secret."""

    def __init__(self, password: str | None, plant_id: str, root: str) -> None:
        listeners = {_LISTENER: {"type": "external"}}
        super().__init__({"listeners": listeners, "plugins": {}, "session_expiry_interval": SESSION_EXPIRY})
        self._password, self._plant_id, self._root = password, plant_id, root
        self._clients: dict[str, tuple[Stream, asyncio.Event]] = {}
        self._sending: set[asyncio.Task[None]] = set()

    async def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        """Serve one client until it leaves."""
        stream = Stream(reader, writer)
        try:
            with suppress(Exception):  # whatever a client sends, it ends only its own connection
                if connect := await self._admit(stream):
                    await self._serve(stream, connect)
        finally:
            await stream.close()

    async def hang_up(self) -> None:
        """Close every connection, once what is on its way has been passed on."""
        await asyncio.sleep(0.05)
        for stream, _ in list(self._clients.values()):
            await stream.close()

    async def _admit(self, stream: Stream) -> Any:
        packet = await stream.next_packet()
        refusal = UNACCEPTABLE_PROTOCOL_VERSION
        if _MQTT_311 in packet[:12]:
            connect, refusal = await ConnectPacket.from_stream(BufferReader(packet)), NOT_AUTHORIZED
            if not self._password or hmac.compare_digest(
                (connect.password or "").encode(), self._password.encode()
            ):
                return connect
        stream.write(ConnackPacket.build(0, refusal).to_bytes())
        return None

    async def _serve(self, stream: Stream, connect: Any) -> None:
        client_id = connect.client_id or gen_client_id()
        while earlier := self._clients.get(client_id):
            earlier[0].abort()
            await earlier[1].wait()
        gone = asyncio.Event()
        self._clients[client_id] = stream, gone
        stream.allow_silence(1.5 * connect.keep_alive)
        try:
            await self.external_connected(stream, stream, _LISTENER)
        finally:
            del self._clients[client_id]
            gone.set()

    async def _authenticate(self, session: Any, listener: Any) -> bool:
        return True  # `_admit` has checked the password

    async def _initialize_client_session(self, *connection: Any) -> tuple[Any, Any]:
        handler: BrokerProtocolHandler
        handler, session = await super()._initialize_client_session(*connection)
        session.keep_alive = 0  # the stream sees to that
        session.delivered_message_queue = _Inbox(self._received)
        handler.handle_subscribe = lambda packet: self._subscribe(handler, packet)
        return handler, session

    async def _subscribe(self, handler: Any, packet: Any) -> None:
        session, wanted = handler.session, packet.payload.topics
        granted = []
        for topic_filter, qos in wanted:
            self._del_subscription(topic_filter, session)  # a repeat replaces the earlier one
            granted.append(await self.add_subscription((topic_filter, qos), session))
        await handler.mqtt_acknowledge_subscription(packet.variable_header.packet_id, granted)
        for (topic_filter, _), qos in zip(wanted, granted, strict=True):
            for kept in self._retained_messages.values():
                if qos != _REFUSED and self._matches(kept.topic, topic_filter):
                    self._deliver(session, kept.topic, kept.data, min(qos, kept.qos or 0), retain=True)

    async def _publish_retained_messages_for_subscription(self, subscription: Any, session: Any) -> None:
        """amqtt calls this at each connection, for everyone's subscriptions. `_subscribe` does the job."""

    async def _publish_session_retained_messages(self, session: Any) -> None:
        while not session.retained_messages.empty():
            topic, data, qos = session.retained_messages.get_nowait()
            self._deliver(session, topic, data, qos, retain=False)

    async def _broadcast_message(self, session: Any, topic: str, data: bytes, qos: int | None = None) -> None:
        self._route(topic, data, qos or 0, retain=False)

    def _received(self, message: Any) -> None:
        topic = message.topic
        if message.retain and message.data:
            self._retained_messages[topic] = RetainedApplicationMessage(
                None, topic, message.data, message.qos
            )
        elif message.retain:
            self._retained_messages.pop(topic, None)
        self._route(topic, message.data, message.qos, message.retain)

    def _route(self, topic: str, data: bytes, qos: int, retain: bool) -> None:
        receivers: dict[str, tuple[Any, int]] = {}  # one copy each, however many of its filters match
        for topic_filter, subscribers in self._subscriptions.items():
            if self._matches(topic, topic_filter):
                for session, granted in subscribers:
                    if granted >= receivers.get(session.client_id, (None, 0))[1]:
                        receivers[session.client_id] = session, granted
        for session, granted in receivers.values():
            # As with MQTT 5's "retain as published", the plant can tell a retained command, and refuse it.
            flagged = retain and session.client_id == self._plant_id and topic != f"{self._root}/status"
            self._deliver(session, topic, data, min(qos, granted), flagged)

    def _deliver(self, session: Any, topic: str, data: bytes, qos: int, retain: bool) -> None:
        if topic == f"{self._root}/instructor" and session.client_id != self._plant_id:
            return  # it carries hidden faults and the token
        if session.transitions.state == "connected":
            self._send(self._get_handler(session).mqtt_publish(topic, data, qos, retain))
        elif qos and not session.clean_session and session.retained_messages.qsize() < MAX_STORED:
            session.retained_messages.put_nowait((topic, data, qos))

    def _send(self, publishing: Coroutine[Any, Any, Any]) -> None:
        async def send() -> None:
            with suppress(Exception):  # a client that does not acknowledge
                await publishing

        task = asyncio.create_task(send())
        self._sending.add(task)
        task.add_done_callback(self._sending.discard)

"""What keeps a message from being obeyed twice, and a flood from being obeyed at all."""

import hashlib
import time
from collections import OrderedDict
from concurrent.futures import Future

from plantsim.live.limits import BURST, RATE, REMEMBERED_IDS
from plantsim.live.mqtt.requests import Fields, Id, RequestError
from plantsim.simulation import Reply

FLOOD = f"too many messages: the limit is {RATE:g} a second"


class Throttle:
    """A token bucket."""

    def __init__(self) -> None:
        self._tokens, self._time = float(BURST), time.monotonic()

    def admit(self) -> bool:
        now = time.monotonic()
        self._tokens, self._time = min(self._tokens + (now - self._time) * RATE, BURST), now
        if self._tokens < 1:
            return False
        self._tokens -= 1
        return True


class Ledger:
    """Each topic's latest ids that were accepted, or wait for an answer. A refused id is free again."""

    def __init__(self) -> None:
        self._entries: OrderedDict[tuple[str, Id], tuple[bytes, Future[Reply]]] = OrderedDict()
        self._accepted: Future[Reply] = Future()  # shared, since a future weighs far more than an id
        self._accepted.set_result(Reply(True))

    def earlier(self, topic: str, id_: Id, fields: Fields) -> Future[Reply] | None:
        """The answer to this very message, if it has come before."""
        if (entry := self._entries.get((topic, id_))) is None:
            return None
        if entry[0] != _digest(fields):
            raise RequestError("this id has been used already, for a different message", "rejected")
        return entry[1]

    def open(self, topic: str, id_: Id, fields: Fields, answer: Future[Reply]) -> None:
        if id_ is not None:
            self._entries[topic, id_] = _digest(fields), answer
            if len(self._entries) > REMEMBERED_IDS:
                self._entries.popitem(last=False)

    def close(self, topic: str, id_: Id, answer: Reply) -> None:
        if entry := self._entries.get((topic, id_)):
            if answer:
                self._entries[topic, id_] = entry[0], self._accepted
            else:
                del self._entries[topic, id_]


def _digest(fields: Fields) -> bytes:
    return hashlib.blake2b(ascii(sorted(fields.items())).encode(), digest_size=8).digest()

"""Reading what clients send. Whatever it is, it ends as a request or as a reason."""

import json
from collections.abc import Collection
from typing import Any, Literal

from plantsim import units
from plantsim.live.limits import MAX_ID, MAX_MESSAGE, MAX_STEP_COMMANDS
from plantsim.live.mqtt.connection import Message
from plantsim.live.pacer import MAX_STEP
from plantsim.scenario.errors import unknown

Cause = Literal["malformed", "oversized", "retained", "flood", "token", "rejected"]
Id = str | int | None
Fields = dict[str, Any]


class RequestError(Exception):
    """A message that is refused before it gets to the plant."""

    def __init__(self, reason: str, cause: Cause = "malformed") -> None:
        super().__init__(reason)
        self.cause = cause


def check_size(message: Message) -> None:
    if len(message.payload) > MAX_MESSAGE:
        size = len(message.payload)
        raise RequestError(
            f"the message is too large: {size} bytes, and the limit is {MAX_MESSAGE}", "oversized"
        )


def check_not_retained(message: Message) -> None:
    if message.retain:
        raise RequestError("a retained message would be obeyed again at every reconnection", "retained")


def read_fields(message: Message, *, bare: bool = False) -> Fields:
    """A message's JSON object. With `bare`, anything else is taken for its `value`."""
    check_size(message)
    try:
        text = message.payload.decode("utf-8-sig").strip(" \t\r\n\0")
    except UnicodeDecodeError:
        raise RequestError("the message is not UTF-8 text") from None
    if not text:
        raise RequestError("the message is empty")
    if bare and text[0] not in '{["':
        return {"value": text}
    try:
        data = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise RequestError(
            f"the message is not JSON: {error.msg.lower()}, character {error.pos + 1}"
        ) from None
    except (ValueError, RecursionError):
        raise RequestError("the message is nested too deeply, or holds too long a number") from None
    if isinstance(data, dict):
        return data
    if bare:
        return {"value": data}
    raise RequestError("the message must be a JSON object")


def object_or_nothing(payload: bytes) -> Fields:
    """The JSON object in a message that needs no reply, and is ignored if it holds none."""
    try:
        return read_fields(Message("", payload))
    except RequestError:
        return {}


def take_id(fields: Fields) -> Id:
    id_ = fields.pop("id", None)
    if id_ is None or (type(id_) in (str, int) and len(str(id_)) <= MAX_ID):
        return id_  # type: ignore[no-any-return]
    raise RequestError(f"an id is a whole number, or text of up to {MAX_ID} characters")


def command_value(fields: Fields) -> object:
    _check_keys(fields, "value", ("value", "id"))
    return fields["value"]


def step(fields: Fields) -> tuple[float, Fields]:
    """A step's length in seconds, and its commands."""
    _check_keys(fields, "by", ("by", "commands", "id"))
    commands = {} if fields.get("commands") is None else fields["commands"]
    if not isinstance(commands, dict) or len(commands) > MAX_STEP_COMMANDS:
        raise RequestError(
            f"commands must be an object with up to {MAX_STEP_COMMANDS} targets and their values"
        )
    return step_length(fields, "by"), commands


def step_length(fields: Fields, key: str) -> float:
    try:
        if not isinstance(fields[key], str | int | float):
            raise ValueError("expected a time, such as '1 s'")
        seconds = units.parse(fields[key], "s")
    except ValueError as error:
        raise RequestError(f"{key}: {error}") from None
    if not 0 <= seconds <= MAX_STEP:
        raise RequestError(f"{key}: a step must be from 0 to {MAX_STEP:g} s")
    return seconds


def _check_keys(fields: Fields, needed: str, known: Collection[str]) -> None:
    for key in fields:
        if key not in known:
            raise RequestError(unknown(key, "a key of this message", known))
    if needed not in fields:
        raise RequestError(f"{needed} is missing")


def _without_repeats(pairs: list[tuple[str, Any]]) -> Fields:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise RequestError("the message gives a key twice")
    return fields

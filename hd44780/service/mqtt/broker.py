"""The one connection to the broker, and the fields that hang on it. paho's thread makes all callbacks."""

import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any

from ... import checks
from ...errors import NotSupportedError
from ...log import logger
from ..readings import Readings, Source
from .settings import MqttSettings
from .subscription import LARGEST, Subscription

try:
    from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
    from paho.mqtt.enums import CallbackAPIVersion
except ImportError:
    raise NotSupportedError(
        "[mqtt] needs paho-mqtt 2, which is the extra mqtt. Run 'pip install -U paho-mqtt'."
    ) from None

_KEEP_ALIVE = 15  # seconds
_SLOWEST_RETRY = 2  # seconds; paho may wait twice, and a try may take five
_SLOW = 0.002  # seconds for one payload, after which other threads get as long
_LONGEST_TOPIC = 1 << 16
_CHECK = "Check that it runs, and host, port and tls."


class _BoundedClient(Client):
    """paho gathers a whole packet, of up to 256 MB, and has no option against that."""

    def _sock_recv(self, bufsize: int) -> bytes:
        del self._in_packet["packet"][LARGEST + 2 * _LONGEST_TOPIC :]  # what stays is still too large
        return super()._sock_recv(min(bufsize, _LONGEST_TOPIC))


class Broker:
    def __init__(self, settings: MqttSettings) -> None:
        self.settings = settings
        self.state = Readings(Source("mqtt", None))  # for `hd44780 fields`
        self._fields: list[Subscription] = []
        self._handlers: dict[str, Callable[[bytes], None]] = {}  # by topic; they get no retained replay
        self._problem = ""  # while it is away
        self._is_explained = False  # why this try has failed
        self._closed = False
        # An id of its own, so that `hd44780 fields` or a Pi of the same name does not throw it off.
        client = self._client = _BoundedClient(CallbackAPIVersion.VERSION2, f"hd44780-{os.urandom(6).hex()}")
        client.suppress_exceptions = True  # or its thread would end
        client.on_pre_connect, client.on_connect = self._on_try, self._on_connect
        client.on_connect_fail, client.on_disconnect = self._on_no_answer, self._on_disconnect
        client.on_message = self._on_message
        client.reconnect_delay_set(1, _SLOWEST_RETRY)
        client.username_pw_set(settings.user, settings.password)
        if settings.tls:
            client.tls_set(settings.authority)
        client.connect_async(settings.host, settings.port, _KEEP_ALIVE)

    def follow(self, fields: list[Subscription]) -> None:
        """The first call starts the connection."""
        before, self._fields = self._fields, fields
        for topic in _topics(before) - _topics(fields) - self._handlers.keys():
            self._client.unsubscribe(topic)
        for field in (field for field in fields if field not in before):
            self._client.subscribe(field.source.target)  # even anew, for its retained value
            if self._problem:
                field.lose(self._problem)
        self._client.loop_start()

    def step(self, now: float) -> float:
        """At the end of each of the service's steps. Returns when it next needs one."""
        return math.inf

    def tell_of_key(self, key: str) -> None:
        """One that the service has got."""

    def close(self) -> None:
        """Its thread ends by itself, perhaps after a try that is under way."""
        self._closed = True
        self._client.disconnect()
        for field in self._fields:
            field.lose("The connection has been closed.")

    def _announce(self) -> None:
        """After each connect, once it has subscribed."""

    def _on_try(self, *_: Any) -> None:
        self._is_explained = False

    def _on_connect(self, client: Client, userdata: Any, flags: Any, reason: Any, properties: Any) -> None:
        if self._closed:
            client.disconnect()
        elif reason.is_failure:
            self._fail(f"refuses the login ({reason}). Check user and password_file.", is_news=True)
        else:
            self._problem = ""
            self.state.record("connected")
            for topic in _topics(self._fields) | self._handlers.keys():
                client.subscribe(topic)
            self._announce()

    def _on_no_answer(self, *_: Any) -> None:
        error = sys.exception()  # paho gives no reason, but calls this while it handles one
        is_distrusted = hasattr(error, "verify_message")
        fix = "Give its CA's file as tls, and its certificate's name as host." if is_distrusted else _CHECK
        self._fail(f"cannot be reached ({checks.printable(error)}). {fix}", is_news=is_distrusted)

    def _on_disconnect(self, *_: Any) -> None:
        if not self._is_explained:
            self._fail(f"has hung up. {_CHECK}")

    def _fail(self, problem: str, *, is_news: bool = False) -> None:
        """An outage is logged once, and again only if the user must then mend something."""
        if self._closed:
            return
        before, self._problem, self._is_explained = (
            self._problem,
            f"The broker {self.settings} {problem}",
            True,
        )
        if not before or (is_news and before != self._problem):
            logger().warning("%s It will be tried until it is back.", self._problem)
        self.state.record(None)
        self.state.note_error(self._problem)
        for field in self._fields:
            field.lose(self._problem)

    def _on_message(self, client: Client, userdata: Any, message: MQTTMessage) -> None:
        began, payload = time.thread_time(), bytes(message.payload)
        for field in self._fields:
            if topic_matches_sub(field.source.target, message.topic) and not self._closed:
                field.receive(payload)
        if not message.retain and (handle := self._handlers.get(message.topic)):
            handle(payload)
        if (spent := time.thread_time() - began) > _SLOW:
            time.sleep(spent)


def _topics(fields: list[Subscription]) -> set[str]:
    return {field.source.target for field in fields}

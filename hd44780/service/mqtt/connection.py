"""The one connection to the broker, and the fields that hang on it. paho's thread makes all callbacks."""

import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any

from ... import checks
from ...errors import ConfigError, NotSupportedError
from ...log import logger
from ..readings import Readings, Source
from ..receiver import Complaints
from .settings import MqttSettings
from .subscription import LARGEST_PAYLOAD, TOO_LARGE, Subscription

try:
    from paho.mqtt.client import Client, MQTTMessage, topic_matches_sub
    from paho.mqtt.enums import CallbackAPIVersion
except ImportError:
    raise NotSupportedError(
        "[mqtt] needs paho-mqtt 2, which is the extra mqtt. Run 'pip install -U paho-mqtt'."
    ) from None

# Seconds. A try may last as long as the keep-alive, and the next must come within ten.
_KEEP_ALIVE, _SLOWEST_RETRY = 7, 2
_SLOW = 0.002  # seconds for one payload, after which other threads get as long
_READ = 1 << 16  # bytes
_REFUSED = "refuses the login"
_CHECK = "Check that it runs, and host, port and tls."


class _BoundedClient(Client):
    """paho gathers a whole packet, of up to 256 MB, and has no option against that."""

    def _sock_recv(self, bufsize: int) -> bytes:
        # Enough stays, behind the longest topic, for the payload still to count as too large.
        del self._in_packet["packet"][2 * LARGEST_PAYLOAD :]
        return super()._sock_recv(min(bufsize, _READ))


class Connection:
    def __init__(self, settings: MqttSettings) -> None:
        self.settings = settings
        self.state = Readings(Source("mqtt", None))  # for `hd44780 fields`
        self._fields: list[Subscription] = []
        self._handlers: dict[str, Callable[[bytes], None]] = {}  # by topic; they get no retained replay
        self.problem = ""  # while it is away
        self._closed = False
        self._complaints = Complaints()
        # An id of its own, so that `hd44780 fields` or a Pi of the same name does not throw it off.
        client = self._client = _BoundedClient(CallbackAPIVersion.VERSION2, f"hd44780-{os.urandom(6).hex()}")
        client.suppress_exceptions = True  # or its thread would end
        client.on_connect = self._on_connect
        client.on_connect_fail, client.on_disconnect = self._on_no_answer, self._on_disconnect
        client.on_message = self._on_message
        client.reconnect_delay_set(1, _SLOWEST_RETRY)
        client.username_pw_set(settings.user, settings.password)
        if settings.tls:
            client.tls_set(settings.ca_file)
        client.connect_async(settings.host, settings.port, _KEEP_ALIVE)

    def subscribe(self, fields: list[Subscription]) -> None:
        """The first call starts the connection."""
        before, self._fields = self._fields, fields
        for topic in _topics(before) - _topics(fields) - self._handlers.keys():
            self._client.unsubscribe(topic)
        for field in (field for field in fields if field not in before):
            self._client.subscribe(field.source.target)  # even anew, for its retained value
            if self.problem:
                field.on_broker_lost()
        self._client.loop_start()

    def step(self, now: float) -> float:
        """At the end of each of the service's steps. Returns when it next needs one."""
        return math.inf

    def tell_of_key(self, key: str) -> None:
        """For each key that reaches the service while no menu is open."""

    def close(self) -> None:
        """Its thread ends by itself, perhaps after a try that is under way."""
        self._closed = True
        self._client.disconnect()
        for field in self._fields:
            field.on_broker_lost()

    def _announce(self) -> None:
        """After each connect, once it has subscribed."""

    def _on_connect(self, client: Client, userdata: Any, flags: Any, reason: Any, properties: Any) -> None:
        if self._closed:
            client.disconnect()
        elif reason.is_failure:
            self._fail(f"{_REFUSED} ({reason}). Check user and password_file.", is_news=True)
        else:
            logger().info("The broker %s is connected.", self.settings)
            self.problem = ""
            self._complaints.clear()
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
        if _REFUSED not in self.problem:
            self._fail(f"has hung up, or does not answer. {_CHECK}")

    def _fail(self, problem: str, *, is_news: bool = False) -> None:
        """An outage is logged once, and again only if the user must then mend something."""
        if self._closed:
            return
        before, self.problem = self.problem, f"The broker {self.settings} {problem}"
        if not before or (is_news and before != self.problem):
            logger().warning("%s It will be tried until it is back.", self.problem)
        self.state.record(None)
        self.state.note_error(self.problem)
        for field in self._fields:
            field.on_broker_lost()

    def _on_message(self, client: Client, userdata: Any, message: MQTTMessage) -> None:
        began = time.thread_time()
        try:
            self._deliver(message.topic, bytes(message.payload), is_replay=message.retain)
        except Exception as error:
            self.state.note_error(problem := f"What came on {checks.echo(message.topic)} is ignored: {error}")
            self._complaints.log(checks.printable(problem))
        if (spent := time.thread_time() - began) > _SLOW:
            time.sleep(spent)

    def _deliver(self, topic: str, payload: bytes, *, is_replay: bool) -> None:
        for field in self._fields:
            if topic_matches_sub(field.source.target, topic) and not self._closed:
                field.receive(payload, is_replay=is_replay)
        # An empty payload only clears a retained one.
        if (handle := self._handlers.get(topic)) and payload.strip() and not is_replay:
            if len(payload) > LARGEST_PAYLOAD:
                raise ConfigError(TOO_LARGE)
            handle(payload)


def _topics(fields: list[Subscription]) -> set[str]:
    return {field.source.target for field in fields}

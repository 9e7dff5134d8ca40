"""The display on the broker: its messages, its light and its keys."""

import json
import math
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from ...display.display import Display, engine_of
from ...display.keys import keys_from
from ...display.picture import Backlight, Picture, as_rgb, layers
from ...errors import ConfigError
from ...transport.hardware import light_mode_of
from ..pace import Pace
from ..receiver import Complaints
from . import payloads
from .broker import Broker
from .settings import MqttSettings
from .subscription import LARGEST, TOO_LARGE

_MOST_MESSAGES = 8
_REST = 0.1  # seconds after showing what has arrived, so that a flood leaves time for keys and guests
_FAREWELL = 0.5  # seconds that `offline` gets to leave


class Device(Broker):
    """paho's thread only gathers what arrives. The service's `step` brings it to the display."""

    def __init__(self, settings: MqttSettings, lcd: Display, pace: Pace) -> None:
        super().__init__(settings)
        self._lcd, self._engine, self._pace = lcd, engine_of(lcd), pace
        self._prefix = f"hd44780/{settings.name}/"
        self._light_mode = None if self._engine.options.profile.is_oled else light_mode_of(lcd.transport)
        self._last_lit: Backlight = True
        self._published_light: Backlight | None = None
        self._lock = threading.Lock()  # for the next two
        self._inbox = Picture(())  # only its layers
        self._light_command: dict[str, Any] = {}
        self._rests_until = -math.inf
        self._complaints = Complaints()
        own = {"online": self._deny_offline, "message": self._gather_message}
        own |= {"light/set": self._gather_light} if self._light_mode else {}
        for topic, handle in own.items():
            self._handlers[self._prefix + topic] = partial(self._checked, topic, handle)
        self._handlers["homeassistant/status"] = lambda payload: (
            self._announce() if payload == b"online" else None
        )
        self._client.will_set(f"{self._prefix}online", "offline", retain=True)

    def step(self, now: float) -> float:
        if any(as_rgb(self._engine.picture.backlight)):
            self._last_lit = self._engine.picture.backlight
        if (self._inbox.layers or self._light_command) and now >= self._rests_until:
            self._engine.despite_outage(self._show_what_has_arrived)
            self._rests_until = self._pace.clock() + _REST
        if self._light_mode and (light := layers.light(self._engine.picture)) != self._published_light:
            self._published_light = light
            self._publish("light", json.dumps(payloads.light_state(light, self._light_mode)), retain=True)
        return self._rests_until if self._inbox.layers or self._light_command else math.inf

    def tell_of_key(self, key: str) -> None:
        self._publish("key", json.dumps({"event_type": key}))

    def close(self) -> None:
        self._closed = True
        with suppress(RuntimeError, ValueError):  # it is not connected
            self._publish("online", "offline", retain=True).wait_for_publish(_FAREWELL)
        super().close()

    def _publish(self, topic: str, payload: str, *, retain: bool = False) -> Any:
        return self._client.publish(self._prefix + topic, payload, retain=retain)

    def _announce(self) -> None:
        """Home Assistant's message is not retained, or it would outlive the display."""
        if self.settings.home_assistant:
            size, keys = (self._lcd.cols, self._lcd.rows), keys_from(self._engine.keys.wired)
            topic, device = payloads.discovery(self.settings.name, self._prefix, size, self._light_mode, keys)
            self._client.publish(topic, json.dumps(device))
        self._deny_offline(b"offline")
        self._published_light = None
        self._pace.wake()

    def _deny_offline(self, payload: bytes) -> None:
        """After a power cut, the old connection's will can come after the new one has begun."""
        if payload == b"offline" and not self._closed:
            self._publish("online", "online", retain=True)

    def _checked(self, topic: str, handle: Callable[[bytes], None], payload: bytes) -> None:
        try:
            if len(payload) > LARGEST:
                raise ConfigError(TOO_LARGE)
            if payload.strip():  # an empty one only clears a retained one
                handle(payload)
        except ConfigError as error:
            self.state.note_error(problem := f"What came on {self._prefix}{topic} is ignored: {error}")
            self._complaints.log(problem)

    def _gather_message(self, payload: bytes) -> None:
        size, now = (self._lcd.cols, self._lcd.rows), self._engine.scheduler.clock()
        message = payloads.message_from(payload, size, now)
        with self._lock:
            was_empty, self._inbox = not self._inbox.layers, _trimmed(layers.with_layer(self._inbox, message))
        if was_empty:
            self._pace.wake()

    def _gather_light(self, payload: bytes) -> None:
        command = payloads.light_command(payload)
        with self._lock:
            self._light_command = self._light_command | command
        self._pace.wake()

    def _show_what_has_arrived(self) -> None:
        with self._lock:
            messages, self._inbox = self._inbox.layers, Picture(())
            command, self._light_command = self._light_command, {}
        with self._lcd.batch():
            for message in messages:
                self._engine.post(message)
            self._engine.edit_layers(_trimmed)
            if command and self._light_mode:
                self._engine.override_light(payloads.light_after(command, self._last_lit, self._light_mode))
                self._published_light = None  # Home Assistant waits for an answer, even if nothing changes


def _trimmed(picture: Picture) -> Picture:
    """Of MQTT's messages, the oldest of the lowest priority go. One that only takes another back stays."""
    ours = [layer for layer in picture.layers if layer.sender is payloads.SENDER and layer.ends > layer.began]
    return layers.without_layers(picture, ours[:-_MOST_MESSAGES].__contains__)

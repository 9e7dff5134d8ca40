"""The display on the broker: its messages, its light and its keys."""

import json
import math
import threading
from contextlib import suppress
from typing import Any

from ...display.display import Display, engine_of
from ...display.keys import keys_from
from ...display.picture import Backlight, Picture, as_rgb, layers
from ...transport.hardware import light_mode_of
from ..pace import Pace
from . import payloads
from .connection import Connection
from .settings import MqttSettings

_MOST_MESSAGES = 8
_REST = 0.1  # seconds after showing what has arrived, so that a flood leaves time for keys and guests
_FAREWELL = 0.5  # seconds that `offline` gets to leave


class DisplayConnection(Connection):
    """paho's thread only gathers what arrives. The service's `step` brings it to the display."""

    def __init__(self, settings: MqttSettings, lcd: Display, pace: Pace) -> None:
        super().__init__(settings)
        self._lcd, self._engine, self._pace = lcd, engine_of(lcd), pace
        self._prefix = f"hd44780/{settings.name}/"
        self._light_mode = None if self._engine.options.profile.is_oled else light_mode_of(lcd.transport)
        self._last_lit: Backlight = True
        self._published_light: Backlight | None = None
        self._lock = threading.Lock()  # for the next two, and for the end
        self._inbox = Picture(())  # only its layers
        self._wanted_light: Backlight | None = None
        self._rests_until = -math.inf
        self._handlers["homeassistant/status"] = self._answer_birth
        self._handlers[f"{self._prefix}online"] = self._correct_late_will
        self._handlers[f"{self._prefix}message"] = self._gather_message
        if self._light_mode:
            self._handlers[f"{self._prefix}light/set"] = self._gather_light
        self._client.will_set(f"{self._prefix}online", "offline", retain=True)

    def step(self, now: float) -> float:
        if self._wanted_light is None and any(as_rgb(self._engine.picture.backlight)):
            self._last_lit = self._engine.picture.backlight
        if (self._inbox.layers or self._wanted_light is not None) and now >= self._rests_until:
            self._engine.despite_outage(self._show_what_has_arrived)
            self._rests_until = self._pace.clock() + _REST
        if self._light_mode and (light := layers.light(self._engine.picture)) != self._published_light:
            self._published_light = light
            self._publish("light", json.dumps(payloads.light_state(light, self._light_mode)), retain=True)
        return self._rests_until if self._inbox.layers or self._wanted_light is not None else math.inf

    def tell_of_key(self, key: str) -> None:
        self._publish("key", json.dumps({"event_type": key}))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        with suppress(RuntimeError, ValueError):  # it is not connected
            self._publish("online", "offline", retain=True).wait_for_publish(_FAREWELL)
        super().close()

    def _publish(self, topic: str, payload: str, *, retain: bool = False) -> Any:
        return self._client.publish(self._prefix + topic, payload, retain=retain)

    def _announce(self) -> None:
        """The discovery message is not retained, or it would outlive the display."""
        if self.settings.home_assistant:
            size, keys = (self._lcd.cols, self._lcd.rows), keys_from(self._engine.keys.wired)
            topic, device = payloads.discovery(self.settings.name, self._prefix, size, self._light_mode, keys)
            self._client.publish(topic, json.dumps(device))
        self._say_online()
        self._published_light = None
        self._pace.wake()

    def _say_online(self) -> None:
        with self._lock:
            if not self._closed:
                self._publish("online", "online", retain=True)

    def _answer_birth(self, payload: bytes) -> None:
        if payload == b"online":
            self._announce()

    def _correct_late_will(self, payload: bytes) -> None:
        """After a power cut, the old connection's will can come after the new one has begun."""
        if payload == b"offline":
            self._say_online()

    def _gather_message(self, payload: bytes) -> None:
        size, now = (self._lcd.cols, self._lcd.rows), self._engine.scheduler.clock()
        message = payloads.message_from(payload, size, now)
        with self._lock:
            was_empty, self._inbox = not self._inbox.layers, _trimmed(layers.with_layer(self._inbox, message))
        if was_empty:
            self._pace.wake()

    def _gather_light(self, payload: bytes) -> None:
        light = payloads.light_from(payload, self._last_lit, self._light_mode or "")
        with self._lock:
            self._wanted_light, self._last_lit = light, light if any(as_rgb(light)) else self._last_lit
        self._pace.wake()

    def _show_what_has_arrived(self) -> None:
        with self._lock:
            messages, self._inbox = self._inbox.layers, Picture(())
            light, self._wanted_light = self._wanted_light, None
        with self._lcd.batch():
            for message in messages:
                self._engine.post(message)
            self._engine.edit_layers(_trimmed)
            if light is not None:
                self._engine.override_light(light)
                self._published_light = None  # Home Assistant waits for an answer, even if nothing changes


def _trimmed(picture: Picture) -> Picture:
    """Of MQTT's messages, the oldest of the lowest priority go. One of no seconds does not count."""
    ours = [layer for layer in picture.layers if layer.sender is payloads.SENDER and layer.ends > layer.began]
    surplus = ours[:-_MOST_MESSAGES]
    return layers.without_layers(picture, lambda layer: layer in surplus)

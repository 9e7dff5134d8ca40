"""A display that runs in real time and claims a node, as real ones do. The node is a plain file."""

import time

from hd44780.opening.kinds import KINDS, Kind
from hd44780.sim import Simulator
from hd44780.transport.claim import Claim, Place
from hd44780.transport.hardware import HardwareTransport


class Bus:
    def __init__(self, node, offset):
        self.claim = Claim(node, {offset: "The display"})
        self.close = self.claim.close


class OnANode(HardwareTransport):
    _light_mode = "onoff"
    width, node, glass, away = 4, None, None, False

    def __init__(self, *, address=0x27):
        super().__init__()
        self._own(Bus(str(self.node), int(address)))
        self._set_light = self.glass.set_backlight

    @classmethod
    def _places(cls, wiring):
        return [Place(str(cls.node), int(wiring.get("address", 0x27)))]

    def _reset(self):
        if self.away:
            raise OSError("unplugged")

    def _send(self, steps, enable):
        self._reset()
        self.glass.send(steps, enable)


def install(monkeypatch, folder, size=(16, 2), **model):
    """Makes `node` a kind, and the default one. Returns its glass."""
    (node := folder / "node").touch()
    monkeypatch.setitem(KINDS, "node", Kind("real_time:OnANode"))
    monkeypatch.setattr(OnANode, "node", node)
    monkeypatch.setattr(OnANode, "glass", Simulator(*size, **model))
    monkeypatch.setattr(OnANode, "width", OnANode.glass.width)
    monkeypatch.setenv("HD44780_DEVICE", "node,size={}x{}".format(*size))
    return OnANode.glass


def soon(condition):
    give_up = time.monotonic() + 20
    while not condition() and time.monotonic() < give_up:
        time.sleep(0.002)
    return condition()

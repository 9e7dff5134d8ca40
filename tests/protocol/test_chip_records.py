"""What is remembered of a transport's chip goes with the transport."""

import gc

from hd44780 import Controller, Display
from hd44780.transport import Transport


class Recorder(Transport):
    def send(self, steps, enable):
        self.wait = steps[-1].wait


def test_a_new_transport_does_not_inherit_the_pace_of_one_that_is_gone():
    old = [Display(Recorder(), 8, 1, slow=100) for _ in range(100)]
    del old
    gc.collect()
    new = [Recorder() for _ in range(2000)]  # so many that some get an old one's place in memory
    for transport in new:
        Controller(transport).write(b"x")
    assert max(transport.wait for transport in new) < 100e-6

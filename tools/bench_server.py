"""`make bench`: `hd44780 serve` in real time, and LCDd and mosquitto if they are installed. Linux only.

Ours drives a stand-in backpack that takes its true time at 100 kHz. LCDd cannot be given that bus, so it runs
its text driver, and its times lack the wire's. Both report each picture on their standard output.
"""

import os
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import psutil

OURS = """
import os, sys, time
from hd44780 import connect
from hd44780.cli import main
from hd44780.service import running

class Backpack:
    def i2c_rdwr(self, *messages):
        time.sleep(sum(len(message) + 1 for message in messages) * 9 / 100_000)

def on_a_backpack(*_, **__):
    lcd = connect("pcf8574,size=20x4,address=0x3f,hz=100000,repair_every=off", bus=Backpack())
    send = lcd.transport.send
    lcd.transport.send = lambda *update: (send(*update), os.write(1, b"sent"))
    return lcd

running.connect = on_a_backpack
main(["-d", "sim,repair_every=off", "serve", "--listen", sys.argv[1]])
"""
LCDD = """
[server]
DriverPath={drivers}/
Driver=text
Bind=127.0.0.1
Port={port}
Foreground=yes
ServerScreen=no
Heartbeat=off
[text]
Size=20x4
"""
_IDLE = 5  # seconds


def measure(command, port, sign_of):
    """`sign_of(text)` is what the server prints once it shows that text."""
    with subprocess.Popen(command, 0, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            with reach(port) as client:
                client.sendall(b"hello\nscreen_add s\nscreen_set s -heartbeat off -priority foreground\n")
                client.sendall("".join(f"widget_add s w{row} string\n" for row in range(4)).encode())
                times = [median(latencies(server, client, sign_of, *size)) for size in ((1, 1), (20, 4))]
                process = psutil.Process(server.pid)
                before = wake_ups(process)
                drain(server, _IDLE)
                return *times, (wake_ups(process) - before) / _IDLE, process.memory_info().rss / 1e6
        finally:
            server.terminate()


def latencies(server, client, sign_of, cols, rows):
    for letter in "abcdefghijklmnopqrstu":
        drain(server, 0.1 + ord(letter) % 7 / 50)  # uneven, so as not to fall in step with a server's frames
        text, output, began = letter.upper() * cols, b"", time.perf_counter()
        client.sendall("".join(f"widget_set s w{row} 1 {row + 1} {text}\n" for row in range(rows)).encode())
        while sign_of(text) not in output:
            output += server.stdout.read(1 << 16) or sys.exit("The server has ended.")
        yield (time.perf_counter() - began) * 1000


def reach(port):
    for _ in range(100):
        time.sleep(0.1)
        if (client := socket.socket()).connect_ex(("127.0.0.1", port)) == 0:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return client
        client.close()
    sys.exit("The server did not start.")


def drain(server, seconds):
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0 and select.select([server.stdout], [], [], left)[0]:
        server.stdout.read(1 << 16)


def wake_ups(process):
    return sum(psutil.Process(thread.id).num_ctx_switches().voluntary for thread in process.threads())


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def mqtt_latency(mosquitto):
    """From a message's publishing to the end of a redraw."""
    from paho.mqtt.client import CallbackAPIVersion, Client

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        port, file = free_port(), Path(folder, "lcd.toml")
        Path(folder, "broker").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\nlog_dest none\n")
        file.write_text(f'[[page]]\nlines = []\n[mqtt]\nhost = "127.0.0.1"\nport = {port}\nname = "x"\n')
        file.chmod(0o644)
        os.environ["HD44780_CONFIG"] = str(file)
        for command in ([mosquitto, "-c", f"{folder}/broker"], [sys.executable, "-c", OURS, "0"]):
            server = stack.enter_context(subprocess.Popen(command, 0, stdout=subprocess.PIPE))
            stack.callback(server.terminate)
            reach(port).close()
        (client := Client(CallbackAPIVersion.VERSION2)).connect("127.0.0.1", port)
        client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        drain(server, 2)
        times = []
        for letter in "ABCDEFGHIJKLMNOPQRSTU":
            drain(server, 0.2 + ord(letter) % 7 / 50)
            began = time.perf_counter()
            client.publish("hd44780/x/message", letter * 80)
            server.stdout.read(1 << 16)
            times.append((time.perf_counter() - began) * 1000)
        return median(times), max(times)


def main():
    os.environ["HD44780_CONFIG"] = os.devnull
    row = "| {} | {:.1f} | {:.1f} | {:.1f} | {:.0f} |".format
    print("\n| Server | One cell, ms | Full screen, ms | Wake-ups a second | MB |\n|---|--:|--:|--:|--:|")
    port = free_port()
    print(row("hd44780", *measure([sys.executable, "-c", OURS, str(port)], port, lambda text: b"sent")))
    if lcdd := shutil.which("LCDd"):
        driver = next(Path(lcdd).resolve().parents[1].glob("lib/**/lcdproc/text.so"))
        with tempfile.NamedTemporaryFile("w") as config:
            print(LCDD.format(drivers=driver.parent, port=(port := free_port())), file=config, flush=True)
            command = ["stdbuf", "-o0", lcdd, "-c", config.name]
            print(row("LCDd, without the wire", *measure(command, port, lambda text: b"|" + text.encode())))
    if mosquitto := shutil.which("mosquitto"):
        print(
            "\nAn MQTT message to a full screen: {:.0f} ms, at worst {:.0f}".format(*mqtt_latency(mosquitto))
        )


if __name__ == "__main__":
    main()

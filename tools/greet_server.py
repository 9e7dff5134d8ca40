"""For `make wheel-check`: starts `hd44780 serve` on a free port, and says hello as a client would."""

import socket
import subprocess
import sys
import time

with socket.create_server(("127.0.0.1", 0)) as probe:
    address = probe.getsockname()
with subprocess.Popen(
    [sys.executable, "-m", "hd44780", "-d", "sim", "serve", "--listen", str(address[1])]
) as server:
    try:
        while server.poll() is None and (client := socket.socket()).connect_ex(address):
            time.sleep(0.1)
        client.settimeout(20)
        client.sendall(b"hello\n")
        print(answer := client.recv(200).decode().strip())
    finally:
        server.terminate()
sys.exit(not answer.startswith("connect LCDproc"))

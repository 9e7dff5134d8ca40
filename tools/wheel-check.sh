#!/bin/sh
# Installs the package outside the checkout with no compiler, then runs its commands and a user's test.
# It installs a wheel built here, or the requirement given, such as "git+file://$PWD".
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
unset HD44780_DEVICE
export HD44780_CONFIG=/dev/null CC=false PIP_DISABLE_PIP_VERSION_CHECK=1

"${PYTHON:-python3}" -m venv venv
if [ $# -eq 0 ]; then
    mkdir source
    cp -R "$root/hd44780" "$root/pyproject.toml" "$root/README.md" "$root/LICENSE" source
    venv/bin/pip wheel -q --no-deps ./source
    set -- ./*.whl
fi
venv/bin/pip install -q "$1" psutil pytest
venv/bin/hd44780 print "Łódź 21 °C" | grep "Łódź 21 °C"
venv/bin/hd44780 simulate "$root/examples/hello_pcf8574.py" | grep "Hello, world!"
venv/bin/hd44780 status --once --line "Up {uptime}" | grep "Up [0-9]"
venv/bin/hd44780 -d sim watch 2>&1 | grep "Nobody shares"
venv/bin/python "$root/tools/greet_server.py"
ls venv/lib/*/site-packages/hd44780/py.typed >/dev/null
cp "$root"/examples/test_*.py "$root/examples/thermostat.py" .
venv/bin/pytest -q

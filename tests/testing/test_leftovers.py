"""Nothing that a script has begun outlasts its run, or gets at a real device."""

import logging
import os
import re
import signal
import subprocess
import sys

import pytest

from hd44780.cli import main


@pytest.mark.skipif(os.name != "posix", reason="needs signal.alarm")
def test_variables_logging_and_alarms_are_restored(glass, run_on_glass, tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import hd44780, logging, os, signal\n"
        "os.environ['LEFT'] = 'over'; logging.basicConfig(force=True, level=1); signal.alarm(500)\n"
        "hd44780.connect().show('ran')"
    )
    before = (logging.root.level, logging.root.handlers.copy(), None)
    run_on_glass(script)
    assert glass.shows("ran") and signal.getitimer(signal.ITIMER_REAL)[0] < 400
    assert (logging.root.level, logging.root.handlers, os.environ.get("LEFT")) == before


def test_a_thread_that_outlives_a_failed_script_keeps_its_stand_ins(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import threading\n"
        "def late():\n"
        "    threading.main_thread().join(); import smbus2; print(smbus2.SMBus.__module__)\n"
        "threading.Thread(target=late).start(); 1 / 0"
    )
    result = subprocess.run([sys.executable, "-m", "hd44780", "simulate", script], capture_output=True)
    assert result.returncode == 1 and b"hd44780.testing" in result.stdout


def test_a_script_that_clears_as_it_ends_is_saved_with_its_text(tmp_path):
    for name, ending in (("kept", ""), ("cleared", "lcd.close(clear=True)")):
        (script := tmp_path / "script.py").write_text(
            f"import hd44780\n(lcd := hd44780.connect()).show('x')\n{ending}"
        )
        assert main(["simulate", "--save", str(tmp_path / f"{name}.png"), str(script)]) == 0
    assert (tmp_path / "kept.png").read_bytes() == (tmp_path / "cleared.png").read_bytes()


def test_a_pools_pending_work_is_done_before_the_display_closes(glass, run_on_glass, tmp_path, capsys):
    (script := tmp_path / "script.py").write_text(
        "import concurrent.futures, hd44780, time\n"
        "lcd, pool = hd44780.connect(), concurrent.futures.ThreadPoolExecutor(1, 'own name')\n"
        "pool.submit(time.sleep, 0.05), pool.submit(lcd.show, 'pending')"
    )
    run_on_glass(script)
    assert glass.shows("pending")
    assert main(["simulate", str(script)]) == 0 and "│pending " in capsys.readouterr().out


def test_the_threads_of_a_dropped_pool_end(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import concurrent.futures, threading\n"
        "worker = concurrent.futures.ThreadPoolExecutor().submit(threading.current_thread).result()\n"
        "worker.join(5)\n"
        "assert not worker.is_alive()"
    )
    assert main(["simulate", str(script)]) == 0


@pytest.mark.parametrize(
    "stream",
    [
        "io.TextIOWrapper(sys.stdout.buffer, 'utf-8')",
        "codecs.getwriter('utf-8')(sys.stdout.detach())",
        "open(sys.stdout.fileno(), 'w', encoding='utf-8')",
    ],
)
def test_a_script_may_rewrap_its_output(tmp_path, monkeypatch, stream):
    (script := tmp_path / "script.py").write_text(
        "import codecs, hd44780, io, sys\n(lcd := hd44780.connect()).show('first')\n"
        f"sys.stdout = {stream}\nlcd.show('second'), print('printed')"
    )
    monkeypatch.setattr("hd44780.testing.script._wrappers", wrappers := [])
    file = os.open(tmp_path / "out", os.O_WRONLY | os.O_CREAT)
    with open(file, "w", encoding="utf-8", closefd=False) as out, monkeypatch.context() as streams:
        streams.setattr(sys, "stdout", out)
        assert main(["simulate", str(script)]) == 0
        print("afterwards")
    wrappers[0].close()
    assert re.findall("[a-z]{5,}", (tmp_path / "out").read_text("utf-8"))[-3:] == [
        "second",
        "printed",
        "afterwards",
    ]


@pytest.mark.parametrize("pictures, says", [(400, True), (390, False)])
def test_a_gif_that_lacks_the_first_pictures_says_so(tmp_path, capsys, monkeypatch, pictures, says):
    monkeypatch.setattr("hd44780.sim.image.save", lambda *_: None)  # 400 frames take seconds
    (script := tmp_path / "script.py").write_text(
        f"import hd44780\nlcd = hd44780.connect(size='3x1')\nfor n in range({pictures}): lcd.show(str(n))"
    )
    assert main(["simulate", "--save", str(tmp_path / "run.gif"), str(script)]) == 0
    assert ("only the run's last 400 pictures" in capsys.readouterr().err) == says


def test_only_an_exit_with_an_error_fails_the_test(run_on_glass, tmp_path):
    (path := tmp_path / "ends.py").write_text("import sys; sys.exit(int(sys.argv[1]))")
    run_on_glass(path, 0)
    with pytest.raises(pytest.fail.Exception, match=r"sys.exit\(1\)"):
        run_on_glass(path, 1)

import textwrap

import pytest


@pytest.fixture
def run(tmp_path, run_on_glass):
    """The script must get to its last line, and not be ended by the run's Ctrl-C."""

    def run(*parts, **options):
        end = tmp_path / "ended"
        parts = ["import time\nfrom pytest import approx, raises", *parts, f"open({str(end)!r}, 'w').close()"]
        (tmp_path / "script.py").write_text("\n".join(map(textwrap.dedent, parts)))
        run_on_glass(tmp_path / "script.py", **options)
        assert end.exists()
        end.unlink()

    return run

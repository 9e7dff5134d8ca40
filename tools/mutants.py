"""Plants a seeded sample of mutmut's mutations, one at a time, and prints those that the tests miss.

The whole suite runs once, on a copy of the tree with a probe before each sampled statement. Each mutant is
then written into a plain copy, where subprocesses import it too, and meets the tests that reached its probe.
It is noticed if one of them fails or hangs, and the same tests in the same order pass without it.
One that outlasts `--patience` counts as missed, so the score errs on the low side.
"""

import argparse
import ast
import contextlib
import hashlib
import importlib
import inspect
import json
import math
import os
import resource
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import textwrap
import tomllib
import traceback
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.metadata import version
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import pytest

ROOT = Path(__file__).resolve().parent.parent
CACHE = ROOT / "build/mutants"
NOTICED = ("failed", "hung")
MEMORY = 4 << 30  # of address space, since a mutant may fill a list for ever
STARTING = 30  # seconds for pytest to collect its tests, or to exit
FIRST_BATCH = 8
# Imported before the forks, so that no run pays for them.
LIBRARIES = ("hypothesis.strategies", "gpiozero", "PIL.Image", "psutil", "smbus2", "unittest.mock", "asyncio")

# It keeps its own references, because tests replace what is in `os`.
PROBE = """
from os import O_APPEND, O_WRONLY, close, environ, open, write

__name__ = "trace"  # hd44780.testing takes any module outside the standard library for the user's script
test = environ.get("MUTANTS_TEST", "")
seen = set()

def reached(number):
    seen.add(number)
    fd = open({log!r}, O_APPEND | O_WRONLY)
    write(fd, f"{{number}} {{test}}\\n".encode())
    close(fd)
"""


class Mutant(NamedTuple):
    name: str
    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    code: str

    @property
    def layer(self):
        return Path(self.path).parts[1].removesuffix(".py")

    def applied_to(self, source):
        lines = source.split("\n")
        before = [*lines[: self.line - 1], lines[self.line - 1][: self.column]]
        after = [lines[self.end_line - 1][self.end_column :], *lines[self.end_line :]]
        return "\n".join(before) + self.code + "\n".join(after)


# Making mutants


def mutate(path):
    """Every mutation inside a function or method of one file."""
    import libcst
    from mutmut.mutation import file_mutation

    # mutmut skips decorated functions for the sake of its own runner, so it is not shown the decorators.
    source = (ROOT / path).read_text("utf-8")
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        for decorator in getattr(node, "decorator_list", ()):
            for index in range(decorator.lineno - 1, decorator.end_lineno):
                lines[index] = ""
    module, mutations, *_ = file_mutation.create_mutations(path, "\n".join(lines))

    counts = Counter()
    for mutation in mutations:
        function, node, span = (
            mutation.contained_by_top_level_function,
            mutation.mutated_node,
            mutation.source_span,
        )
        if not isinstance(function, libcst.FunctionDef):
            continue
        if isinstance(node, libcst.Match):
            code = module.code_for_node(node.with_changes(leading_lines=()))
            code = textwrap.indent(code, " " * span.start_column).strip()
        else:
            code = module.code_for_node(node)
        counts[function.name.value] += 1
        name = f"{path}:{function.name.value}:{counts[function.name.value]}"
        yield Mutant(name, path, span.start_line, span.start_column, span.end_line, span.end_column, code)


def mutants_of(path):
    """Cached, because mutmut takes about a minute for the whole package."""
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["mutmut"]
    inputs = [path, (ROOT / path).read_bytes(), settings, version("mutmut"), inspect.getsource(mutate)]
    cached = CACHE / hashlib.sha256(repr(inputs).encode()).hexdigest()
    if not cached.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        cached.write_text(json.dumps(list(mutate(path))))
    return [Mutant(*fields) for fields in json.loads(cached.read_text())]


def with_probes(source, lines):
    """`lines` maps each probe's number to its line. The probe goes before the innermost statement there."""
    tree = ast.parse(source)
    blocks = [
        block
        for node in ast.walk(tree)  # outer blocks come first
        for field in ("body", "orelse", "finalbody")
        if isinstance(block := getattr(node, field, None), list)
    ]
    places = []
    for number, line in lines.items():
        *_, (block, statement) = (
            (block, statement)
            for block in blocks
            for statement in block
            if statement.lineno <= line <= statement.end_lineno
        )
        if isinstance(statement, ast.FunctionDef):  # a default value, which matters to each call
            block = statement.body
            statement = block[-1 if len(block) == 1 else bool(ast.get_docstring(statement))]
        places.append((number, block, statement))
    for number, block, statement in places:
        probe = f"{number} in mutants_probe.seen or mutants_probe.reached({number})"
        block.insert(block.index(statement), ast.parse(probe).body[0])
    first = next(
        index
        for index, statement in enumerate(tree.body)
        if not isinstance(statement, ast.Expr) and getattr(statement, "module", "") != "__future__"
    )
    tree.body.insert(first, ast.parse("import mutants_probe").body[0])
    return ast.unparse(tree)


# Running tests


class Reporter:
    """A pytest plugin that runs `tests` in that order, or else all, and tells the parent how each goes."""

    def __init__(self, pipe, tests):
        self.pipe = pipe
        self.tests = tests
        self.pid = os.getpid()
        self.began = monotonic()

    def tell(self, event, test=None):
        if os.getpid() != self.pid:  # a test's forked child has strayed into pytest
            os._exit(1)
        os.write(self.pipe, json.dumps([event, test, monotonic() - self.began]).encode() + b"\n")

    def pytest_collection_modifyitems(self, items):
        if self.tests:
            by_name = {item.nodeid: item for item in items}
            items[:] = [by_name[test] for test in self.tests if test in by_name]

    def pytest_runtest_logstart(self, nodeid):
        if probe := sys.modules.get("mutants_probe"):
            probe.test = os.environ["MUTANTS_TEST"] = nodeid
            probe.seen.clear()
            self.clear_caches()
        self.began = monotonic()
        self.tell("start", nodeid)

    def pytest_runtest_logreport(self, report):
        if report.failed:
            self.tell("failed" if self.tests else "doubtful", report.nodeid)

    def pytest_runtest_logfinish(self, nodeid):
        self.tell("finish", nodeid)

    def clear_caches(self):
        """Or only the first test to use a cached function would seem to reach it."""
        if not hasattr(self, "caches"):
            modules = [module for name, module in sys.modules.items() if name.startswith("hd44780.")]
            values = [value for module in modules for value in vars(module).values()]
            self.caches = [value for value in values if hasattr(type(value), "cache_clear")]
        for cache in self.caches:
            if cache.cache_parameters()["maxsize"]:  # those without a limit hold things made only once
                cache.cache_clear()


class Outcome(NamedTuple):
    verdict: str  # passed, failed, hung, or outlasted the patience
    started: list[str]
    seconds: dict[str, float]
    doubtful: list[str]  # those that failed in a run of all tests, which goes on to its end


class Tree:
    """A copy of the checkout, and a place to run its tests where a mutant can do little harm."""

    def __init__(self, folder):
        self.folder = Path(folder)
        self.root = self.folder / "tree"
        self.output = self.folder / "output"
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).split("\0"):
            if (ROOT / name).is_file():
                (self.root / name).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(ROOT / name, self.root / name)

    def write(self, path, source):
        (self.root / path).write_text(source, "utf-8")
        # Python would trust the old bytecode if the file's size and second were the same.
        for bytecode in (self.root / path).parent.glob(f"__pycache__/{Path(path).stem}.*"):
            bytecode.unlink()

    def run(self, tests=(), limits=None, patience=math.inf):
        """Runs `tests` up to the first failure, or else all. `limits` has the seconds that each may take."""
        reading, writing = os.pipe()
        with tempfile.TemporaryDirectory(dir=self.folder, ignore_cleanup_errors=True) as home:
            sys.stdout.flush()
            if not (child := os.fork()):
                try:
                    os.close(reading)
                    self._isolate(home)
                    self._run_pytest(Reporter(writing, tests))
                except BaseException:
                    traceback.print_exc()
                finally:
                    sys.stdout.flush()
                    os._exit(0)
            os.close(writing)
            try:
                return self._watch(reading, limits, patience)
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(child, signal.SIGKILL)
                os.kill(child, signal.SIGKILL)  # in case it has no group yet
                os.waitpid(child, 0)
                os.close(reading)

    def _isolate(self, home):
        os.setsid()
        os.chdir(home)
        os.environ.update(HOME=home, TMPDIR=home, XDG_CONFIG_HOME=home, PYTHONPATH=str(self.root))
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        sys.dont_write_bytecode = False
        sys.path[0] = str(self.root)
        tempfile.tempdir = None
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(os.open(self.output, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), 1)
        os.dup2(1, 2)

    def _run_pytest(self, reporter):
        if not importlib.import_module("hd44780").__file__.startswith(str(self.root)):
            raise RuntimeError("The tests would import another copy of hd44780.")
        files = dict.fromkeys(test.partition("::")[0] for test in reporter.tests) or ("tests", "examples")
        arguments = ["-q", "-p", "no:cacheprovider", "--tb=no" if reporter.tests else "--tb=short"]
        # Other installed plugins are slow to load.
        arguments += ["--disable-plugin-autoload", "-p", "hd44780.pytest_entry"]
        status = pytest.main([*arguments, *(str(self.root / file) for file in files)], [reporter])
        sys.stdout.flush()
        reporter.tell("passed" if status == 0 else "failed")

    def _watch(self, pipe, limits, patience):
        started, seconds, doubtful, unread = [], {}, [], b""
        limit = STARTING if limits else None
        while select.select([pipe], [], [], limit)[0]:
            if not (data := os.read(pipe, 1 << 16)):
                return Outcome("failed", started, seconds, doubtful)  # the process has died
            *lines, unread = (unread + data).split(b"\n")
            for event, test, took in map(json.loads, lines):
                if event == "start":
                    started.append(test)
                    limit = limits and limits[test]
                elif event == "finish":
                    seconds[test] = took
                    if (patience := patience - took) < 0:
                        return Outcome("outlasted", started, seconds, doubtful)
                elif event == "doubtful":
                    doubtful.append(test)
                else:
                    return Outcome(event, started, seconds, doubtful)
        return Outcome("hung", started, seconds, doubtful)


def survey(sample):
    """Runs every test with the probes in. Returns the seconds of each test, and the tests of each mutant."""
    with tempfile.TemporaryDirectory() as folder:
        tree = Tree(folder)
        (log := tree.folder / "reached").touch()
        tree.write("mutants_probe.py", PROBE.format(log=str(log)))
        for path in {mutant.path for mutant in sample}:
            lines = {number: mutant.line for number, mutant in enumerate(sample) if mutant.path == path}
            tree.write(path, with_probes((tree.root / path).read_text("utf-8"), lines))
        outcome = tree.run()
        if outcome.verdict != "passed":
            print(tree.output.read_text())
            # The probes slow a test and add to its stack, so one that fails gets a try without them.
            plain = Tree(tree.folder / "plain")
            finished = outcome.doubtful and outcome.started[-1] in outcome.seconds
            if not finished or plain.run(outcome.doubtful).verdict != "passed":
                sys.exit("The tests must pass without mutants.")
        reaching = defaultdict(set)
        for line in log.read_text("utf-8").splitlines():
            number, _, test = line.partition(" ")
            # What runs while a module is imported may matter to any test.
            reaching[sample[int(number)]].update([test] if test else outcome.seconds)
    return outcome.seconds, reaching


def in_order(tests, mutant, seconds):
    """Quick tests first, and one case of each function before its others. The layer's own have a start."""
    cases, costs = Counter(), {}
    for test in sorted(tests, key=lambda test: (seconds[test], test)):
        function = test.partition("[")[0]
        cases[function] += 1
        costs[test] = (seconds[test] + 0.005) * cases[function]
        if mutant.layer not in test.partition("::")[0]:
            costs[test] *= 10
    return sorted(costs, key=costs.get)


def judge(tree, mutant, reaching, seconds, patience):
    if not reaching:
        return "not reached"
    tests = in_order(reaching, mutant, seconds)
    limits = {test: 3 + 4 * seconds[test] for test in tests}
    original = (tree.root / mutant.path).read_text("utf-8")
    # pytest takes seconds to collect every file, and most mutants fail one of their first few tests.
    for batch in filter(None, (tests[:FIRST_BATCH], tests[FIRST_BATCH:])):
        tree.write(mutant.path, mutant.applied_to(original))
        outcome = tree.run(batch, limits, patience)
        tree.write(mutant.path, original)
        if outcome.verdict == "outlasted":
            return "survived the quicker tests"
        if outcome.verdict != "passed":
            control = tree.run(outcome.started or batch[:1], limits)
            return outcome.verdict if control.verdict == "passed" else "failed without it too"
    return "survived"


def describe(mutant, verdict):
    source = (ROOT / mutant.path).read_text("utf-8")
    lines, changed = source.split("\n"), mutant.applied_to(source).split("\n")
    old = lines[mutant.line - 1 : mutant.end_line]
    new = changed[mutant.line - 1 : mutant.end_line + len(changed) - len(lines)]
    report = [f"{mutant.name}, line {mutant.line}: {verdict}"]
    report += [f"  - {line.strip()}" for line in old if line not in new]
    report += [f"  + {line.strip()}" for line in new if line not in old]
    return "\n".join(report)


def judge_all(mutants, reaching, seconds, patience):
    verdicts = {}
    with tempfile.TemporaryDirectory() as folder:
        tree = Tree(folder)
        for mutant in mutants:
            verdicts[mutant] = verdict = judge(tree, mutant, reaching[mutant], seconds, patience)
            if verdict not in NOTICED:
                print(describe(mutant, verdict), flush=True)
    return verdicts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", default=["hd44780"], help="files or folders to mutate")
    parser.add_argument("--sample", type=int, default=300, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="how many mutants to try at once")
    parser.add_argument(
        "--patience",
        type=float,
        default=10,
        help="seconds of tests that a mutant must survive, or inf for all",
    )
    options = parser.parse_args()

    os.chdir(ROOT)  # where mutmut finds its settings
    began = monotonic()
    files = {file for path in map(Path, options.paths) for file in (path, *path.rglob("*.py"))}
    mutants = [mutant for file in files if file.suffix == ".py" for mutant in mutants_of(str(file))]
    if not mutants:
        parser.error("There is nothing to mutate there. Name a path such as hd44780/text.")
    # By hash, so that a change to one function leaves the rest of the sample as it was.
    mutants.sort(key=lambda mutant: hashlib.sha256(f"{options.seed} {mutant.name}".encode()).digest())
    sample = mutants[: options.sample]
    for mutant in sample:  # a syntax error would be this tool's mistake, and would pass for noticed
        ast.parse(mutant.applied_to((ROOT / mutant.path).read_text("utf-8")), mutant.name)

    for library in LIBRARIES:
        with contextlib.suppress(ImportError):
            importlib.import_module(library)
    seconds, reaching = survey(sample)
    print(f"{len(seconds)} tests pass without mutants, after {monotonic() - began:.0f} s. Missed:")

    verdicts = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        shares = [sample[job :: options.jobs] for job in range(options.jobs)]
        for share in pool.map(
            partial(judge_all, reaching=reaching, seconds=seconds, patience=options.patience), shares
        ):
            verdicts |= share

    tried = Counter(mutant.layer for mutant in sample)
    noticed = Counter(mutant.layer for mutant in sample if verdicts[mutant] in NOTICED)
    print(", ".join(f"{layer} {noticed[layer]}/{tried[layer]}" for layer in sorted(tried)))
    print(", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts.values()).most_common()))
    print(
        f"Noticed {noticed.total()} of {len(sample)} ({noticed.total() / len(sample):.1%}), "
        f"sampled from {len(mutants)}, in {(monotonic() - began) / 60:.1f} minutes."
    )


if __name__ == "__main__":
    main()

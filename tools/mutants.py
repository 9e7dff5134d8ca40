"""Runs mutmut on a seeded sample of its mutants, and prints the survivors and the score.

mutmut's settings are in pyproject.toml. It has no sampling, so the names come from its internals.
"""

import argparse
import hashlib
import shutil
import subprocess
import sys
from collections import Counter

from mutmut import __main__ as mutmut

NOTICED = ("killed", "timeout", "segfault")


def generate():
    """Afresh, or mutmut would keep its old record of which tests reach which function."""
    shutil.rmtree(mutmut.get_mutants_dir(), ignore_errors=True)
    mutmut.get_mutants_dir().mkdir(parents=True)
    mutmut.copy_src_dir()
    mutmut.create_mutants(1)


def verdicts():
    mutants, _ = mutmut.collect_source_file_mutation_data(mutant_names=())
    return {name: mutmut.status_by_exit_code[code] for _, name, code in mutants}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sample", type=int, default=300, help="how many mutants to try")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    generate()
    names = list(verdicts())
    # By hash, so that a change to one function leaves the rest of the sample as it was.
    names.sort(key=lambda name: hashlib.sha256(f"{options.seed} {name}".encode()).digest())
    sample = sorted(names[: options.sample])
    subprocess.run([sys.executable, "-m", "mutmut", "run", "--max-children=1", *sample], check=True)

    found = verdicts()
    counts = Counter(found[name] for name in sample)
    noticed = sum(counts[verdict] for verdict in NOTICED)
    print("Not noticed ('mutmut show NAME' prints the change):")
    for name in sample:
        if found[name] not in NOTICED:
            print(f"  {name}: {found[name]}")
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()))
    print(f"Noticed {noticed} of {len(sample)} ({noticed / len(sample):.0%}), sampled from {len(names)}.")


if __name__ == "__main__":
    main()

"""Remake the students' copies in book/labs from the masters in book/labs/source."""

import argparse
import sys
from pathlib import Path

import nbformat
from nbclient.exceptions import CellExecutionError
from nbformat import NotebookNode

from booktools.notebooks import execute, existing, notebooks, stripped
from mclab._marking.lab.master import read_master
from mclab._marking.limits import Refused


def copy_of(master: Path) -> Path:
    return master.parent.parent / master.name


def blank(master: Path) -> NotebookNode:
    return stripped(read_master(master).blank)


def generate(master: Path) -> None:
    """Write the copy with the outputs of a run, for nbval. If a cell fails, nothing is written."""
    path = copy_of(master)
    recorded = stripped(execute(blank(master), path.parent))
    path.write_text(nbformat.writes(recorded) + "\n", encoding="utf-8", newline="\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=existing, help="the masters (default: all)")
    failed = False
    for master in parser.parse_args().paths or notebooks("labs/source"):
        try:
            generate(master)
        except (CellExecutionError, Refused) as error:
            failed = True
            print(f"{master.name}: NOT remade\n{error}")
        else:
            print(f"{master.name}: remade")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

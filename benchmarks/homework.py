"""Set and mark homework for 300 students, with the commands that an instructor runs.

    python -m benchmarks.homework [--students 300] [NAME ...]

Marking must take under 10 seconds, its start included. Setting has no target, as it draws until everyone's data are
fair. The peer is gretl, doing only the market's five estimators on as many samples, to show the machine's speed.
"""

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.peers import gretl_monte_carlo
from sem_engine.teaching.homework.assignment import assignments
from sem_engine.teaching.homework.folders import KEY, key_from, zipped
from sem_engine.teaching.homework.sheets import HandIn

MOST_SECONDS = 10


def timed(*words: object) -> tuple[float, str]:
    start = time.perf_counter()
    command = [sys.executable, "-m", "sem_ui", *map(str, words)]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stdout


def hand_ins(folder: Path) -> bytes:
    """A zip as Moodle gives it. Every other student makes a slip wherever there is one to make."""
    key, files = key_from((folder / KEY).read_bytes()), {}
    for n, copy in enumerate(key.copies):
        answers = {}
        for prompt in key.paper.prompts:
            answer = copy.answers.get(prompt.name)
            slip = str(answer.slips[0][1]) if answer and answer.slips and n % 2 else ""
            answers[prompt.name] = slip or (
                answer.shown(prompt) if answer else "Price moves with the error. " * 10
            )
        name = f"{copy.student}_{n}_assignsubmission_file_/{copy.student}.handin.json"
        files[name] = HandIn(copy.student, answers, key.sheet(copy).stamp).as_json()
    return zipped(files)


def measure(name: str, students: int, folder: Path) -> tuple[float, float, str]:
    roster, archive, marks = folder / "roster.csv", folder / "hand-ins.zip", folder / "marks.csv"
    roster.write_text("student\n" + "".join(f"s{n:04}\n" for n in range(students)))
    setting, said = timed("assign", name, "--roster", roster, "--out", folder / name)
    archive.write_bytes(hand_ins(folder / name))
    marking, _ = timed("mark", folder / name, archive, "--out", marks)
    full = [
        float(row["percent"]) == 100 for row in csv.DictReader(marks.read_text(encoding="utf-8").splitlines())
    ]
    if full != [n % 2 == 0 for n in range(students)]:
        sys.exit(f"The marks for {name} are wrong.")
    return setting, marking, said.splitlines()[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(assignments()))
    parser.add_argument("--students", type=int, default=300)
    chosen, slowest = parser.parse_args(), 0.0
    with tempfile.TemporaryDirectory() as place:
        peer = gretl_monte_carlo(150, chosen.students, Path(place))[0]
        print(f"gretl fits {chosen.students} samples in {peer:.2f} s.")
        for name in chosen.names:
            setting, marking, said = measure(name, chosen.students, Path(place))
            print(said)
            for command, seconds in (("assign", setting), ("mark", marking)):
                print(f"  {command}: {seconds:.1f} s, {seconds / peer:.1f} times gretl's")
            slowest = max(slowest, marking)
    return int(slowest >= MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())

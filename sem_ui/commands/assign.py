"""`sem-lab assign`: give each student on a roster their own data, and write the key."""

import argparse
import sys

from sem_engine import DataError
from sem_engine.errors import counted, listed
from sem_engine.teaching.homework import (
    KEY,
    MOST_BYTES,
    MOST_KEY_BYTES,
    MOST_TABLE_BYTES,
    Assignment,
    UnfairError,
    assign,
    assignments,
    issued_files,
    overlap,
    read_assignment,
    read_key,
    read_roster,
    sharing,
    variants_for,
)
from sem_ui.commands import Commands, disk


def add(commands: Commands) -> None:
    parser = commands.add_parser(
        "assign", help="set homework, with other data for each student", allow_abbrev=False
    )
    parser.add_argument(
        "assignment", metavar="NAME_OR_FILE", help="market, instruments, klein, or a file of your own"
    )
    parser.add_argument(
        "--roster",
        required=True,
        type=disk.path_of,
        help="an export of Canvas or Moodle, or a table with a column named student",
    )
    parser.add_argument(
        "--out", required=True, type=disk.path_of, metavar="DIR", help="run it again here to add students"
    )
    parser.add_argument(
        "--variants",
        type=int,
        metavar="N",
        help="of the Moodle quiz; by default five for each student, up to 400",
    )
    parser.add_argument(
        "--allow-unfair", action="store_true", help="set it even if estimates are unsound or slips would pass"
    )


def run(chosen: argparse.Namespace) -> int:
    assignment, roster = (
        _assignment(chosen.assignment),
        read_roster(disk.read(chosen.roster, MOST_TABLE_BYTES)),
    )
    earlier = read_key(disk.read(chosen.out / KEY, MOST_KEY_BYTES)) if (chosen.out / KEY).exists() else None
    if (
        earlier
        and earlier.source
        and chosen.assignment in assignments()
        and earlier.paper.title == assignment.title
    ):
        assignment = read_assignment(earlier.source.encode(errors="replace"))  # as its release shipped it
    if earlier and earlier.source != assignment.source:
        raise DataError(
            f"{chosen.out} has the key of another assignment, which would be lost. Choose another --out."
        )
    try:
        key = assign(
            assignment,
            roster,
            earlier.copies if earlier else (),
            variants=variants_for(len(roster)) if chosen.variants is None else chosen.variants,
            progress=_Progress(),
            allow_unfair=chosen.allow_unfair,
        )
    except UnfairError as error:
        raise UnfairError(f"{error} To set it anyway, add --allow-unfair.") from None
    disk.write(chosen.out, issued_files(key))
    kept = f", of whom {len(earlier.copies):,} keep the data they had" if earlier else ""
    print(f"Set “{key.paper.title}” for {counted(len(key.copies), 'student')}{kept}. {overlap(key)}".strip())
    print(sharing(key))
    print(
        f"Hand out the files in {chosen.out / 'students'}. Keep {chosen.out / 'instructor'}: marking needs it."
    )
    return 0


class _Progress:
    """A line for each fifth of the work."""

    def __init__(self) -> None:
        self._shown = -1

    def __call__(self, done: int, total: int) -> None:
        if total and (fifths := 5 * done // total) > self._shown:
            self._shown = fifths
            print(f"Drawn and checked {done:,} of {counted(total, 'data set')}", file=sys.stderr)


def _assignment(given: str) -> Assignment:
    if given in assignments():
        return assignments()[given]
    if not disk.path_of(given).is_file():
        raise DataError(
            f"There is no assignment {given}. Choose {listed(assignments(), word='or')}, or give a file's path."
        )
    return read_assignment(disk.read(disk.path_of(given), MOST_BYTES))

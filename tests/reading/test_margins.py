"""Rows above and below the table that nothing labels as such."""

import pandas as pd

import sem_engine as sem
from tests.engine.cases import data


def test_a_row_of_sums_with_no_label_is_left_out():
    frame = data("kmenta")
    table = sem.read_table(pd.concat([frame, frame.sum().to_frame().T]).to_csv(index=False).encode())
    assert len(table.frame) == 20
    assert "row 22" in table.notes[0]


def test_a_row_that_is_a_sum_by_chance_stays():
    assert len(sem.read_table(b"a,b\n1,0\n0,1\n0,0\n1,1\n").frame) == 4


def test_comment_lines_that_hold_the_separator():
    table = sem.read_table(b"# Source: FRED, St Louis\n# annual\ny,x\n1,2\n2,3\n4,4\n")
    assert table.frame.to_dict("list") == {"y": [1, 2, 4], "x": [2, 3, 4]}

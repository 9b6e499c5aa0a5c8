"""Tables, with made-up numbers, of which a part could be passed over or misnamed."""

import pytest

import rdif


def read(tmp_path, header, rows, name="table.csv"):
    (tmp_path / name).write_text("\n".join([header, *rows]))
    return rdif.read(tmp_path / name)


@pytest.mark.parametrize(
    ("columns", "cells", "message"),
    [
        ("b,se_b,cov_ab,d1,d2,se_d1,se_d2", "0.6,0.1,0,0.5,-0.5,0.1,0.1", "has b beside d1, d2"),
        ("location,d1,d2,se_d1,se_d2", "0.6,0.5,-0.5,0.1,0.1", "has location beside d1, d2"),
        ("b,se_b,cov_ab,d1,d2", "0.6,0.1,0,0.5,-0.5", "has d1, d2 beside b"),
        ("b,se_b,cov_ab,tau1,tau2", "0.6,0.1,0,0.5,-0.5", "has tau1, tau2 beside b"),
    ],
)
def test_a_location_with_steps_is_refused(tmp_path, columns, cells, message):
    with pytest.raises(rdif.InputError, match=message):
        read(tmp_path, f"group,item,a,se_a,{columns}", [f"A,q{k},1.5,0.1,{cells}" for k in range(3)])


def test_difficulties_may_stand_beside_the_intercepts_that_they_repeat(tmp_path):
    [found] = read(tmp_path, "group,item,a,se_a,d,se_d,b", [f"A,q{k},1.5,0.1,1,0.1,-0.67" for k in range(3)])
    assert found.items[0].intercepts == (1,)


def test_an_item_is_matched_in_any_letter_case_unless_a_group_has_both(tmp_path):
    held = {"A": ["counts", "x", "X"], "B": ["COUNTS", "x", "X"], "C": ["counts", "x", "X"]}
    rows = [f"{group},{item},1.5,0.1,1,0.1" for group, items in held.items() for item in items]
    found = read(tmp_path, "group,item,a,se_a,d,se_d", rows)["B"]
    assert [item.id for item in found.items] == ["counts", "x", "X"]
    assert "COUNTS as counts" in found.notes[0]


@pytest.mark.parametrize("header", ['"",Dffclt,Dscrmn', '"",beta.i,beta'])
def test_a_rasch_fit_of_ltm_is_called_that(tmp_path, header):
    with pytest.raises(rdif.InputError, match=r"ltm's rasch\(\)"):
        read(tmp_path, header, [f"q{k},0.{k}1,1.23" for k in range(4)], "A_coef.csv")

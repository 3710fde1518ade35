import json
from collections import Counter

import numpy as np
import pytest

import ranz
from support import ROOT


def vectors(name):
    return [json.loads(line) for line in (ROOT / "tests/vectors" / name).read_text().splitlines()]


def test_the_optimal_tables_are_the_reference_ones():
    for case in vectors("optimal.jsonl"):
        assert ranz.normalise(case["counts"], case["total"]) == case["frequencies"]


@pytest.mark.parametrize("method", ["giesen", "fse", "htscodecs"])
def test_the_heuristics_tables_are_the_reference_ones(method):
    cases = [case for case in vectors("heuristics.jsonl") if case.get(method)]
    assert cases
    for case in cases:
        assert ranz.normalise(case["counts"], case["total"], method) == case[method]


def test_every_method_that_is_listed_exists():
    assert {sum(ranz.normalise([10, 3, 3], method=name)) for name in ranz.NORMALISERS} == {4096}


def test_counts_come_in_any_form():
    for counts in ([3, 0, 1], np.bincount([0, 0, 2, 0]), iter([3, 0, 1]), [3 << 62, 0, 1 << 62]):
        assert ranz.normalise(counts) == [3072, 0, 1024]
    assert ranz.normalise(Counter(b"aaab"), 8) == {ord("a"): 6, ord("b"): 2}


@pytest.mark.parametrize(
    ("args", "error", "words"),
    [
        (([],), ValueError, "every count is zero"),
        (([1, 1, 1], 2), ValueError, "below the 3 symbols"),
        (([1, -1],), ValueError, "a count must be from 0"),
        (([1 << 64],), ValueError, "a count must be from 0"),
        (([0.5],), TypeError, "a count must be an integer, not float"),
        (([1], 1 << 32), ValueError, "total must be"),
        (([1], 8, "best"), ValueError, "choose from"),
        (([1, 2], 7, "fse"), ValueError, "power of two"),
    ],
)
def test_what_has_no_table_is_refused(args, error, words):
    with pytest.raises(error, match=words):
        ranz.normalise(*args)

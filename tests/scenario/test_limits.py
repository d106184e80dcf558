import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("resource", reason="the caps on memory and time need Unix")


def test_past_each_limit_comes_a_refusal_that_names_it_within_the_caps(tmp_path):
    from scenario.oversized import CASES

    program = [sys.executable, Path(__file__).with_name("oversized.py")]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each would reserve address space
    done = subprocess.run(program, cwd=tmp_path, env=one_thread, capture_output=True, text=True, timeout=600)
    answers = dict(map(json.loads, done.stdout.splitlines()))
    assert list(answers) == list(CASES), done.stderr
    assert {words: answer for words, answer in answers.items() if words not in answer} == {}

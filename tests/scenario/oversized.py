"""Loads files that are far past a limit, under caps on memory and CPU time, and prints what each is told."""

import json
import resource
from pathlib import Path

from plantsim.scenario import ScenarioError, load
from plantsim.simulation import make_solver

PLANT = """format: 1
nodes: {a: {type: reservoir, head: 9 m}, b: {type: reservoir, head: 8 m}}
equipment:
  p: {type: pipe, from: a, to: b, length: 90 km, diameter: 1 m, wave_speed: 1000 m/s, friction_factor: 0.02}
"""
PIPE = "{type: pipe, from: a, to: b, length: 1 km, diameter: 1 m, wave_speed: 1000 m/s, friction_factor: 0.02"


def doubling(first, step):
    return f"format: 1\nl0: &l0 {first}\n" + "".join(
        f"l{i}: &l{i} {step.replace('@', f'*l{i - 1}')}\n" for i in range(1, 60)
    )


def write(name, text):
    Path(name).write_text(text)
    return name


def chain(length):
    for i in range(length):
        write(f"c{i}.yaml", f"extends: c{i + 1}.yaml")
    return "extends: c0.yaml"


def with_profile(text, pipes=1):
    write("profile.csv", "distance [mm],elevation [m]\n" + text)
    return PLANT + "".join(f"  p{i}: {PIPE}, profile: profile.csv}}\n" for i in range(pipes))


def sparse(size):
    with Path("sparse.yaml").open("wb") as file:
        file.truncate(size)
    return "extends: sparse.yaml"


def misspelt(count):
    nodes = "".join(f"  node{i}: *j\n" for i in range(count))
    pipes = "".join(f"  p{i}: {{<<: *p, from: noed{i}}}\n" for i in range(count))
    return f"format: 1\nnodes:\n  b: &j {{type: junction}}\n{nodes}equipment:\n  p: &p {PIPE}}}\n{pipes}"


CASES = {
    "20 MB": lambda: sparse(21 * 10**6),
    "a folder or a device": lambda: "extends: /dev/zero",
    "nested at most 30": lambda: "a: " + "[" * 5_000_000,
    "nested at most 30 deep": lambda: doubling("[]", "[@]"),
    "1,000,000 values": lambda: doubling("[x, x]", "[@, @, @]"),
    "50,000,000 characters": lambda: doubling("x" * 19_000, "[@, @]"),
    "aliases written out": lambda: doubling("{a: 1}", "{<<: [@, @, @]}"),
    "20,000 characters": lambda: "title: " + "x" * 5_000_000,
    "50,000 entries": lambda: PLANT + "events: [" + "1," * 60_000 + "]",
    "at most 20 files": lambda: chain(40),
    "round in a circle": lambda: "extends: " + write("other.yaml", "extends: case.yaml"),
    "100,000 rows": lambda: with_profile("1,1\n" * 2_000_000),
    "200 columns": lambda: with_profile("1," * 2_000_000),
    "300,000 rows in all": lambda: with_profile("".join(f"{i},1\n" for i in range(1, 20_000)), pipes=500),
    "at most 60 characters": lambda: PLANT + "duration: 1 " + "s*s/" * 4000 + "s",
    "is not a unit": lambda: PLANT + "duration: 1 s**9**9**9**9",
    "a condition": lambda: PLANT + "expect: [never: " + "a.head > 1 m or " * 1000 + "]",
    "nested": lambda: PLANT + "expect: [never: " + "(" * 400 + "a.head > 1 m" + ")" * 400 + "]",
    "grid points": lambda: PLANT + "solver: {time_step: 0.001 ms}",
    "there may be more": lambda: misspelt(5000),
}


def answer(text):
    try:
        make_solver(load(write("case.yaml", text)))
    except ScenarioError as error:
        return str(error)
    return "accepted"


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9, 3 * 10**9))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    for words, make in CASES.items():
        print(json.dumps([words, answer(make())]), flush=True)

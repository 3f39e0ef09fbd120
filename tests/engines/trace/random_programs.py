"""Random programs with loops, reads, swaps and errors, under `nonblocking()` and as plain code.

Run as a program, this is the long form of the property test:

    export NUMBA_BOUNDSCHECK=1
    python -m tests.engines.trace.random_programs --programs 200 --examples 25 --every 10
"""

import collections
import contextlib
import pickle
import random
import re
import sys
import traceback

import click
import numpy as np
import pytest
from graphblas import Scalar, Vector, binary, indexunary, monoid, select, semiring, unary
from graphblas.exceptions import GraphblasException

from lagraphpy import Stack, engine, gather, nonblocking, scatter, step
from lagraphpy.engines.cpu import kernel
from lagraphpy.engines.trace import queue
from tests.engines.conftest import eager_threads
from tests.engines.random_steps import Step, contents, random_object

READS = [
    "{v}.nvals",
    "{v}.nvals",
    "contents({v})",
    "contents({s})",
    "{v}.reduce(monoid.max).value",
    "{v}.reduce(monoid.max, allow_empty=False).value",
    "{v}.get(0)",
    "{v}.dup().ss.export('sparse')['indices'].tolist()",
    "contents(pickle.loads(pickle.dumps({v})))",
    "{v}.isequal({w})",
    "bool({s})",
    "len(stack)",
]
MISTAKES = [
    "{v} << longer",
    "{v}(longer.S) << {w}",
    "{v} << {w}.ewise_mult(longer)",
    "{v} << longer @ A",
    "{v}[[0, size]] << 1",
    "{v} << {w}[[size] * size]",
    "{v} << {w}.apply(binary.plus, Scalar(int))",
    "Stack().pop({v})",
]
OTHERS = [
    "{v}, {w} = {w}, {v}",
    "{v}, {w} = {w}, {v}",
    "{v} = {w}.dup({v}.dtype)",
    "{v} = {v}.ewise_add({w}, binary.max).new({v}.dtype)",
    "kept.append({v}.dup())",
    "kept.append({v}.apply(binary.max, 1).new())",
    "{v} << ({w}.apply(binary.min, 2) + {v}).new()",
    "{v} *= 2",
    "{s} << {s}.dup()",
    "{v}[0] = 1",
    "del {v}[0]",
    "{v} << {w}[order]; order[:] = np.roll(order, 1)",
    "{v}(binary.max)[order] << {w}.dup(); order[:] = order[::-1].copy()",
    "{v} << {w}.apply(binary.max, literal); literal.value = 3 - literal.value",
    "{v} << gather({w}, index)",
    "scatter({v}, index, {w}, monoid.max)",
    "stack.push({v})",
    "stack.push({w}); stack.pop({v})",
    "{v}.resize(size + 1); {v}.resize(size)",
    "step(lambda: {v}(binary.max) << {w})()",
    "if {v}.nvals % 2: {w}.clear()",
    "{v} << {w}.apply(binary.plus, {w}.reduce(monoid.max).new())",  # it fails late if that is empty
]
OF_VECTORS = r"reduce\(|get\(|export|longer|\[|index|size"  # the lines that do not suit matrices
UNTYPED_SELECT = re.compile(r"(\w+)\.select\((select\.value\w+),")
WORDS = {
    "binary": binary, "unary": unary, "monoid": monoid, "semiring": semiring, "select": select,
    "indexunary": indexunary, "gather": gather, "scatter": scatter, "step": step, "Scalar": Scalar,
    "Stack": Stack, "np": np, "pickle": pickle, "contents": contents, "number": 1,
}  # fmt: skip


class Program:
    """A random step's statements in a loop, among lines that no step could hold."""

    def __init__(self, seed):
        self.seed, self.step, r = seed, Step.of_any_kind(seed), random.Random(f"program {seed}")
        self.types = self.step.types

        def filled(text):
            v = r.choice("uvwx")
            alike = [k for k in "uvwx" if self.types[k] == self.types[v] or "}, {" not in text]
            return text.format(v=v, w=r.choice(alike), s=r.choice("st"))

        def choice(lines):
            fitting = [x for x in lines if not (self.step.frontiers and re.search(OF_VECTORS, x))]
            return filled(r.choice(fitting))

        # In a select of mixed types SuiteSparse 9.4.5 misreads the number, unless the object is
        # iso-valued. The plain run is then no oracle, since it depends on how a result is stored.
        body = [UNTYPED_SELECT.sub(r"\1.select(\2[\1.dtype],", line) for line in self.step.lines]
        for _ in range(r.randint(1, 4)):
            chance = r.random()
            if chance < 0.3:
                line = f"values.append({choice(READS)})"
            elif chance < 0.4:
                line = f"mistake(lambda: {choice(MISTAKES)})"
            else:
                line = choice(OTHERS)
            body.insert(r.randint(0, len(body)), line)
        made = [line.partition(" = ")[0] for line in self.step.lines if line.count(".new(")]
        body += [f"del {name}" for name in made if name.isidentifier() and r.random() < 0.7]
        self.source = "for turn in range(turns):\n" + "".join(f"    {line}\n" for line in body)
        self.code = compile(self.source, f"<program {seed}>", "exec")
        self.used = [k for k in self.types if k in _names(self.code) - {"S"} or k == "u"]


def _names(code):
    inner = (x for x in code.co_consts if hasattr(x, "co_names"))
    return set(code.co_names).union(*map(_names, inner))


def _scope(case, example):
    rng = np.random.default_rng([case.seed, example])
    n = int(rng.choice([2, 5, 9, 40]))
    scope = WORDS | {"values": [], "errors": [], "kept": [], "stack": Stack(), "size": n}
    scope["S"] = Stack()
    for k in case.used:
        full = k in case.step.full and rng.random() < 0.9
        scope[k] = random_object(rng, k, case.types[k], n, full, case.step.frontiers)
    for _ in range(4 * ("S.pop" in case.source)):
        scope["S"].push(scope["u"])

    def mistake(statement):
        try:
            statement()
        except (GraphblasException, IndexError) as error:
            if "_run_program" in "".join(traceback.format_tb(error.__traceback__)):
                raise  # it is an earlier statement's
            scope["errors"].append(type(error))

    return scope | {
        "turns": int(rng.integers(1, 4)),
        "order": rng.permutation(n).astype(np.uint64),
        "index": Vector.from_dense(rng.integers(0, n, n)),
        "longer": Vector(int, n + 1),
        "literal": Scalar.from_value(1, is_cscalar=True),
        "mistake": mistake,
    }


def _outcome(case, example, mode):
    """The values that the program has read, its errors, and what it has left."""
    scope = _scope(case, example)
    try:
        with mode:
            exec(case.code, scope)
    except (GraphblasException, IndexError) as error:
        return scope["values"], type(error)  # it may come late, but before any further value
    left = [contents(x) for x in (*(scope[k] for k in case.used), *scope["kept"])]
    return scope["values"], scope["errors"], left


def check(case, example, name):
    """Compare a program on an engine with its plain run. False if it has no meaning."""
    try:
        with engine("suitesparse"):
            plain = _outcome(case, example, contextlib.nullcontext())
    except (KeyError, TypeError):  # there is no such operator for these types
        return False
    with engine(name):
        ours = _outcome(case, example, nonblocking())
    where = f"program {case.seed}, example {example}, {case.types}\n{case.source}"
    assert _text(ours) == _text(plain), f"{ours}, not {plain}: {where}"
    return True


def _text(outcome):
    return repr(outcome).replace("-0.0", "0.0")


def counting(patch):
    """Make every statement wait, and count the queues' programs by the engine that ran them."""
    engines, run = collections.Counter(), queue.Dispatcher.run

    def counted(dispatcher, *arguments):
        rounds = run(dispatcher, *arguments)
        engines[dispatcher.runner.engine] += 1
        return rounds

    patch.setattr(queue, "_PACED", ())
    patch.setattr(queue.Dispatcher, "run", counted)
    return engines


@click.command()
@click.option("--first", default=0, help="The seed of the first program.")
@click.option("--programs", default=200)
@click.option("--examples", default=25, help="For each program.")
@click.option("--engine", "name", default="fused")
@click.option("--every", default=1, help="Threads get one example in so many.")
def main(first, programs, examples, name, every):
    patch, outcomes = pytest.MonkeyPatch(), collections.Counter()
    eager_threads(patch)
    engines = counting(patch)
    for seed in range(first, first + programs):
        case = Program(seed)
        for example in range(examples):
            patch.setattr(kernel, "WAKE", 10**9 if example % every else 0)
            try:
                if not check(case, example, name):
                    outcomes["without meaning"] += 1
                    break
                outcomes["agreed"] += 1
            except Exception as error:
                outcomes["FAILED"] += 1
                print(f"program {seed}: {type(error).__name__}: {error}", flush=True)
                break
    print(f"Examples: {dict(outcomes)}. Runs by engine: {dict(engines)}.")
    sys.exit(bool(outcomes["FAILED"]))


if __name__ == "__main__":
    main()

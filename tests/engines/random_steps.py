"""Random steps as Python source, data for them, and the comparison with plain python-graphblas.

Run as a program, this is the long form of the property test:

    NUMBA_BOUNDSCHECK=1 python -m tests.engines.random_steps --steps 4000 --examples 25
"""

import functools
import random

import click
import numpy as np
from graphblas import Matrix, Scalar, Vector, binary, indexunary, monoid, select, semiring, unary
from graphblas.exceptions import EmptyObject, IndexOutOfBound

from lagraphpy import Stack, engine, gather, scatter, step

TYPES = ["BOOL", "INT8", "UINT8", "INT32", "INT64", "UINT64", "FP32", "FP64"]
BINARY = [
    "plus",
    "minus",
    "rminus",
    "times",
    "min",
    "max",
    "min",
    "max",
    "first",
    "second",
    "pair",
    "lt",
    "le",
    "gt",
    "ge",
    "eq",
    "ne",
    "lor",
    "land",
    "lxor",
    "iseq",
    "isgt",
]
WHOLE = ["bor", "band", "bxor", "cdiv", "rdiv"]
UNARY = [
    "unary.ainv",
    "unary.abs",
    "unary.identity",
    "unary.one",
    "unary.lnot",
    "unary.ss.positioni1",
]
SELECT = ["valuele", "valuegt", "valueeq", "valuene", "valuelt", "valuege"]
MONOIDS = ["plus", "min", "max", "plus", "min", "lor", "land", "times"]
SEMIRINGS = [
    "plus_times",
    "min_plus",
    "min_plus",
    "max_min",
    "max_plus",
    "plus_first",
    "plus_second",
    "min_first",
    "max_second",
    "plus_pair",
    "any_pair",
    "any_pair",
    "lor_land",
    "plus_minus",
    "min_max",
    "ss.min_secondi",
    "ss.max_firstj1",
    "ss.plus_secondj",
    "ss.min_firsti",
    "lxor_land",
    "lor_gt",
]
ACCUMS = ["plus", "min", "max", "first", "second", "minus", "lor"]


@functools.cache
def users():
    """Operators that SuiteSparse does not have. Registering them takes seconds."""
    gap = binary.register_anonymous(lambda x, y: x - y if x > y else y + 1)
    return {"gap": gap, "max_gap": semiring.register_anonymous(monoid.max, gap)}


class Step:
    """Some random statements on vectors u, v, w, x, scalars s, t, and matrices A, B, C.

    With `frontiers`, u, v, w and x are matrices of a few "rows" or "columns", and y is a vector.
    With `indexed`, there is also a vector p of indices, an array I of them, and a stack S.
    """

    def __init__(self, seed, *, with_users=False, matrices=None, frontiers=None, indexed=False):
        self.seed, self._random = seed, (r := random.Random(seed))
        self._users = with_users and r.random() < 0.5
        usual = r.choice(TYPES)
        self.types = {k: usual if r.random() < 0.6 else r.choice(TYPES) for k in "uvwxstABCy"}
        # What is true of the data in most examples, so that one kernel serves them.
        self.full = {k for k in "uvwx" if r.random() < 0.25} | {k for k in "st" if r.random() < 0.8}
        self._vectors, self.lines = list("uvwx"), []
        self.frontiers, self._indexed = frontiers, indexed
        if indexed:
            self.types |= {"p": r.choice(["INT32", "INT64", "UINT8"]), "I": "INT64", "S": None}
            self.full |= {"p"}
        if matrices is None:
            matrices = r.random() < 0.12 and not frontiers
        if matrices:
            r.choice([self._masked_product, self._masked_product, self._chain])()
        elif r.random() < 0.3:
            self._search()
        else:
            for _ in range(r.randint(1, 5)):
                self._statement()
        self.source = "def statements():\n" + "".join(f"    {line}\n" for line in self.lines)
        self.code = compile(self.source, f"<step {seed}>", "exec")

    @classmethod
    def of_any_kind(cls, seed, **options):
        kinds = [{}, {}, {}, {"frontiers": "rows"}, {"frontiers": "columns"}, {"indexed": True}]
        kinds += [{"frontiers": "rows", "indexed": True}]
        return cls(seed, **kinds[seed % len(kinds)], **options)

    def _statement(self):
        kinds = [self._vector_statement] * 4 + [self._scalar_statement]
        if self._indexed:
            kinds += [self._stack_statement] * 2
        if self._indexed and not self.frontiers:
            kinds += [self._indexed_statement] * 4
        self._random.choice(kinds)()

    def _vector(self):
        return self._random.choice(self._vectors)

    def _number(self):
        return self._random.choice(["s", "t", "0", "1", "2", "3", "True", "2.5", "number"])

    def _binary(self):
        r = self._random
        if self._users and r.random() < 0.4:
            return "gap"
        if r.random() < 0.12:
            return f"binary.{r.choice(WHOLE)}[{r.choice(['INT8', 'UINT8', 'INT64', 'UINT64'])!r}]"
        return f"binary.{r.choice(BINARY)}"

    def _semiring(self):
        r = self._random
        return "max_gap" if self._users and r.random() < 0.5 else f"semiring.{r.choice(SEMIRINGS)}"

    def _mask(self):
        return f"{self._random.choice(['', '~'])}{self._vector()}.{self._random.choice('SSV')}"

    def _output(self, name, mask=None):
        r, options = self._random, []
        if mask or (name in self._vectors and r.random() < 0.5):
            options.append(f"mask={mask or self._mask()}")
            options += ["replace=True"] * (r.random() < 0.5)
        if r.random() < 0.3:
            options.append(f"accum=binary.{r.choice(ACCUMS)}")
        return f"{name}({', '.join(options)})" if options else name

    def _product(self, vector):
        A = self._random.choice(["A", "A", "A.T", "B"])
        return f"{self._semiring()}({self._factors(vector, A)})"

    def _factors(self, vector, A):
        orders = {"rows": f"{vector} @ {A}", "columns": f"{A} @ {vector}"}
        return orders.get(self.frontiers) or self._random.choice(list(orders.values()))

    def _expression(self):
        r, a, b = self._random, self._vector(), self._vector()
        typed = r.choice([f"[{a}.dtype]"] * 4 + [""])
        return r.choice([
            self._product(a), self._product(a), self._product(a),
            f"{self._binary()}({a} & {b})", f"{a}.ewise_add({b}, {self._binary()})",
            f"{a}.ewise_union({b}, {self._binary()}, 1, 2)", f"{r.choice(UNARY)}({a})",
            f"{a}.apply({self._binary()}, right={self._number()})",
            f"{a}.apply({self._binary()}, left={self._number()})",
            f"{a}.select(select.{r.choice(SELECT)}{typed}, {self._number()})",
            f"{a}.apply(indexunary.rowindex, 1)",
            f"select.{r.choice(['rowle', 'rowgt'])}({a}, 2)",
            f"select.{r.choice(['tril', 'colle', 'offdiag'])}({a}, 1)" if self.frontiers else
            f"A.reduce_{r.choice(['rowwise', 'columnwise'])}(monoid.{r.choice(MONOIDS)})",
        ])  # fmt: skip

    def _vector_statement(self):
        r, out = self._random, self._vector()
        chance = r.random()
        if chance < 0.15:
            name, mask = f"made{len(self.lines)}", r.choice([None, self._mask()])
            self.lines.append(f"{name} = {self._expression()}.new(mask={mask})")
            self._vectors.append(name)
        elif chance < 0.19:
            self.lines.append(f"{out}.clear()")
        else:
            value = r.choice([self._vector(), self._number(), *[self._expression()] * 4])
            self.lines.append(f"{self._output(out)} << {value}")

    def _indexed_statement(self):
        r, out, a = self._random, self._vector(), self._vector()
        accum = r.choice(["None", "monoid.min", "binary.plus", "monoid.max"])
        self.lines.append(r.choice([
            f"{self._output(out)} << {a}[I]", f"{self._output(out)} << gather({a}, p)",
            f"{self._output(out)}[I] << {r.choice([a, a, self._number()])}",
            f"scatter({out}, p, {a}, {accum})", "scatter(p, p, gather(p, p), monoid.min)",
            "p << gather(p, p)", f"p << p {r.choice('+-')} 1",
        ]))  # fmt: skip

    def _stack_statement(self):
        alike = [
            k for k in "uvwx" if self.types[k] == self.types["u"] or self._random.random() < 0.05
        ]
        verb = self._random.choice(["push", "push", "pop"])
        self.lines.append(f"S.{verb}({self._random.choice(alike)})")

    def _scalar_statement(self):
        r, a, b = self._random, self._vector(), self._vector()
        out = r.choice("st")
        if self.frontiers:
            along = "columnwise" if self.frontiers == "rows" else "rowwise"
            out, axis = r.choice([(out, "scalar"), ("y", along)])
            self.lines.append(
                f"{self._output(out)} << {a}.reduce_{axis}(monoid.{r.choice(MONOIDS)})"
            )
            return
        if r.random() < 0.15:
            over = f"monoid.{r.choice(['min', 'plus'])}[{self.types[out]!r}]"
            plain = (
                f"{a}.reduce({over}, allow_empty=False)" if self.types[out] != "BOOL" else "True"
            )
            self.lines.append(f"{out} << {r.choice(['s', 't', plain])}")
            return
        value = r.choice([
            f"{a}.reduce(monoid.{r.choice(MONOIDS)})", f"{a}.reduce(monoid.{r.choice(MONOIDS)})",
            f"{a}.inner({b}, semiring.{r.choice(['plus_times', 'min_plus', 'plus_pair'])})",
            "s + 1", "s * t", "binary.max(s | t)",
        ])  # fmt: skip
        self.lines.append(f"{self._output(out)} << {value}")

    def _search(self):
        """The patterns that searches have, which the planner treats with special care."""
        r = self._random
        if r.random() < 0.5:
            product = self._factors("u", r.choice(["A", "A", "A.T"]))
            ring = r.choice(["any_pair", "any_pair", "ss.any_secondj", "lor_land"])
            self.lines += [f"u(~v.{r.choice('SSV')}, replace=True) << semiring.{ring}({product})"]
            self.lines += [r.choice(["v(u.S) << u", "v(u.S) << s", "v(binary.first) << u"])]
        else:
            ring, test = r.choice(
                [("min_plus", "lt"), ("max_min", "gt"), ("min_plus", "le"), ("min_plus", "gt")]
            )
            other = r.choice(["ge", "le"])
            product = "A.T @ u" if self.frontiers == "columns" else "u @ A"
            self.full |= {"v"} if r.random() < 0.6 else set()
            self.types["v"] = self.types["A"] = self.types["u"]
            self.lines += [
                f"offers = semiring.{ring}({product}).new()",
                r.choice([
                    f"u(binary.{test}(offers & v).new().V, replace=True) << offers",
                    f"u(~binary.{other}(offers & v).new().V, replace=True) << offers",
                ]),
                r.choice(["v(u.S) << u", f"v(binary.{ring[:3]}) << u", "v(binary.min) << offers"]),
            ]  # fmt: skip
            if r.random() < 0.3:
                self.lines[1:] = [
                    f"made = select.valueeq(binary.{test}(offers & v), True).new()",
                    f"v(binary.{ring[:3]}) << offers",
                    "u << binary.second(made & v)",
                ]
        for _ in range(r.randint(0, 2)):
            self._statement()
        if not any("made" in x or "offers" in x for x in self.lines) and r.random() < 0.3:
            r.shuffle(self.lines)

    def _masked_product(self):
        r, names = self._random, ["A", "B"]
        if r.random() < 0.6:
            self.lines.append(
                f"L = select.{r.choice(['tril', 'triu'])}(A, {r.randint(-1, 1)}).new()"
            )
            names += ["L"] * 3
        M, X, Y = (r.choice(names) for _ in range(3))
        product = f"{self._semiring()}({X} @ {Y}{r.choice(['', '.T'])})"
        if r.random() < 0.25:
            self.lines.append(f"{self._output('C', f'{M}.S')} << {product}")
            C = "C"
        else:
            self.lines.append(f"P = {product}.new(mask={M}.S)")
            C = self._streamed("P")
        self._uses(C)

    def _chain(self):
        """A product without a mask, which only a few of its uses spare from being stored."""
        r = self._random
        ring = r.choice(["plus_times", "min_plus", "max_second", "plus_pair"])
        self.lines.append(f"P = semiring.{ring}(A @ {r.choice('AB')}).new()")
        last = "P"
        if r.random() < 0.5:
            self.lines.append(f"Q = semiring.{ring.split('_')[0]}_first(P @ B).new()")
            last = "Q"
        last = self._streamed(last)
        if r.random() < 0.3:
            self.lines.append(f"{self._output('C')} << select.offdiag({last})")
        self._uses(last)

    def _streamed(self, name):
        """Some element-wise statements that follow a product."""
        r = self._random
        for _ in range(r.choice([0, 0, 1, 2])):
            value = r.choice([
                f"{name}.select(select.{r.choice(SELECT)}[{name}.dtype], {r.choice('123s')})",
                f"{name}.apply({self._binary()}, right={self._number()})",
                f"{self._binary()}({r.choice([f'{name} & B', f'A & {name}'])})",
                f"select.triu({name}, 1)", f"{r.choice(UNARY)}({name})",
            ])  # fmt: skip
            name += "R"
            self.lines.append(f"{name} = {value}.new()")
        return name

    def _uses(self, C):
        r = self._random
        for _ in range(r.randint(1, 2)):
            axis, over = r.choice(["scalar", "rowwise", "columnwise", None]), r.choice(MONOIDS)
            out = r.choice("st") if axis == "scalar" else self._vector()
            value = f"{C}.reduce_{axis}(monoid.{over})"
            if axis is None:
                self.full |= {"x"}
                value = f"{self._semiring()}({self._factors('x', r.choice([C, f'{C}.T']))})"
            self.lines.append(f"{self._output(out)} << {value}")


def _values(rng, dtype, size):
    values = rng.integers(0 if dtype[0] in "UB" else -2, 4, size)
    if dtype.startswith("INT") and rng.random() < 0.1:
        values[:1] = 127
    return values.astype({"BOOL": bool, "FP32": "f4", "FP64": "f8"}.get(dtype, dtype.lower()))


def random_object(rng, name, dtype, n, full, frontiers=None):
    if name in "st":
        present = full or rng.random() < 0.5
        return Scalar.from_value(_values(rng, dtype, 1)[0] if present else None, dtype)
    if name == "I":
        return rng.integers(0, n + (rng.random() < 0.05), n)
    if name == "p":
        p = Vector.from_dense(rng.integers(0, n, n), dtype=dtype)
        if not full:
            del p[0]
        return p
    shape = (n, n) if name.isupper() else (n,)
    if name in "uvwx" and frontiers:
        shape = (3, n) if frontiers == "rows" else (n, 3)
    density = 1 if full else rng.choice([0, 0.1, 0.3, 0.7])
    where = np.nonzero(rng.random(shape) < density)
    values = _values(rng, dtype, len(where[0]))
    if len(values) and rng.random() < 0.15:
        values = values[0]  # SuiteSparse then keeps a single value
    if len(shape) == 1:
        return Vector.from_coo(*where, values, dtype, size=n)
    matrix = Matrix.from_coo(*where, values, dtype, nrows=shape[0], ncols=shape[1])
    if rng.random() < 0.7:
        matrix.ss.config["sparsity_control"] = "sparse"
    return matrix


def contents(thing):
    if isinstance(thing, Scalar):
        return repr(thing.value).replace("-0.0", "0.0")
    if isinstance(thing, np.ndarray):
        return thing.tolist()
    return repr([part.tolist() for part in thing.to_coo()]).replace("-0.0", "0.0"), thing.nvals


def _assert_same(ours, plain, where):
    assert contents(ours) == contents(plain), f"{contents(ours)}, not {contents(plain)}: {where}"


def _assert_same_stacks(ours, plain, like, where):
    assert len(ours) == len(plain), f"{len(ours)} items, not {len(plain)}: {where}"
    items = like.dup("FP64"), like.dup("FP64")
    while plain:
        ours.pop(items[0])
        plain.pop(items[1])
        _assert_same(*items, f"item {len(plain)} in {where}")


def _copy(thing):
    return thing.copy() if isinstance(thing, np.ndarray) else thing.dup()


def _outcome(run):
    """The number of rounds, or the kind of an error that the data has caused."""
    try:
        return run()
    except (EmptyObject, IndexError, IndexOutOfBound) as error:
        return type(error)


def check(case, example, name, *, steady=False):
    """Run a step on an engine and as plain code, changing objects between the calls.

    Returns the engine that ran it. `steady` keeps to data that needs few kernels.
    """
    rng = np.random.default_rng([case.seed, example])
    n = int(rng.choice([5, 9, 40] if steady else [1, 2, 5, 9, 40]))
    names = case.code.co_consts[0].co_names
    used = [k for k in case.types if (k in names and k != "S") or k == "u"]

    def new_objects(names):
        for k in names:
            full = k in case.full and (steady or rng.random() < 0.9)
            thing = random_object(rng, k, case.types[k], n, full, case.frontiers)
            if steady and not full and k in "st":
                thing.clear()
            elif steady and not full and k.islower():
                del thing[(0, 0) if thing.ndim == 2 else 0]
            yield k, thing

    words = {"binary": binary, "unary": unary, "monoid": monoid, "semiring": semiring, "number": 1}
    words |= {"select": select, "indexunary": indexunary, "gather": gather, "scatter": scatter}
    words |= users() if "gap" in case.source else {}
    ours = words | dict(new_objects(used)) | {"S": Stack()}
    plain = words | {k: _copy(ours[k]) for k in used} | {"S": Stack()}
    for scope in (ours, plain):
        exec(case.code, scope)
        for _ in range(4 * ("S.pop" in case.source)):
            scope["S"].push(scope["u"])
    stepped = step(ours["statements"])
    where = f"step {case.seed}, example {example}, {case.types}\n{case.source}"

    def plainly(limit):
        rounds = 0
        while rounds < max(limit, 1) and (not limit or plain["u"].nvals):
            plain["statements"]()
            rounds += 1
        return rounds

    def as_step(limit):
        with engine(name):
            return stepped.repeat(ours["u"], limit) if limit else stepped() or 1

    for _ in range(3):
        limit = int(rng.integers(0, 4))
        try:
            expected = _outcome(functools.partial(plainly, limit))
        except (KeyError, TypeError):  # there is no such operator for these types
            return None
        done = _outcome(functools.partial(as_step, limit))
        assert done == expected, f"{done}, not {expected}: {where}"
        if isinstance(expected, type):
            break
        # What is not looked at stays with the engine until the next call.
        for k in used if rng.random() < 0.6 else ():
            _assert_same(ours[k], plain[k], f"{k} in {where}")
        changed, how = str(rng.choice(used)), rng.random()
        if how < 0.3:
            [(_, ours[changed])] = new_objects([changed])
            plain[changed] = _copy(ours[changed])
        elif how < 0.6:
            [(_, new)] = new_objects([changed])
            for scope in (ours, plain):
                if changed == "I":
                    scope[changed][:] = new
                else:
                    scope[changed] << new
        ours["number"] = plain["number"] = int(rng.integers(0, 3))
    for k in used:
        _assert_same(ours[k], plain[k], f"{k} in {where}")
    _assert_same_stacks(ours["S"], plain["S"], plain["u"], where)
    return stepped.engine


@click.command()
@click.option("--first", default=0, help="The seed of the first step.")
@click.option("--steps", default=250)
@click.option("--examples", default=25, help="For each step.")
@click.option("--engine", "names", multiple=True, default=["fused"])
@click.option("--interpret", is_flag=True, help="Run the Python renderings of the kernels.")
@click.option("--steady", is_flag=True, help="Keep to data that needs few kernels for a step.")
@click.option(
    "--every", default=1, help="Threads and the later engines get one example in so many."
)
def main(first, steps, examples, names, interpret, steady, every):
    import collections
    import sys

    import pytest

    from lagraphpy.engines.cpu import kernel
    from tests.engines.conftest import eager_threads
    from tests.engines.interpreter import interpreting

    ran, patch = collections.Counter(), pytest.MonkeyPatch()
    eager_threads(patch)
    if interpret:
        interpreting(patch)
    for seed in range(first, first + steps):
        case = Step.of_any_kind(seed, with_users=seed % 8 == 0)
        try:
            for example in range(examples):
                patch.setattr(kernel, "WAKE", 10**9 if example % every else 0)
                for name in names[: 1 if example % every else None]:
                    ran[name, check(case, example, name, steady=steady)] += 1
        except Exception as error:
            ran[name, "FAILED"] += 1
            print(f"{name}, step {seed}: {type(error).__name__}: {error}", flush=True)
    print(dict(ran))
    sys.exit(any(outcome == "FAILED" for _, outcome in ran))


if __name__ == "__main__":
    main()

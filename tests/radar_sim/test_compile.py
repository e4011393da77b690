"""The compiler, against NumPy."""

import math
import re

import numpy as np
import pytest

from radar_sim._compile.algebra import solve, squared_distance
from radar_sim._compile.jit import kernel
from radar_sim._compile.lanes import LANES
from radar_sim._compile.machine import assembly_of
from radar_sim._compile.program import own, program, run, shared, traced_text
from radar_sim._compile.traced import UntraceableError

INPUTS = own(3, 3), own(3), shared()


@kernel
def apply(code, A, b, gain, out):
    run(code, (A, b, gain, out))


def assert_as_numpy(function, b=None):
    random = np.random.default_rng(0)
    A, gain = random.normal(size=(3, 3, LANES)), np.array([1.5])
    b = random.normal(size=(3, LANES)) if b is None else b

    def flat(*arguments):
        return (np.concatenate([np.ravel(part) for part in function(*arguments)]),)

    with np.errstate(all="ignore"):
        expected = [flat(A[..., i].copy(), b[:, i].copy(), gain[0])[0] for i in range(LANES)]
    found = np.empty((len(expected[0]), LANES))
    apply(program(flat, *INPUTS), A, b, gain, found)
    np.testing.assert_allclose(found.T, np.array(expected, float), rtol=1e-9, atol=1e-11)


def assigning(A, b, gain):
    M, I, c = np.zeros((3, 4)), np.eye(3), np.array([1.0, 2, 3])  # noqa: E741
    for i in range(3):
        M[i, : i + 1] = b[: i + 1] / gain
    M[:, 3] += b
    I[0, 1], c[2] = gain, b[0]
    A[1:] *= 2
    np.fill_diagonal(A, b)
    return M, I, c, A, np.zeros_like(b) + 1, np.full(2, gain), np.array(b, dtype=float)


FUNCTIONS = {
    "linear algebra": lambda A, b, gain: (
        np.linalg.solve(A, b),
        np.linalg.inv(A),
        np.linalg.det(A),
        *np.linalg.slogdet(A),
        np.linalg.cholesky(A @ A.T + np.eye(3)),
        np.linalg.inv(np.array([[0, gain], [b[0], 0]])),
        [np.linalg.norm(b), np.linalg.norm(A), np.linalg.norm(b, np.inf)],
        np.linalg.norm(A, axis=1),
        np.linalg.matrix_power(A, 2),
    ),
    "shapes": lambda A, b, gain: (
        np.diag(b),
        np.diag(A),
        np.trace(A),
        np.outer(b, b),
        np.cross(b, A[0]),
        np.block([[A, b[:, None]]]),
        np.kron(np.eye(2), A),
        np.triu(A),
        np.einsum("ij,j->i", A, b),
        A.dot(b),
        np.cumsum(b),
        np.r_[b, gain],
        [A.mean(), A.max(), b.min(), b.std(), b.prod()],
    ),
    "truths": lambda A, b, gain: (
        [b[0] == b[0], b[0] != b[0], b[0] == b[1], gain == 1.5, gain != 1.5],
        np.where((b > 0) & ~(b > 1) | (b == gain), b, -1),
        [(A > 0).sum(), np.any(b > 1), np.all(b > -1), np.sum(b > 0)],
        (b > 0) * A,
        (b > 0) ^ (b > 1),
        (b > 0).astype(float),
    ),
    "plain Python": lambda A, b, gain: (
        [float(b @ b), max(b[0], 0.0), min(b), math.sqrt(gain), math.atan2(b[0], b[1]), sum(b)],
    ),
    "assignment": assigning,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_what_filters_use(name):
    assert_as_numpy(FUNCTIONS[name])


def test_nan_and_infinity_behave_as_in_numpy():
    b = np.resize([np.nan, 1, -np.inf, 0, np.inf, -2, np.nan], (3, LANES))

    def function(A, b, gain):
        extremes = [f(b, b[::-1]) for f in (np.maximum, np.minimum, np.fmax, np.fmin)]
        tests = np.isnan(b), np.isinf(b), np.isfinite(b), b == b, b != b, b < 1, b >= 1
        return *extremes, *tests, np.sign(b), np.clip(b, -1, gain), np.nan_to_num(b)

    assert_as_numpy(function, b)


UNARY = [np.negative, abs, np.sin, np.cos, np.tanh, np.arctan, np.sign, np.square, np.degrees]
UNARY += [lambda a: np.sqrt(abs(a)), lambda a: np.log1p(a**2), lambda a: np.exp(-abs(a))]
UNARY += [lambda a: np.arcsin(np.clip(a, -0.9, 0.9)), lambda a: (1 + a * a) ** -1.5, lambda a: a**3]
BINARY = [np.add, np.subtract, np.multiply, np.minimum, np.maximum, np.hypot]
BINARY += [lambda a, b: a / (1 + b * b), lambda a, b: np.arctan2(a, 1.5 + b * b)]
BINARY += [lambda a, b: (a + 0.123) % (b * b + 0.7), lambda a, b: (a + 0.123) // (b * b + 0.7)]
BINARY += [lambda a, b: np.where(a > b + 0.0123, a, 2 - b), lambda a, b: 1.0 * (a == b) + (a != b)]


def expression(random, depth):
    if not depth:
        leaves = [
            lambda A, b, g: A[1],
            lambda A, b, g: b,
            lambda A, b, g: A[0, 2],
            lambda A, b, g: g,
        ]
        return random.choice([*leaves, lambda *_: 0.0, lambda *_: 1, lambda *_: np.arange(3.0)])
    arity = random.integers(1, 3)
    operation = random.choice(UNARY if arity == 1 else BINARY)
    parts = [expression(random, depth - 1) for _ in range(arity)]
    return lambda *given: operation(*(part(*given) for part in parts))


@pytest.mark.parametrize("seed", range(10))
def test_random_expressions(seed):
    random = np.random.default_rng(seed)
    trees = [expression(random, depth) for depth in (1, 2, 3, 4) for _ in range(6)]
    assert_as_numpy(lambda *given: [tree(*given) for tree in trees])


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda A, b, gain: (b if b[0] > 0 else -b,), "use np.where"),
        (lambda A, b, gain: (b if b[0] == 0 else -b,), "use np.where"),
        (lambda A, b, gain: (np.sort(b),), "use np.where"),
        (lambda A, b, gain: (b[int(gain)],), "plain number"),
        (lambda A, b, gain: np.linalg.eigh(A), "eigh cannot be compiled"),
    ],
)
def test_what_cannot_be_traced_says_so(function, message):
    with pytest.raises(UntraceableError, match=message):
        program(function, *INPUTS)
    assert np.zeros(1).dtype == float  # NumPy is itself again


def test_the_instructions_are_on_vectors_and_shapes_are_checked():
    def function(A, b, gain):
        return (gain * b,)

    assembly = assembly_of(traced_text(function, INPUTS)[0])
    assert re.search(r"mulpd|fmul\S*\s+v\d+\.2d|fmul\.2d", assembly)  # packed: x86-64 or ARM
    arrays = np.ones((3, 3, LANES)), np.ones((2, LANES)), np.ones(1), np.ones((3, LANES))
    with pytest.raises(ValueError, match="shape"):
        apply(program(function, *INPUTS), *arrays)


def test_solve_matches_numpy():
    A = np.random.default_rng(0).normal(size=(3, 3))
    S = A @ A.T
    np.testing.assert_allclose(solve(S, np.eye(3, 5)), np.linalg.solve(S, np.eye(3, 5)))
    assert squared_distance(np.ones(3), S) == pytest.approx(np.linalg.inv(S).sum())


def test_kernels_run_without_a_writable_cache(python):
    script = "import radar_sim; print(len(radar_sim.find_pass(radar_sim.Scenario()).time))"
    refuse = "from numba.core import caching\ndef refuse(self): raise OSError('read-only')\n"
    refuse += "caching._CacheLocator.ensure_cache_path = refuse\n"
    result = python("-c", refuse + script, NUMBA_CACHE_DIR="/dev/null/cache")
    assert result.stdout == "450\n", result.stderr

import itertools

import numpy as np
import pydoe
import pytest
from scipy.spatial.distance import pdist

from validation.design import _analysis as analysis
from validation.design import _emulators as emulators
from validation.design._designs import make_design, recommend
from validation.design._factors import Factor, model_matrix

ABC = [Factor(name) for name in "abc"]
KIND = Factor("kind", levels=("x", "y", "z"))


def design(name, factors, n_points=30):
    return make_design(name, factors, n_points, 3, seed=0)


@pytest.mark.parametrize(
    ("name", "size"), [("full_factorial", 8 * 3), ("central_composite", 15 * 3)]
)
def test_classical_designs_cross_the_categorical_levels(name, size):
    points, counts = design(name, [KIND, *ABC])
    assert len(np.unique(points, axis=0)) == len(points) == size
    assert list(np.bincount(KIND.level_index(points[:, 0]))) == [size // 3] * 3
    assert (points.min(), points.max(), set(counts)) == (0, 1, {3})


def test_the_fraction_keeps_main_effects_clear_of_interactions():
    factors = [Factor(name) for name in "abcde"] + [Factor("f", levels=(0, 1))]
    points, _ = design("fractional_factorial", factors)
    matrix = model_matrix(factors, points, interactions=True)
    np.testing.assert_array_equal(matrix[:, :7].T @ matrix, 16 * np.eye(7, 22))


def test_the_d_optimal_design_is_as_good_as_pydoes():
    points, _ = design("d_optimal", ABC, 14)
    grid = np.array(list(itertools.product([0, 0.5, 1], repeat=3)))
    ours = model_matrix(ABC, points, True, ABC)
    theirs = pydoe.fedorov(model_matrix(ABC, grid, True, ABC)[:, 1:], 14, degree=1)
    theirs = np.column_stack([np.ones(14), theirs])
    assert np.linalg.det(ours.T @ ours) >= np.linalg.det(theirs.T @ theirs) * (1 - 1e-9)


def test_a_latin_hypercube_has_one_point_in_each_slice():
    points, _ = design("latin_hypercube", ABC)
    assert (np.sort((30 * points).astype(int), axis=0) == np.arange(30)[:, None]).all()


@pytest.mark.parametrize("name", ["maximin", "fast_flexible_filling"])
def test_space_filling_beats_every_one_of_200_random_designs(name):
    luck = max(pdist(points).min() for points in np.random.default_rng(0).random((200, 30, 3)))
    assert pdist(design(name, ABC)[0]).min() > luck


def test_the_hybrid_balances_levels_and_replicates_a_subset():
    points, counts = design("hybrid", [*ABC, KIND])
    assert list(np.bincount(KIND.level_index(points[:, 3]))) == [10] * 3
    assert list(np.bincount(counts)) == [0, 22, 0, 8]


def test_table_5():
    assert recommend("none", "explore")[0] == "a space-filling design"
    assert (
        recommend("none", "compare") == recommend("low", "explore") == ("a hybrid design", "hybrid")
    )
    assert "with replicates" in recommend("high", "compare")[0]


def ishigami(points):
    x, y, z = np.pi * (2 * points.T - 1)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


@pytest.mark.long
def test_the_ishigami_function_and_its_emulator_have_the_known_indices():
    points, _ = design("latin_hypercube", ABC, emulators.MAX_PROCESS_RUNS)
    found = analysis.analyse(
        {f.name: list(map(f.value, at)) for f, at in zip(ABC, points.T, strict=True)}
        | {"y": ishigami(points)},
        "y",
        ABC,
    )
    assert (found.best, found.variation) == ("gaussian_process", None)
    emulator_error = np.sqrt(1 - found.checks[found.best].r_squared)  # relative, in rms
    assert emulator_error < 0.2
    known = {"a": (0.3139, 0.5576), "b": (0.4424, 0.4424), "c": (0.0, 0.2437)}
    for all_indices, slack in (
        (analysis.sobol_indices(ABC, ishigami), 0),
        (found.sensitivity, emulator_error),
    ):
        for name, (first, total) in known.items():
            indices = all_indices[name]
            assert indices.first == pytest.approx(first, abs=indices.first_error + slack * first)
            assert indices.total == pytest.approx(total, abs=indices.total_error + slack * total)


@pytest.mark.parametrize("train", emulators.TRAINERS.values())
def test_intervals_cover_and_the_noise_is_found(plausible, train):
    random, factors = np.random.default_rng(1), [*ABC, KIND]
    points = np.repeat(random.random((80, 4)), 2, axis=0)
    truth = 2 * points[:, 0] ** 2 + points[:, 1] * (KIND.level_index(points[:, 3]) == 1)
    response = truth + random.normal(0, 0.1, 160)
    check = emulators.cross_validate(train, factors, points, response)
    assert plausible(round(160 * check.coverage), 160, 0.95, 0.95)
    assert check.rmse > 0.1 * (1 - 4 / np.sqrt(2 * 160))  # held-out runs keep their own noise
    assert check.r_squared > 0.9
    sigma = analysis.monte_carlo_variation(points, response).sigma
    assert sigma == pytest.approx(0.1, rel=4 / np.sqrt(2 * 80))

"""Maximum likelihood for noise whose level, sigma and correlation time vary from pass to pass.

Each pass's own three effects get a normal posterior, which the eight lanes probe at the corners of
a cube. The samples' scores give each pass's likelihood as a quadratic in its effects and in the
shared parameters. That is solved whole, spreads included, and a damped step is taken.
"""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from radar_sim._compile.algebra import Array
from radar_sim._scenario import ChannelErrors
from radar_sim.fitting._likelihood import Likelihood, Samples, likelihood

SPREADS = ("level_spread", "sigma_spread", "tau_spread")
WIDEST_SPREAD = 1.5
_CORNERS = np.array(list(itertools.product((-1.0, 1.0), repeat=3))).T
_NUDGE, _REACH, _LONGEST_STEP = 1e-4, 4.0, 1.0
_SETTLED, _MOST_STEPS = 0.1, 40  # in log-likelihood
_HOPE = 6  # times the last step's gain
_SHARES = np.array([1.0, 0.35, 0.0])
_NO_SPREAD = 1e-3


@dataclass(frozen=True)
class Scale:
    """Maps a coordinate to a parameter. A weak penalty takes the coordinate as standard normal."""

    centre: float
    width: float
    logarithmic: bool = True
    at_most: float = np.inf
    at_least: float | None = None

    def value(self, coordinate: float) -> float:
        step = self.width * coordinate
        value = self.centre * np.exp(step) if self.logarithmic else self.centre + step
        return float(np.clip(value, -self.at_most, self.at_most))

    @property
    def lowest(self) -> float:
        return (
            -_REACH if self.at_least is None else np.log(self.at_least / self.centre) / self.width
        )

    @property
    def highest(self) -> float:
        room = (
            np.log(self.at_most / self.centre) if self.logarithmic else self.at_most - self.centre
        )
        return min(_REACH, room / self.width - 2 * _NUDGE)


@dataclass(frozen=True, eq=False)
class Point:
    """A model, and where its fit stands."""

    samples: Samples
    fixed: ChannelErrors
    scales: Mapping[str, Scale]
    coordinates: Array
    """One for each scale."""
    varies: Array
    """(3,): which of the spreads the model has."""
    spreads: Array
    effects: Array
    """(pass, 3): the posterior means."""
    roots: Array
    """(pass, 3, 3): roots of the posterior covariances."""

    @classmethod
    def first(cls, samples: Samples, fixed: ChannelErrors, scales: Mapping[str, Scale]) -> "Point":
        n = len(samples.starts)
        roots = np.tile(0.05 * np.eye(3), (n, 1, 1))
        return cls(
            samples,
            fixed,
            scales,
            np.zeros(len(scales)),
            np.ones(3, bool),
            np.full(3, 0.3),
            np.zeros((n, 3)),
            roots,
        )

    def without(self, names: tuple[str, ...]) -> "Point":
        kept, varies = (
            [name not in names for name in self.scales],
            self.varies & ~np.isin(SPREADS, names),
        )
        return replace(
            self,
            scales={name: scale for name, scale in self.scales.items() if name not in names},
            coordinates=self.coordinates[kept],
            varies=varies,
            spreads=np.where(varies, self.spreads, _NO_SPREAD),
            effects=self.effects * varies,
            roots=np.where(np.outer(varies, varies), self.roots, _NO_SPREAD * np.eye(3)),
        )

    @property
    def limits(self) -> Array:
        """(2, coordinate)."""
        return np.transpose([(scale.lowest, scale.highest) for scale in self.scales.values()])

    @property
    def errors(self) -> ChannelErrors:
        values = {
            n: s.value(c) for (n, s), c in zip(self.scales.items(), self.coordinates, strict=True)
        }
        return replace(self.fixed, **values)

    def likelihood(self) -> Likelihood:
        return likelihood(
            self.errors, self.samples, self.effects[..., None] + self.roots @ _CORNERS
        )

    def merits(self) -> Array:
        """(pass,): a close lower bound on each one's log-likelihood."""
        found, roots = self.likelihood(), self.roots / self.spreads[:, None]
        distance = (
            ((self.effects / self.spreads) ** 2).sum(axis=1) + (roots**2).sum(axis=(1, 2)) - 3
        )
        own = np.add.reduceat(found.by_sample, self.samples.starts) + found.freed
        merits = own.mean(axis=1) + np.linalg.slogdet(roots)[1] - distance / 2
        return np.where(np.isfinite(merits), merits, -np.inf)

    def toward(self, goal: "Point", shares: Array) -> "Point":
        """With each pass's effects moved its own share of the way."""
        effects = self.effects + shares[:, None] * (goal.effects - self.effects)
        return replace(
            self,
            effects=effects,
            roots=self.roots + shares[:, None, None] * (goal.roots - self.roots),
        )

    def with_best_effects(self, goal: "Point") -> tuple["Point", float]:
        """And the merit, less the penalty. Each pass goes as far as does it good."""
        tried = np.array(
            [self.toward(goal, np.full(len(self.effects), s)).merits() for s in _SHARES]
        )
        merit = tried.max(axis=0).sum() - self.coordinates @ self.coordinates / 2
        return self.toward(goal, _SHARES[tried.argmax(axis=0)]), float(merit)


class Quadratic(NamedTuple):
    """Each pass's log-likelihood near a point: its slope and information, the effects first."""

    point: Point
    slope: Array
    information: Array

    @classmethod
    def at(cls, point: Point) -> "Quadratic":
        here, starts = point.likelihood(), point.samples.starts
        to_slopes = _CORNERS.T / len(_CORNERS.T) @ np.linalg.inv(point.roots)  # (pass, lane, 3)
        passes = np.searchsorted(starts, np.arange(len(here.by_sample)), "right") - 1
        scores = [np.einsum("sl,sle->es", here.by_sample, to_slopes[passes])]
        freed = [np.einsum("pl,ple->ep", here.freed, to_slopes)]
        for nudge in _NUDGE * np.eye(len(point.coordinates)):
            there = replace(point, coordinates=point.coordinates + nudge).likelihood()
            scores.append((there.by_sample - here.by_sample).mean(axis=1) / _NUDGE)
            freed.append((there.freed - here.freed).mean(axis=1) / _NUDGE)
        by_pass = np.split(np.vstack(scores), starts[1:], axis=1)
        slope = np.array([own.sum(axis=1) for own in by_pass]) + np.vstack(freed).T
        centred = [own - own.mean(axis=1, keepdims=True) for own in by_pass]
        return cls(point, slope, np.array([own @ own.T for own in centred]))

    def solved(self, spreads: Array) -> tuple[float, Array, Array, Array, Array]:
        """The merit, the parameters' step and its covariance, and the effects with theirs."""
        point, A, B = self.point, self.information[:, :3, :3], self.information[:, :3, 3:]
        covariances = np.linalg.inv(A + np.diag(spreads**-2.0))
        pull = self.slope[:, :3, None] + A @ point.effects[..., None]  # about effects of zero
        own_slope = self.slope[:, 3:] + np.einsum("pej,pe->pj", B, point.effects)
        through = B.swapaxes(1, 2) @ covariances
        normal = (self.information[:, 3:, 3:] - through @ B).sum(axis=0) + np.eye(B.shape[2])
        slope = (own_slope - (through @ pull)[..., 0]).sum(axis=0) - point.coordinates
        lowest, highest = point.limits
        free = np.where(slope > 0, highest - point.coordinates, point.coordinates - lowest) > 1e-3
        step = np.zeros(len(slope))
        step[free] = np.linalg.solve(normal[np.ix_(free, free)], slope[free])
        merit = (pull.swapaxes(1, 2) @ covariances @ pull).sum() + step @ slope
        merit += np.linalg.slogdet(covariances / spreads**2)[1].sum()
        effects = (covariances @ (pull - B @ step[:, None]))[..., 0]
        return float(merit / 2), step, np.linalg.inv(normal), effects, covariances

    def best_spreads(self) -> Array:
        """By MacKay's fixed point: the effects' power, over how many of them the data fix."""
        spreads = self.point.spreads
        for _ in range(4):
            effects, covariances = self.solved(spreads)[3:]
            fixed = (1 - np.einsum("pii->pi", covariances) / spreads**2).sum(axis=0)
            found = np.sqrt((effects**2).sum(axis=0) / np.maximum(fixed, 1e-9))
            spreads = np.where(self.point.varies, found.clip(0.02, WIDEST_SPREAD), spreads)
        return spreads


def fitted(point: Point, wanted: float | None = None) -> tuple[Point, float]:
    """And its merit. With one that is `wanted`, it gives up when that is plainly out of reach."""
    merit = float(point.merits().sum() - point.coordinates @ point.coordinates / 2)
    for _ in range(_MOST_STEPS):
        quadratic = Quadratic.at(point)
        spreads = quadratic.best_spreads()
        _, step, _, effects, covariances = quadratic.solved(spreads)
        moves = np.clip(effects - point.effects, -_LONGEST_STEP, _LONGEST_STEP)
        goal = replace(point, effects=point.effects + moves, roots=np.linalg.cholesky(covariances))
        for share in (
            _LONGEST_STEP / np.abs(step).max(initial=_LONGEST_STEP) * np.array([1, 0.35, 0.1])
        ):
            coordinates = np.clip(point.coordinates + share * step, *point.limits)
            moved = replace(
                point,
                coordinates=coordinates,
                spreads=point.spreads * (spreads / point.spreads) ** share,
            )
            trial, its_merit = moved.with_best_effects(goal)
            if (gain := its_merit - merit) > _SETTLED:
                break
        if gain > 0:
            point, merit = trial, its_merit
        if gain < _SETTLED or (wanted is not None and merit + _HOPE * gain < wanted):
            break
    return point, merit

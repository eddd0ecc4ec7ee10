"""The proven optimum on the grid, by the branch and bound of chapter 9.

A *family* of placements gives each UAV some rows of its shortlist. A family whose bound is no
higher than the best placement so far, the *incumbent*, is pruned. Any other is split in two.
A few UAVs need only the simple bound of ``corner_bound``; more need that of ``priced_bound``.
"""

from __future__ import annotations

import warnings
from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter

import numpy as np

from ..common.checks import Indices, Mask, as_count
from .best_response import multi_start
from .corner_bound import corner_bounds, cut_a_list, score_rows
from .dominance import shortlists
from .families import Bounds, Family, Rows
from .limits import NothingFoundError
from .priced_bound import cut_the_box, narrow, priced_bounds
from .rates import Problem
from .result import Placement, objective_of, placement_at
from .separation import cut_the_ground, have_room

# Scores this close, relative to their size, are equal but for rounding.
_ROUNDING = 1e-13
# From this many UAVs, the stronger bound repays its cost.
_PRICED_FROM = 4
# A family that keeps under this share of its rows is bounded again before it is split.
_MUCH_REDUCED = 0.5
# Work is counted in rows bounded. A family costs as much as this many more, however small it is.
_FAMILY_WORK = 500
# A search that outlasts this much work can afford a call of best response.
_SHORT_SEARCH = 2_000_000
# A best-first search stores up to 8 bytes for each unit of work, so it is capped.
_MOST_BEST_FIRST = 10_000_000
# A search shows its bar once it has passed both. So a small one is silent on a slow machine too.
_QUIET_SECONDS = 3
_QUIET_WORK = 5_000_000


def exact(
    problem: Problem, seed: int | None, *, max_work: int = 200_000_000, progress: bool = True
) -> Placement:
    """The optimum; or, with a warning, the best placement found within ``max_work``."""
    best = branch_and_bound(problem, as_count(max_work, "max_work"), progress=progress)
    warn_if_unproven(best, stacklevel=4)
    return best


def warn_if_unproven(best: Placement, stacklevel: int) -> None:
    """Warn if a search has left a gap under its upper bound."""
    if best.upper_bound is not None and not best.proven:
        what = "its weakest link" if best.objective == "min" else "it"
        warnings.warn(
            f"The search reached its work limit, so this placement is unproven: {what} has "
            f"{objective_of(best):.2f} bit/s/Hz, and the optimum at most {best.upper_bound:.2f}. "
            "Raise max_work, or place fewer UAVs with maps.select([...]).",
            stacklevel=stacklevel,
        )


def branch_and_bound(problem: Problem, max_work: int, *, progress: bool = False) -> Placement:
    """Search until no family waits or the work is spent, and return the incumbent."""
    from tqdm import tqdm

    # A separation rules out dominance, which is slow. So hope first that it is kept unasked.
    search = _Search(problem.with_limits(separation=0))
    done = 0
    with tqdm(
        desc="Exact search, share of max_work",
        total=max_work,
        bar_format="{l_bar}{bar}| {elapsed}, at most {remaining} more{postfix}",
        delay=_QUIET_SECONDS,
        mininterval=0.5,
        disable=not progress,
    ) as bar:
        for work in _steps(search, problem, max_work):
            bar.set_postfix_str(f"best {search.incumbent_value:.2f}", refresh=False)
            done += work
            if done > _QUIET_WORK:
                bar.update(min(done, max_work) - bar.n)
    upper_bound = search.upper_bound
    if search.incumbent_value == -np.inf:
        raise NothingFoundError(upper_bound, search.work, max_work)
    return placement_at(
        problem,
        search.incumbent,
        upper_bound=upper_bound,
        history=tuple(search.improvements),
        evaluations=search.work,
        stop_reason="proven" if upper_bound == search.incumbent_value else "work limit",
    )


def _steps(search: _Search, problem: Problem, max_work: int) -> Iterator[int]:
    """Finish a search that ignores the separation, or else start again with it."""
    if problem.limits.separation:
        yield from search.steps(max_work // 2)
        if not search.waiting and problem.crowded_pair(search.incumbent) is None:
            return
        hopeful = search.incumbent
        search.start(problem, search.upper_bound)
        search.keep_if_better(hopeful)
    yield from search.steps(max_work)


_by_bound = attrgetter("bound")


class _Search:
    """The state of a search: the incumbent, its score L, and the families that wait."""

    def __init__(self, problem: Problem) -> None:
        self.work = 0
        # Prices suit a sum, and not a weakest link.
        self.priced = problem.count >= _PRICED_FROM and problem.limits.objective == "sum"
        self.start(problem, np.inf)

    def start(self, problem: Problem, bound: float) -> None:
        """Begin with no incumbent, and one family that holds every placement."""
        self.problem = problem
        self.lists = shortlists(problem)
        self.incumbent = np.full(problem.count, problem.choices[0])  # any will do, until one scores
        self.incumbent_value = -np.inf
        self.improvements: list[float] = []
        ones = np.ones(problem.count)
        root = Family(bound, self.lists.number, low=ones, high=np.inf * ones, markup=ones)
        self.waiting = [root]

    @property
    def upper_bound(self) -> float:
        """Equation (9.3): the optimum is at most max(L, U_max)."""
        return float(max([self.incumbent_value, *(family.bound for family in self.waiting)]))

    @property
    def to_beat(self) -> float:
        """A bound must be above this for its family to be worth a search."""
        return self.incumbent_value * (1 + _ROUNDING)

    def steps(self, max_work: int) -> Iterator[int]:
        """Search, and yield the work of each step.

        Depth first finds good placements and needs little memory. If the work runs out, its
        last part goes to the families with the highest bounds, which lowers U_max.
        """
        depth_first_work = max_work - min(max_work // 4, _MOST_BEST_FIRST)
        short_work = self.work + _SHORT_SEARCH
        yield from self.run(min(depth_first_work, short_work))
        if self.waiting and self.work >= short_work:
            self.try_best_response()  # a higher L prunes more
        yield from self.run(depth_first_work)
        yield from self.run(max_work, best_first=True)
        if self.waiting and self.incumbent_value == -np.inf:
            self.try_best_response()

    def try_best_response(self) -> None:
        for run in multi_start(self.problem, seed=0):
            self.keep_if_better(run.chosen)

    def run(self, until: int, *, best_first: bool = False) -> Iterator[int]:
        """Expand families until that much work is done, and yield the work of each."""
        if best_first:
            self.waiting.sort(key=_by_bound)
        while self.waiting and self.work < until:
            family = self.waiting.pop()
            if family.bound <= self.incumbent_value:
                continue
            for smaller in self.expand(family):
                if best_first:
                    insort(self.waiting, smaller, key=_by_bound)
                else:
                    self.waiting.append(smaller)
            work = len(family.rows) + _FAMILY_WORK
            self.work += work
            yield work

    def expand(self, family: Family) -> list[Family]:
        """Bound a family, drop its hopeless rows, and return the rest as smaller families."""
        reduced = self.reduce(family)
        if reduced is None:
            return []
        rows, family = reduced
        bounds = self.bound(rows, family)
        bound = min(family.bound, rows.most(bounds.rows).min())  # every UAV must take some row
        if bound > self.to_beat:
            self.climb_from(rows.number[bounds.favoured])
        if bound <= self.to_beat:
            return []

        promising = bounds.rows > self.to_beat
        rest = Family(bound, rows.number[promising], family.low, family.high, bounds.markup)
        if len(rest.rows) < _MUCH_REDUCED * len(family.rows):
            return [rest]
        parts = self.split(rows, rest, bounds, promising)
        if not parts and len(rows) < len(family.rows):
            return [rest]  # its box was fitted to rows that have since gone
        return parts  # with nothing to cut, the placement that was tried is the family's best

    def reduce(self, family: Family) -> tuple[Rows, Family] | None:
        """Drop the rows that must break a limit. ``None`` if no placement is left."""
        rows: Rows | None = self.lists.take(family.rows)
        if rows is not None and self.problem.limits.separation:
            rows = rows.keep(have_room(self.problem, rows))
        if rows is None:
            return None
        return narrow(self.problem, rows, family) if self.priced else (rows, family)

    def bound(self, rows: Rows, family: Family) -> Bounds:
        """A bound for each row."""
        if not self.priced:
            return corner_bounds(self.problem, rows, family)
        bounds = priced_bounds(self.problem, rows, family, self.to_beat)
        if self.problem.capped:  # prices can promise a link more than its cap, and corners cannot
            np.minimum(bounds.rows, corner_bounds(self.problem, rows, family).rows, out=bounds.rows)
        return bounds

    def split(self, rows: Rows, family: Family, bounds: Bounds, promising: Mask) -> list[Family]:
        """The branching rule. The last family of those returned is taken out first."""
        favoured = rows.choice[bounds.favoured]
        pair = self.problem.crowded_pair(favoured)
        # A placement that would win but for its crowded pair is cut apart before all else.
        tempting = pair is not None and self.problem.score(favoured) > self.to_beat
        if self.priced and not tempting and (parts := cut_the_box(self.problem, rows, family)):
            return parts
        halves = [] if tempting else cut_a_list(self.problem, rows)
        if pair is not None and not halves:
            halves = cut_the_ground(self.problem, rows, pair)
        parts = []
        for half in halves:
            kept = half & promising
            bound = min(family.bound, rows.most(np.where(kept, bounds.rows, -np.inf)).min())
            parts.append(replace(family, bound=bound, rows=rows.number[kept]))
        return sorted(parts, key=_by_bound)

    def climb_from(self, rows: Indices) -> None:
        """If a placement beats the incumbent, keep it, and move UAVs singly while that helps."""
        lists = self.lists
        while self.keep_if_better(lists.choice[rows]):
            scores = score_rows(
                self.problem, lists, lists.signal[rows], lists.interference[:, rows]
            )
            best_move = scores.argmax()
            rows[lists.uav[best_move]] = best_move

    def keep_if_better(self, choices: Indices) -> bool:
        """Make this placement the incumbent if it beats L, and say whether it did."""
        value = self.problem.score(choices)
        if value <= self.incumbent_value or self.problem.crowded_pair(choices) is not None:
            return False
        self.incumbent = choices
        self.incumbent_value = value
        self.improvements.append(value)
        return True

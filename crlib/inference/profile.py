"""Intervals for N from a profile likelihood."""

import math
from collections.abc import Callable
from functools import cache

from scipy.optimize import brentq, minimize_scalar

from crlib.inference.intervals import normal_quantile

FARTHEST_MULTIPLE = 1_000
# The walk away from the estimate goes this far below the peak, in case the curve rises again.
_DEEP = 6.0


class Profile:
    """The highest log-likelihood at each N, measured down from its peak.

    It is explored on the scale log(1 + N − M), which is 0 when every animal was seen.
    """

    def __init__(self, height: Callable[[float], float], seen: int, estimate: float) -> None:
        self._seen, self._start = seen, math.log1p(estimate - seen)
        self._at = cache(lambda position: height(seen + math.expm1(position)))
        self._end = max(math.log(FARTHEST_MULTIPLE * seen), self._start + 1)
        self._peak = self._at(self._start)
        self._visited = {self._start}
        self._walk(_DEEP)
        points = sorted(self._visited)
        top = points.index(max(points, key=self._at))
        bounds = points[max(top - 1, 0)], points[min(top + 1, len(points) - 1)]
        best = minimize_scalar(lambda x: -self._at(x), bounds=bounds, options={"xatol": 1e-4})
        self._visited.add(float(best.x))
        self._peak = max(self._peak, -float(best.fun))

    def __call__(self, size: float) -> float:
        """Return the log-likelihood at this N, less that at the peak."""
        return min(self._at(math.log1p(size - self._seen)) - self._peak, 0.0)

    def interval(self, level: float) -> tuple[float, float]:
        """Return the least and the greatest N that a likelihood ratio test would not reject."""
        drop = normal_quantile(level) ** 2 / 2
        self._walk(drop)
        points = sorted(self._visited)
        inside = [i for i, x in enumerate(points) if self._at(x) >= self._peak - drop]

        def crossing(i: int) -> float:
            left, right = points[i : i + 2]
            root = brentq(lambda x: self._at(x) - self._peak + drop, left, right, xtol=1e-5)
            return self._seen + math.expm1(root)

        lower = crossing(inside[0] - 1) if inside[0] else float(self._seen)
        return lower, crossing(inside[-1]) if inside[-1] < len(points) - 1 else math.inf

    def _walk(self, depth: float) -> None:
        for stride in (-0.4, 0.4):
            position = self._start
            while self._at(position) >= self._peak - depth:
                moved = min(max(position + stride, 0.0), self._end)
                if moved == position:
                    break
                position, stride = moved, 1.25 * stride
                self._visited.add(position)
                self._peak = max(self._peak, self._at(position))

"""One progress bar for work that has several stages."""

from collections.abc import Callable

from ...imports.options import Reporter

Progress = Callable[[int, int], None]
"""Takes how much of a stage is done, and how much there is."""

_STEPS = 1000


def stages(reporter: Reporter, count: int) -> list[Progress]:
    """A ``Progress`` for each stage. Each moves the reporter through an equal share."""

    def stage(number: int) -> Progress:
        return lambda done, total: reporter.progress(
            number * _STEPS + _STEPS * min(done, total) // max(total, 1), count * _STEPS
        )

    return [stage(number) for number in range(count)]

"""A list that is built line by line, and ends where the next line could be noise."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Generator
from contextlib import closing
from typing import Any, TypeVar

from fim2opb.backends.options import SolveOptions
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Step
from fim2opb.engine.input import Input
from fim2opb.engine.job import MakeMiner, Notify, Route
from fim2opb.engine.options import ProblemOptions
from fim2opb.engine.plan import make_plan
from fim2opb.engine.problem import Problem, refuse_utility
from fim2opb.engine.run import Run
from fim2opb.errors import Fim2opbError
from fim2opb.model.model import Model
from fim2opb.model.options import ConstraintOptions, EncodeOptions
from fim2opb.output.formats import is_terminal, writer_for
from fim2opb.output.writer import Writer
from fim2opb.queries.best.leaders import Leader
from fim2opb.queries.findings.batch import Findings
from fim2opb.queries.findings.options import DEFAULT_ALPHA, DEFAULT_COUNT, FindingOptions
from fim2opb.queries.keeper import Keeper, as_found
from fim2opb.queries.query import ListQuery, Presentation, Progress, Request, Sorter
from fim2opb.readers.schema.schema import Schema

OwnOptions = TypeVar("OwnOptions", bound=FindingOptions)


class FindingPresentation(Presentation):
    """The presentation of `Findings`."""

    nothing = Findings()

    @abstractmethod
    def sentence(self, finding: Any) -> str:
        """Words a candidate that is in no list."""


class FindingsQuery(ListQuery[OwnOptions]):
    """The query for a list of findings. A complete list is kept, so every output has the same one.

    If nothing is significant, `best_candidate` is the finding that came nearest.
    """

    charts_the_items, comes_slowly = False, True
    presentation: FindingPresentation
    default_size: int
    how_they_differ: str  # completes the closing line's "each is ..."

    def __init__(self, source: Input, options: OwnOptions, notify: Notify) -> None:
        self.schema = Schema.of(source.reading)
        self.alpha = options.alpha or DEFAULT_ALPHA
        self.least_score = -math.log(self.alpha)
        least_size = max(options.min_size or 0, len(set(options.include)))
        self.most_items = options.max_size or max(self.default_size, least_size)
        self.test = None
        if options.test_data is not None:
            self.test = self.schema.apply(options.test_data, notify, is_test=True)
        self.best_candidate: Any = None
        self._complete: Findings | None = None
        self._notes: list[str] = []
        self._stop: BaseException | None = None
        self._lines = 0  # that have been sought
        self._progress: Progress = (0, 0, "starting")
        super().__init__(source, options, notify)

    @abstractmethod
    def search(self, run: Run) -> Generator[Any, None, None]:
        """Yields the lines in their order, and None now and then while it works on the next.

        The last may score too little, and then ends the list.
        """

    @abstractmethod
    def why_no_candidate(self) -> str:
        """Says in a sentence why no itemset could even be scored."""

    def notes_on(self, found: Findings) -> list[str]:
        """Lists what the reader of this whole list should know."""
        return []

    def pose(self) -> Problem:
        options = ProblemOptions.of(self.options)
        refuse_utility(self.source, options, f"{self.title} have")
        if ConstraintOptions.of(options).given().keys() == {"max_size"}:
            options = options.replace(max_size=None)  # the search keeps to that by itself
        least = 1 if options.min_support is None else options.min_support
        return Problem(self.source, options.replace(min_support=least), "all")

    def model(self) -> Model:
        """Makes the model that is searched."""
        return self.problem.model()

    def route(self) -> Route:
        model, native = self.model(), SolveOptions(solver="native")
        return Route(model, make_plan(model, native, EncodeOptions(), self.notify))

    @property
    def summary(self) -> str:
        return self.problem.summary(with_threshold=self.options.min_support is not None)

    @property
    def top(self) -> int:
        return self.options.top or DEFAULT_COUNT

    @property
    def is_sorted(self) -> bool:
        return False  # the list is found in its order

    def sorter(self, run: Run, keep: int | None) -> Sorter:
        return Keeper(None, as_found)

    def steps(self, run: Run, request: Request) -> Generator[Step, None, None]:
        """Yields each line as soon as it is proven, so a run that is stopped keeps those."""
        if self._complete is not None:
            yield request.step_of(self._complete)
            return
        proven: list[Any] = []
        self._stop, self._lines = None, 0
        with closing(self.search(run)) as lines:
            for finding in lines:
                if finding is None:
                    yield Step()  # so that a writer can show what it has held back
                elif self._stop:
                    self._stop.add_note(self._on_unproven(finding, len(proven)))
                    raise self._stop
                elif finding.score < self.least_score:
                    self.best_candidate = None if proven else finding
                    break
                else:
                    proven.append(finding)
                    if len(proven) == self.top:
                        self._finish(proven)
                    yield request.step_of(Findings([finding], proven[:-1]))
        self._finish(proven)

    def _finish(self, proven: list[Any]) -> None:
        self._complete = Findings(proven)
        self._notes = self.notes_on(self._complete)
        for note in self._notes:
            self.notify(note)

    def _on_unproven(self, finding: Any, proven: int) -> str:
        verdict = "" if finding.score >= self.least_score else ", and so far not significant"
        return (
            f"The list is incomplete, with {self.amount(proven)} proven. The best so far for the "
            f"next line is unproven{verdict}: {self.presentation.sentence(finding)}. It scores "
            f"{finding.score:.1f}, and a better one may exist."
        )

    def best_of(
        self, run: Run, model: Model, make_miner: MakeMiner
    ) -> Generator[None, None, Leader | None]:
        """Yields while it searches, and returns the best itemset once no better one is left.

        If it is stopped it returns the best so far, if any, and `steps` then raises the stop.
        """
        best: Leader | None = None
        self._lines, done = self._lines + 1, 0.0
        try:
            with closing(run.steps(model, make_miner=make_miner)) as steps:
                for step in steps:
                    leaders = step.found.leaders if step.found.size else ()
                    best = min(filter(None, [best, *leaders]), key=lambda x: x.rank, default=None)
                    done += step.share_done
                    so_far = f", best score so far {float(best.score):,.1f}" if best else ""
                    text = f"seeking {self.noun} {self._lines}{so_far}"
                    self._progress = (round(100 * done), 100 * (done > 0), text)
                    yield
        except (Fim2opbError, KeyboardInterrupt) as stop:
            if best is None:
                raise
            self._stop = stop
        return best

    def progress(self, run: Run) -> Progress:
        return self._progress

    def advice(self, count: int) -> str:
        if count:
            return ""
        nothing = f"No {self.noun} is significant at alpha {self.alpha}."
        if not (best := self.best_candidate):
            return f"{nothing} {self.why_no_candidate()}"
        return (
            f"{nothing} The best candidate, which may well be noise, is "
            f"{self.presentation.sentence(best)}. It scores {best.score:.1f}, where "
            f"{self.least_score:.1f} is needed."
        )

    def cautions(self, count: int) -> list[str]:
        return [*self._notes, self.advice(count)]

    def closing_line(self, run: Run) -> str:
        if not run.results:
            return self.advice(0)
        is_full = run.results == self.top
        end = "`--top` ends the list" if is_full else "no further one is significant"
        return f"{self.found_by(run)}; each is {self.how_they_differ}, and {end}."

    def defaults(self) -> dict[str, Any]:
        return {"max_size": self.most_items, "alpha": DEFAULT_ALPHA}

    def counts(self, run: Run) -> dict[str, int]:
        return super().counts(run) | {f"{self.noun}s": run.results}

    def writer(self, path: FilePath, format: str | None) -> Writer:
        return writer_for(path, format, default="table" if is_terminal(path) else "csv")

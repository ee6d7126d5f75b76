"""From a solver's output back to itemsets."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fim2opb.data.itemsets import Batch
from fim2opb.data.ragged import Mask
from fim2opb.declarations import FilePath
from fim2opb.engine.cubes import Found
from fim2opb.errors import SolverError
from fim2opb.formats.competition import SolverOutput, quote, with_bits_spelt_out
from fim2opb.formats.instance import Instance
from fim2opb.model.answers import Checker, WrongAnswer
from fim2opb.model.utility import is_utility_the_score, spelt_out
from fim2opb.queries.best.leaders import Leader, Scored
from fim2opb.queries.best.presentation import ScoredPresentation
from fim2opb.queries.itemsets.presentation import ItemsetPresentation
from fim2opb.queries.query import Presentation
from fim2opb.queries.sets.presentation import SetPresentation
from fim2opb.readers.files.source import naming, open_source, source_name


class Decoder:
    """Gives each distinct itemset among the output's models, checked against the data."""

    def __init__(self, instance: Instance, output: FilePath) -> None:
        self._instance, self._output = instance, output
        self._checker = Checker(spelt_out(instance.model))
        self.answer = SolverOutput()
        plain = ItemsetPresentation(instance.model.database)
        self.presentation: Presentation = plain
        if instance.model.objective:
            self.presentation = ScoredPresentation(
                plain, None, is_utility_the_score(instance.model)
            )
        elif instance.as_set:
            self.presentation = SetPresentation(plain, instance.model.pattern_count)

    def batches(self) -> Iterator[Found]:
        """Yields the results as the models come; with an objective, best first."""
        model = self._checker.model
        if objective := model.objective:
            valued = sorted((-objective.value(is_true), items) for items, is_true in self._models())
            yield from (Scored([Leader((), x, objective.score(-value))]) for value, x in valued)
            return
        for items, _ in self._models():
            support = self._checker.covers.support(items) if model.pattern_count == 1 else 0
            yield Batch.of([items], [support])

    def _models(self) -> Iterator[tuple[list[int], Mask]]:
        checker, answer, seen = self._checker, self.answer, set()
        shown, name = self._instance.model.shown_variables(), source_name(self._output)
        whole = max(self._instance.file_variables, self._instance.appended.highest_variable)
        with naming(name):
            source = open_source(self._output)
        try:
            with source as stream:
                lines = with_bits_spelt_out(stream, self._instance.model.variables, whole)
                for literals in map(checker.with_rows_filled_in, answer.read(lines)):
                    is_true = checker.values(literals)
                    items = np.flatnonzero(is_true[shown]).tolist()
                    if not self._instance.appended.holds(literals):
                        raise WrongAnswer("gave a model that breaks an appended constraint")
                    if tuple(items) not in seen:
                        seen.add(tuple(items))
                        yield items, is_true
            # A solver that was stopped may give its best model, and prove nothing more.
            if not (answer.status == "UNKNOWN" and answer.models):
                answer.check_verdict()
        except WrongAnswer as wrong:
            raise SolverError(
                f"{name}: the solver {wrong}. Check that this is its whole output for this "
                f"instance.{quote(answer.last_lines)}"
            ) from None

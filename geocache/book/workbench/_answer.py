"""The figures for one K and one target, and the plan that they recommend."""

from collections.abc import Iterator
from dataclasses import replace

import geocache as gc
from geocache._checks import Integers
from geocache.book.workbench._study import DRAW, ON_MAP, OPTIMAL, POPULAR, Study

PLANS = POPULAR, OPTIMAL, DRAW, ON_MAP
FULL_LOAD = "at full load"
_WORTH_A_CHANGE = 0.01
_IN_WORDS = {ON_MAP: "the plan on the map", DRAW: "a random draw"}


class Answer:
    """The formulas' figures at once. `steps` fills in the others."""

    def __init__(self, study: Study, size: int, target: float) -> None:
        self.study, self.size, self.target, law = study, size, target, study.law
        self.best = gc.optimal_placement(study.counts, law, size)
        self.scores = {POPULAR: study.most_popular(size, law)}
        self.scores[OPTIMAL] = self.best.hit_probability
        self.full_load: dict[str, float] = {}
        self.caches: dict[str, Integers] = {}
        self.memory: dict[str, int | None] = dict.fromkeys(PLANS)  # None: no K will do
        if target <= 1 - law[0] + 1e-12:
            inputs = study.ranked, law, target
            popular = gc.memory_for_target(*inputs, policy="most-popular")
            self.memory = {POPULAR: popular, OPTIMAL: gc.memory_for_target(*inputs)}
        self.recommended = self.advice = self.problem = ""
        load = FULL_LOAD if study.radio.load == 1 else f"at {study.radio.load:.0%} load"
        self.when = "with no interference" if study.radio.radius else load
        self.measure = "delay removed" if study.radio.backhaul_bps else "hits"

    def steps(self, last: "Answer | None") -> Iterator[None]:
        if last is not None and last.study is self.study:  # K or the target is new
            self.caches = last.caches if last.size == self.size else {}
            self.memory |= last.memory if last.target == self.target else {}
        study, full_load = self.study, replace(self.study.radio, load=1, radius=0)
        try:
            busy = yield from study.regions(full_load, study.network.unseen)
            self.full_load[POPULAR] = study.most_popular(self.size, busy.coverage)
            self.full_load[OPTIMAL] = gc.hit_probability(
                study.counts, busy.coverage, self.best.placement
            )
            for plan in DRAW, ON_MAP:
                if plan not in self.caches:
                    self.caches[plan] = yield from study.caches(plan, self.size)
                caches = self.caches[plan]
                self.scores[plan] = yield from study.score(caches, study.unseen)
                self.full_load[plan] = yield from study.score(caches, busy)
            self._recommend()
            for plan in [plan for plan in PLANS if plan not in self.memory]:
                self.memory[plan] = yield from study.memory(plan, self.target)
        except Exception as error:  # Jupyter would hide it
            self.problem = str(error) or type(error).__name__
            if DRAW in self.full_load:
                self._recommend()

    def _recommend(self) -> None:
        """The best plan that is worth a change, and does not lose at full load."""
        plans = [plan for plan in _IN_WORDS if plan in self.full_load]
        worthy = [p for p in plans if gain(self.scores, p) >= _WORTH_A_CHANGE]
        safe = [p for p in worthy if gain(self.full_load, p) >= 0]
        best = max(safe or plans, key=self.scores.__getitem__)
        here, busy = gain(self.scores, best), gain(self.full_load, best)
        gains = f"gains {here:.1%} in {self.measure} over most-popular {self.when}"
        self.recommended = best if safe else POPULAR
        if safe:
            also = "" if self.when == FULL_LOAD else f", and {busy:.1%} at full load"
            self.advice = f"Use {_IN_WORDS[best]}: it {gains}{also}."
            if self.study.radio.backhaul_bps:
                self.advice += " The saving in download time can be much smaller."
        elif worthy:
            self.advice = (
                f"Keep most-popular, or plan for full load: {_IN_WORDS[best]} {gains}, "
                f"but loses {-busy:.1%} at full load."
            )
        else:
            why = f"no plan gains even {_WORTH_A_CHANGE:.0%} in {self.measure}"
            why = why if self.scores[POPULAR] else "no user is covered"
            self.advice = f"Keep most-popular: {why} {self.when}."


def gain(scores: dict[str, float], plan: str) -> float:
    """The relative rise over most-popular, rounded as it is shown."""
    return round(scores[plan] / scores[POPULAR] - 1, 3) if scores[POPULAR] else 0

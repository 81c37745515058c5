"""Operators that need no person, and aids to one who does."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING

from procedures.journal import Rework
from procedures.operator import Choice, Entering, Event, Operator, Question, Recorded, StepStarted
from procedures.plan import Plan
from procedures.record import Record

if TYPE_CHECKING:
    from station.bench.simulated import SimulatedBench

_TROUBLE = ("after_failure", "instrument_lost", "bolt_low")
_DRAWING_MM = {"low": "4.9", "high": "5.1"}  # the simulated unit's drawing


class ScriptedOperator:
    """Does as asked, takes every suggestion, and after a failure gives up rather than reworks."""

    def ask(self, question: Question) -> str:
        match question:
            case Choice():
                return list(question.options)[-1 if question.key in _TROUBLE else 0]
            case Entering(problem=""):
                return question.suggestion
            case Entering():
                raise ValueError(f"the simulated operator has no answer to “{question.text}”")
        return ""

    def tell(self, event: Event) -> None:
        pass


@dataclass
class SimulatedHands:
    """Stands in front of any operator: reads the simulated unit's labels, and does the handiwork."""

    operator: Operator
    simulation: "SimulatedBench"
    plan: Plan | None = None

    def ask(self, question: Question) -> str:
        if isinstance(question, Entering):
            question = replace(question, suggestion=self._read(question))
        return self.operator.ask(question)

    def tell(self, event: Event) -> None:
        match event:
            case Recorded(entry=Rework(retry=False)):
                self.simulation.unit.reassemble()
            case StepStarted() if self.plan:
                self._mount(event.step, self.plan)
        self.operator.tell(event)

    def _mount(self, name: str, plan: Plan) -> None:
        pass

    def _read(self, question: Entering) -> str:
        unit, (topic, _, name) = self.simulation.unit, question.key.partition(".")
        if topic == "serial":
            return unit.serials.get(name, unit.serials["flexspline"])
        if topic == "expiry":
            return str(date.today() + timedelta(days=365))
        if topic == "fact" and name.endswith("_bolts"):
            return str(unit.bolt_count)
        if topic == "fact" and question.number:
            return _DRAWING_MM["low" if "_low_" in name else "high"]
        if question.number:
            low, high = (question.limit.low, question.limit.high) if question.limit else (None, None)
            return f"{unit.dimension(name.removesuffix('_loose'), low, high):.4f}".rstrip("0").rstrip(".")
        return "SIMULATED"


@dataclass
class Reminding:
    """Offers the last unit's consumable lots, since one bottle lasts for many."""

    operator: Operator
    last: Record

    def ask(self, question: Question) -> str:
        name, _, step = question.key.partition(".")
        if isinstance(question, Entering) and name in ("lot", "expiry"):
            used = {m.name: m.note for m in self.last.measurements if m.step == step}
            if name == "lot" or getattr(question.text, "values", {}).get("lot") == used.get("lot"):
                question = replace(question, suggestion=used.get(name, ""))
        return self.operator.ask(question)

    def tell(self, event: Event) -> None:
        self.operator.tell(event)

"""Which kind of load a table gives: a single load, or a duty cycle whose events are tables too."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.loads.keys import Event, LoadKeys
from fepipe.loads.notes import note_size
from fepipe.loads.signals import LoadSource
from fepipe.loads.single import SINGLE, ConstantStress, Load, Sampled

if TYPE_CHECKING:
    from fepipe.core.material import Material

DESIGN_KEYS = ("design_life", "design_cycles", "design_blocks", "design_fatigue_factor")


@contextmanager
def in_event(number: int) -> Iterator[None]:
    """Put any `InputError` of the block under that event's key."""
    try:
        yield
    except InputError as error:
        is_own = (error.key or "").startswith("load") and error.cause
        key = (error.key or "") if is_own else "load"
        event = key.replace("load", f"load.events[{number}]", 1)
        raise InputError(error.cause if is_own else str(error), key=event) from None


class DutyCycle(Load):
    """Events in turn. A key that is not the whole duty cycle's is handed down to the events."""

    kind = "spectrum"
    given_by = ("events",)
    keys = ("duration", "residue", "design_blocks")

    def _handed_down(self) -> list[str]:
        given = self.table.given(*LoadKeys.model_fields)
        return [key for key in given if key == "shear_phase" or not self.takes(key)]

    def _completed(self, event: Event) -> Event:
        """The event with the keys that it takes from the duty cycle."""
        if self.table.cases and event.history is not None and not event.cases:
            event = event.model_copy(update={"cases": self.table.cases})
        kind = load_of(event)
        taken = {key for pair in kind.either if event.given(*pair) for key in pair}
        shared = {
            key: getattr(self.table, key)
            for key in self._handed_down()
            if kind.takes(key) and key not in taken and not event.given(key)
        }
        # What a history leaves open is closed by its next repeat, or by the next event.
        closed = {"residue": "repeat"} if isinstance(kind, Sampled) else {}
        return event.model_copy(update=shared | closed)

    def events(self) -> list[Event]:
        return [*map(self._completed, self.table.events or ())]

    def check(self) -> None:
        table, used = self.table, {"shear_phase"}
        for number, event in enumerate(table.events or (), start=1):
            with located(f"events[{number}]"):
                if own := event.given(*DESIGN_KEYS) + ["residue"] * (event.residue == "half"):
                    raise InputError(f"{own[0]} is for the whole duty cycle: put it beside events")
                whole = self._completed(event)
                load_of(whole).check()
                if bool(whole.cases) != bool(table.unit_cases):
                    raise InputError("other events have cases, so this needs a history and cases")
            used |= {key for key in whole.given(*self._handed_down()) if not event.given(key)}
        if idle := [key for key in self._handed_down() if key not in used]:
            raise InputError(f"{idle[0]} stands beside events, but no event takes it from there")

    def read(self, material: "Material", notes: Notes) -> LoadSource:
        from fepipe.loads.duty import duty_cycle, note_order

        note_order(self.table, notes)
        loads = []
        for number, event in enumerate(self.events(), start=1):
            with in_event(number):
                loads.append(load_of(event).read(material, notes))
            if loads[-1].file:  # a slip of unit in one file would hide behind the other events
                note_size(loads[-1], notes)
        source = duty_cycle(self.table, loads)
        if source.shear and self.table.shear_phase is None:
            notes.assume(
                "Over the duty cycle, shear and direct stress are in phase only if they are so in "
                "each event and keep their proportion between events; shear_phase overrides that."
            )
        return source


KINDS: tuple[type[Load], ...] = (*SINGLE, DutyCycle)
"""Of the kinds that one key holds, the last that fits a table is taken."""


def load_of(table: LoadKeys) -> Load:
    """Return the one kind of load that the table gives."""
    found = {k.given_by[0]: k for k in KINDS if len(table.given(*k.given_by)) == len(k.given_by)}
    if not found and table.given("bending_range", "shear_range"):
        return ConstantStress(table)
    if len(found) != 1:
        keys = ", ".join(dict.fromkeys(kind.given_by[0] for kind in KINDS))
        instead = f", not {' and '.join(found)}" if found else ""
        raise InputError(f"give one of {keys}{instead}")
    return found.popitem()[1](table)

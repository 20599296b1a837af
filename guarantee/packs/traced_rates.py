"""Parameters as a formula reads them."""

from collections.abc import Callable, Mapping
from typing import Any

from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note, Remedy
from guarantee.packs.parameters import HasParameters, Value

CHANGED = "changed"  # the status of a value that the user has set


class TracedRates:
    """A period's parameters as attributes. It remembers which of them were read."""

    # `name in rates` is asked for every plan, so it goes straight to the mapping.
    __slots__ = ("__contains__", "__dict__")
    __contains__: Callable[[object], bool]

    def __init__(self, pack: HasParameters, values: Mapping[str, Value], when: str) -> None:
        self._pack = pack
        self._values = values
        self.__contains__ = values.__contains__
        self._when = when
        self._read: dict[str, Value] = {}

    def __getattr__(self, name: str) -> Any:
        pack = self._pack
        if name not in pack.parameters:
            raise AttributeError(f"no parameter {name}. {suggestion(name, pack.parameters)}"[:-1])
        if name not in self._values:
            parameter = pack.parameters[name]
            form = (
                f"FILE (columns {', '.join(parameter.columns)})" if parameter.columns else "VALUE"
            )
            said = (
                f"The {pack.name} rule has no value of {name} for {self._when} ({parameter.label})."
            )
            remedy = Remedy("To supply it", "--set", f"{name}={form}")
            raise InputError(Note(said, "no_value", remedy, field=name))
        self._read[name] = found = self._values[name]
        setattr(self, name, found.value)  # later reads do not come through here
        return found.value


def values_read(rates: TracedRates) -> dict[str, Value]:
    return dict(rates._read)

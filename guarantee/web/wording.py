"""Notes and errors in the words of a page, which has fields where a command has options."""

from guarantee.core.errors import InputError, RowsError, by_cause
from guarantee.core.notes import Note, as_note

# A remedy whose option is not here has no counterpart in the workbench, and is left unsaid.
_ADVICE = {
    "--assumptions": "start the workbench with --assumptions {value}",
    "--column": "correct the table of columns as you load the file",
    "--date-order": "choose the date order",
    "--decimal": "choose the decimal mark",
    "--encoding": "choose the encoding",
    "--max-deficit-probability": "{verb} the limit on the chance of a deficit",
    "--max-levy-share": "{verb} the limit on any plan's bill",
    "--revenue": "{verb} the revenue",
    "--scenarios": "set the scenarios to {value}",
    "--seed": "run the simulation with another seed",
    "--set": "give it among the parameters on the Designs page",
    "--sheet": "use the Sheet field",
    "--unit": "load the file with the unit set to {value}",
}


def note_of(message: str | InputError) -> Note:
    if isinstance(message, RowsError):
        return Note(message.worded(by_cause(message.problems), could_skip=False))
    return message.note if isinstance(message, InputError) else as_note(message)


def worded(message: str | InputError) -> str:
    note = note_of(message)
    if not note.remedy or note.remedy.option not in _ADVICE:
        return note.finding
    advice = _ADVICE[note.remedy.option].format(**note.remedy._asdict())
    return f"{note.finding} {note.remedy.lead}, {advice}."

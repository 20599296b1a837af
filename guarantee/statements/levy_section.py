"""One rule's part of a statement: the figures, the steps, last year and the saving."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from guarantee.core.display import Display
from guarantee.core.language import Language, translatable
from guarantee.core.money import EXACT
from guarantee.levy.billed import Billed
from guarantee.levy.contribution import Contribution, Saving, savings_from
from guarantee.levy.explanation import UNTRACED, Explanation, Figure, explain_row
from guarantee.levy.recalculation import reproducible
from guarantee.levy.year_on_year import Change, Moved, changes_since
from guarantee.packs.parameters import NONE, Parameter
from guarantee.packs.traced_rates import CHANGED
from guarantee.reporting.levy_views import step_label
from guarantee.statements.content import Levy, Row, levy_named, one_line, row

STAND_IN = "Stand-in: "
_TABLES = {
    "stand-in": translatable("As a stand-in, a table gives the {name}"),
    "unconfirmed": translatable("An unconfirmed table gives the {name}"),
    "derived": translatable("A derived table gives the {name}"),
    "changed": translatable("A changed table gives the {name}"),
}


class LevySections:
    """Runs the what-if calculations for all the chosen rows at once, then words any one of them."""

    def __init__(
        self, billed: Billed, indexes: Sequence[int], contribution: Contribution, language: Language
    ) -> None:
        self.billed = billed
        assessment = billed.assessment
        self._contribution = contribution
        self._language = language.for_rule(assessment.design.pack.name)
        self._display = Display(assessment.design.currency, self._language)
        self._money = {e.name for e in assessment.design.formula.fields if e.kind == "money"}
        sound = reproducible(assessment, indexes)
        self.not_reproduced = len(indexes) - len(sound)
        self._changes = changes_since(billed.last_year, assessment, sound)
        self.without_last_year = len(sound) - len(self._changes)
        self._savings = savings_from(contribution, assessment, sound)
        self._defaulted = {name: set(rows) for name, rows in assessment.table.defaulted.items()}

    def section(self, index: int) -> Levy:
        found = explain_row(self.billed.assessment, index, self.billed.dated, self._language)
        change, saving = self._changes.get(index), self._savings.get(index)
        return Levy(
            title=one_line(levy_named(found.title, self._language)),
            figures=list(map(self._figure, found.figures)),
            steps=[
                row(
                    step_label(each, self._language),
                    each.shown,
                    each.working,
                    each.reference,
                    each.name == "total",
                )
                for each in found.steps
            ],
            change=self._change(change) if change else [],
            saving=self._saving(saving) if saving else "",
            notes=list(map(one_line, self._notes(found, index))),
        )

    def _figure(self, figure: Figure) -> Row:
        is_money = figure.name in self._money and isinstance(figure.value, Decimal)
        rounded = self._display.in_myriads(figure.value) if is_money else ""
        return row(figure.label, f"{figure.shown} ({rounded})" if rounded else figure.shown)

    def _change(self, change: Change) -> list[Row]:
        say = self._language.say
        money, year = self._display.money, self.billed.assessment.design.year_label
        if change.by_rates is None or change.by_figures is None:
            why = say("The earlier figures do not fit this year's rule, so the change is not split")
            middle = [
                row(say("Change"), self._signed(EXACT.subtract(change.now, change.before)), why)
            ]
        else:
            rates = say(
                "The {last_year} figures, charged at the rates and rules of {year}",
                last_year=change.year_label,
                year=year,
            )
            figures = "; ".join(map(self._moved, change.moved)) or say("None changed")
            middle = [
                row(say("Rates and rules"), self._signed(change.by_rates), rates),
                row(say("The plan's own figures"), self._signed(change.by_figures), figures),
            ]
        return [
            row(say("Amount for {year}", year=change.year_label), money(change.before)),
            *middle,
            row(say("Amount for {year}", year=year), money(change.now), strong=True),
        ]

    def _signed(self, amount: Decimal) -> str:
        return ("+" if amount > 0 else "") + self._display.money(amount)

    def _moved(self, moved: Moved) -> str:
        say = self._language.say
        before, now = (
            self._display.in_text(moved.field.kind, value) or say("blank")
            for value in (moved.before, moved.now)
        )
        name = say(moved.field.label)
        return say("{name} from {before} to {now}", name=name, before=before, now=now)

    def _saving(self, saving: Saving) -> str:
        display, contribution, say = self._display, self._contribution, self._language.say
        extra = display.in_text("money", saving.contribution)
        if contribution.is_share:
            share = display.show("share", contribution.size)
            extra = say("{amount} ({share} of liabilities)", amount=extra, share=share)
        return say(
            "With an extra contribution of {extra} counted in the assets, this amount would have "
            "been {total}, a saving of {difference}."
            if saving.saved > 0
            else "With an extra contribution of {extra} counted in the assets, this amount would "
            "have been {total}, higher by {difference}."
            if saving.saved
            else "With an extra contribution of {extra} counted in the assets, this amount would "
            "have been the same.",
            extra=extra,
            total=display.money(saving.total),
            difference=display.money(saving.saved.copy_abs()),
        )

    def _notes(self, found: Explanation, index: int) -> list[str]:
        design, table = self.billed.assessment.design, self.billed.assessment.table
        parameters, display = design.pack.parameters, self._display

        def with_status(status: str) -> list[str]:
            lines = (each for each in found.parameters if each.status == status)
            return [_worded(parameters[each.name], each.value, status, display) for each in lines]

        used = {each.name for each in found.parameters}
        own = design.period(self.billed.assessment.periods[index]).values
        # A later year's rates are derived from changes that the formula itself never reads.
        is_later = design.year > design.pack.manifest.last_published_year
        listed = {
            translatable("Changed from the rule's own values"): [
                _worded(parameters[name], new.value, CHANGED, display)
                for name, new in own.items()
                if new.status == CHANGED and (name in used or is_later)
            ],
            translatable("Unconfirmed values"): with_status("unconfirmed"),
            translatable("Derived, not published"): with_status("derived"),
            translatable("Assumed, not filed"): [
                each.label
                for each in found.figures
                if table.rows[index] in self._defaulted.get(each.name, ())
            ],
        }
        say = display.language.say
        notes = [
            say("{heading}. {items}.", heading=say(title), items=". ".join(items))
            for title, items in listed.items()
            if items
        ]
        return [*notes, say(UNTRACED)] if notes and UNTRACED in found.notes else notes


def _worded(parameter: Parameter, value: Any, status: str, display: Display) -> str:
    """For a payer, who does not have the rule's pages. A flag's label is already a sentence."""
    say, english = display.language.say, parameter.label.removeprefix(STAND_IN)
    is_stand_in, label = english != parameter.label, say(english)
    # An acronym keeps its capital, and so does a translation.
    lower = label if label[:2].isupper() or label != english else label[:1].lower() + label[1:]
    if parameter.columns:
        return say(_TABLES["stand-in" if is_stand_in else status], name=lower)
    if parameter.kind == "flag":
        if not value:
            return say("It is not the case that {statement}", statement=lower)
        return say("As a stand-in, {statement}", statement=lower) if is_stand_in else label
    shown = display.in_full(parameter.kind, NONE if value == "none" else value)
    if is_stand_in:
        return say("As a stand-in, the {name} is taken as {value}", name=lower, value=shown)
    return f"{label}: {shown}"

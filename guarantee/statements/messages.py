"""List what there is to translate."""

import ast
import io
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from guarantee.core.errors import InputError
from guarantee.core.fields import Field
from guarantee.core.files import write_failure
from guarantee.core.language import has_words
from guarantee.packs.pack import RulePack
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.statements.catalogues import language_of, read_catalogue
from guarantee.statements.levy_section import STAND_IN

_SOURCES = ("statements/*.py", "core/display.py", "levy/explanation.py", "reporting/levy_views.py")
_MARKERS = ("say", "translatable")


def product_messages() -> list[str]:
    package = Path(__file__).parent.parent
    paths = (path for pattern in _SOURCES for path in sorted(package.glob(pattern)))
    found = [text for path in paths for text in _marked(path)]
    return list(dict.fromkeys([*found, *_of_fields(PLAN_FIELDS.values())]))


def rule_messages(pack: RulePack) -> list[str]:
    """What a statement can print of the rule, but for the common fields."""
    found = [pack.manifest.title, pack.manifest.fund]
    common = set(_of_fields(PLAN_FIELDS.values()))
    for spec in pack.manifest.formulas:
        found += (each for each in _of_fields(pack.input_fields(spec)) if each not in common)
        for step in spec.steps.values():
            if step.label:
                found += [step.label, step.working, *step.working_if.values(), step.reference]
    found += (each.label.removeprefix(STAND_IN) for each in pack.parameters.values())
    return list(filter(has_words, dict.fromkeys(found)))


def add_messages(path: Path, messages: Sequence[str]) -> int:
    """Add those that the catalogue lacks, and count those that still need a translation."""
    code = language_of(path)
    new = Catalog(code, project="pension-guarantee", header_comment="#", fuzzy=False)
    catalogue = read_catalogue(path) if path.exists() else new
    for text in messages:
        if text not in catalogue:
            catalogue.add(text, "").flags.discard("python-format")  # a % is only a percentage
    content, draft = io.BytesIO(), path.with_name(f".{path.name}.draft")
    catalogue.charset = "utf-8"
    write_po(content, catalogue, width=100)
    try:
        draft.write_bytes(content.getvalue())
        draft.replace(path)
    except OSError as error:
        raise InputError(write_failure(str(path), error)) from error
    return sum(not catalogue[text].string or catalogue[text].fuzzy for text in messages)


def _of_fields(fields: Iterable[Field]) -> Iterator[str]:
    for field in fields:
        yield field.label
        yield from (choice.replace("_", " ") for choice in field.choices)


def _marked(path: Path) -> Iterator[str]:
    """Unlike Babel's extractor, this finds both messages of `say("a" if test else "b")`."""
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    calls = (node for node in nodes if isinstance(node, ast.Call) and node.args)
    for call in sorted(calls, key=lambda each: each.lineno):
        if getattr(call.func, "attr", getattr(call.func, "id", "")) in _MARKERS:
            yield from _texts(call.args[0])


def _texts(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _texts(node.body) + _texts(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []

"""Choose installed fonts that have every character, or say what to install."""

import unicodedata
from functools import cached_property, lru_cache
from importlib.util import find_spec
from pathlib import Path

import typst

from guarantee.core.errors import InputError, suggestion
from guarantee.core.notes import Note, Remedy
from guarantee.tables.grid import shortened

# The first three have the same widths. DejaVu Sans comes with matplotlib, so it is always there.
_TEXT = ("Liberation Sans", "Arial", "Helvetica", "DejaVu Sans")
_KOREAN = ("NanumGothic", "Malgun Gothic", "Apple SD Gothic Neo", "Noto Sans CJK KR")
_EAST_ASIAN = ("HANGUL", "CJK", "HIRAGANA", "KATAKANA", "FULLWIDTH", "IDEOGRAPHIC")


class Fonts:
    def __init__(self, folders: tuple[Path, ...], system: bool, preferred: str) -> None:
        self.book = typst.Fonts(system, True, [*map(str, folders), *_matplotlib_fonts()])
        self._faces: dict[str, list[typst.FontInfo]] = {}
        for face in self.book.fonts():
            # A "last resort" font claims every character, and draws each as a box.
            if face.path and "lastresort" not in face.family.lower().replace(" ", ""):
                self._faces.setdefault(face.family, []).append(face)
        if preferred and preferred not in self._faces:
            hint = suggestion(preferred, self._faces)
            raise InputError(f"The settings' font, {preferred}, is not installed. {hint}")
        self._preferred = preferred
        self._characters: dict[str, frozenset[int]] = {}
        self._family_of: dict[str, str | None] = {}

    @cached_property
    def _order(self) -> list[str]:
        others = sorted(self._faces, key=lambda family: ("Sans" not in family, family))
        names = dict.fromkeys([self._preferred, *_TEXT, *_KOREAN, *others])
        return [name for name in names if name in self._faces]

    def families_for(self, text: str, where: str) -> list[str]:
        """The families to try, in order. No character's font depends on the other text."""
        found = {character: self._family(character) for character in set(text)}
        if missing := [character for character, family in found.items() if family is None]:
            raise _no_font(min(missing, key=text.index), where)
        return [family for family in self._order if family in found.values()]

    def _family(self, character: str) -> str | None:
        if character not in self._family_of:
            having = (name for name in self._order if ord(character) in self._covered(name))
            self._family_of[character] = (
                self._order[0] if _is_invisible(character) else next(having, None)
            )
        return self._family_of[character]

    def _covered(self, family: str) -> frozenset[int]:
        """What the family has in both its regular and its bold."""
        if family not in self._characters:
            faces = {_nearest(self._faces[family], weight) for weight in (400, 700)}
            self._characters[family] = frozenset.intersection(*(_read(*face) for face in faces))
        return self._characters[family]


@lru_cache(maxsize=4)
def installed_fonts(folders: tuple[Path, ...], system: bool, preferred: str) -> Fonts:
    """Kept, because a server makes one statement at a time and the search is slower than that."""
    return Fonts(folders, system, preferred)


def _matplotlib_fonts() -> list[str]:
    spec = find_spec("matplotlib")  # importing it would take longer than a statement
    return [str(Path(spec.origin).parent / "mpl-data/fonts/ttf")] if spec and spec.origin else []


def _nearest(faces: list[typst.FontInfo], weight: int) -> tuple[str, int]:
    face = min(
        faces,
        key=lambda each: (each.style != "normal", abs(each.stretch - 1), abs(each.weight - weight)),
    )
    return str(face.path), face.index


def _read(path: str, index: int) -> frozenset[int]:
    from fontTools.ttLib import TTFont

    try:
        with Path(path).open("rb") as file:
            font = TTFont(file, fontNumber=index, lazy=True)
            # Glyph names are not needed, and reading them is most of the work.
            font.setGlyphOrder([str(number) for number in range(font["maxp"].numGlyphs)])
            return frozenset(font.getBestCmap() or ())
    except Exception:  # fontTools raises all kinds for a damaged font, which is then not used
        return frozenset()


def _is_invisible(character: str) -> bool:
    return character in "\n\u200c\u200d" or "VARIATION SELECTOR" in unicodedata.name(character, "")


def _no_font(character: str, where: str) -> InputError:
    installed_fonts.cache_clear()  # so that a font installed now is found by the next attempt
    name = unicodedata.name(character, "unnamed")
    packages = "fonts-noto-core"
    if any(word in name for word in _EAST_ASIAN):
        packages = "fonts-noto-cjk" + (" or fonts-nanum" if "HANGUL" in name else "")
    said = (
        f"No installed font has {character!r} (U+{ord(character):04X}, {name.lower()}), "
        f"in {shortened(where, 120)}. Install one that does (on Debian or Ubuntu: {packages}), "
        "or name its folder under font_folders in the settings."
    )
    return InputError(Note(said, "no_font", Remedy("To do without", "--format", "html", "use")))

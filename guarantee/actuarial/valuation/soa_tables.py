"""The Society of Actuaries' table files, as CSV or XTbML."""

import csv
import io
import os
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from guarantee.core.errors import InputError
from guarantee.tables.cells.units import squeezed
from guarantee.tables.grid import Grid, shortened
from guarantee.tables.source import TableSource

_LARGEST = 20 * 2**20  # bytes; these files are far smaller


@dataclass
class _Part:
    """One of a file's tables."""

    description: str = ""
    scaling: str = ""
    by_age_alone: bool = True
    rates: list[list[str]] = field(default_factory=list)


def as_plain_table(source: TableSource, name: str) -> TableSource:
    """Such a file as a table of `age` and `name`. Any other source is returned as it is."""
    data = _content(source.data)
    text = data.decode(
        "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace"
    )
    if "<XTbML" in text[:2000]:
        about, parts = _from_xml(data, source.data)
    elif re.match(r'\W*Table Name:"?[,;\t]', text) and "Row\\Column" in text:
        about, parts = _from_csv(text)
    else:
        return source
    if "scale" in (content := about.get("contenttype", "")).lower() and name != "salary_scale":
        raise InputError(f"{source.data}: this is a {content}, not a table of {name}.")
    label, part = _chosen(source, name, parts)
    if part.scaling.strip("0. "):
        raise InputError(
            f"{source.data}: a scaling factor of {part.scaling} is not read. Save the ages and "
            f"the rates themselves under the headings age and {name}."
        )
    note = f"{source.data}: {name} is {about.get('tablename') or 'its table'}, for both sexes."
    if len(parts) > 1:
        note += f" Only {label} of {len(parts)} is used, which is by age alone."
    grid = Grid(str(source.data), [["age", name], *part.rates], warnings=(note,))
    return replace(source, data=grid, columns={})


def _content(data: object) -> bytes:
    if not isinstance(data, str | os.PathLike):
        return b""
    path = Path(data).expanduser()
    try:
        return path.read_bytes() if path.is_file() and path.stat().st_size < _LARGEST else b""
    except OSError:
        return b""  # the usual reader says why


def _chosen(source: TableSource, name: str, parts: list[_Part]) -> tuple[str, _Part]:
    usable = {f"table{n}": each for n, each in enumerate(parts, 1) if each.by_age_alone}
    if not usable:
        raise InputError(f"{source.data}: it has no table by age alone, such as an ultimate one.")
    label = squeezed(source.columns.get(name, ""))
    if not label and len(usable) == 1:
        (label,) = usable
    if label not in usable:
        choices = [f"--column {name}={n}  {shortened(t.description)}" for n, t in usable.items()]
        raise InputError("\n  ".join([f"{source.data}: choose one of its tables.", *choices]))
    return label, usable[label]


def _from_csv(text: str) -> tuple[dict[str, str], list[_Part]]:
    about: dict[str, str] = {}
    parts, part, in_rates = [], _Part(), False
    delimiter = re.findall("[,;\t]", text[:100])[0]
    for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter):
        first, second, *rest = (cell.strip() for cell in (*row, "", ""))
        key = squeezed(first)
        if first.startswith("Table #"):
            part, in_rates = _Part(), False
        elif key == "rowcolumn":
            part.by_age_alone &= not any(rest)
            parts.append(part)
            in_rates = True
        elif in_rates:
            if first or second:
                part.rates.append([first, second])
        elif key == "tabledescription":
            part.description = second
        elif key == "scalingfactor":
            part.scaling = second
        elif key.endswith("axisname"):
            part.by_age_alone = second.lower() == "age" and not any(rest)
        else:
            about.setdefault(key, second)
    return about, parts


def _from_xml(data: bytes, name: object) -> tuple[dict[str, str], list[_Part]]:
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(data)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{name}: this XTbML file cannot be read: {error}.") from None
    about = {
        tag.lower(): root.findtext(f".//{{*}}{tag}", "").strip()
        for tag in ("TableName", "ContentType")
    }
    return about, [
        _Part(
            table.findtext(".//{*}TableDescription", "").strip(),
            table.findtext(".//{*}ScalingFactor", ""),
            [axis.get("id", "").lower() for axis in table.iterfind(".//{*}AxisDef")] == ["age"],
            [[each.get("t", ""), each.text or ""] for each in table.iterfind(".//{*}Y")],
        )
        for table in root.iterfind("{*}Table")
    ]

"""An address that is filed in several columns, put together as the lines of an envelope."""

from collections.abc import Collection

from guarantee.core.fields import Field
from guarantee.tables.cells.units import squeezed
from guarantee.tables.draft import Draft

CONTACT_FIELDS = ("plan_name", "sponsor_name", "address")
_WHOSE = ("", "address ", "mailing ", "postal ", "sponsor ", "SPONS_DFE_MAIL_US_")
_LINES = ("address {}", "address line {}", "addr {}", "street {}", "line {}")
_PARTS = {
    "address_1": (*(e.format(1) for e in _LINES), "street", "street address", "도로명주소"),
    "address_2": (*(e.format(2) for e in _LINES), "suite", "상세주소"),
    "address_3": tuple(each.format(3) for each in _LINES),
    "address_4": tuple(each.format(4) for each in _LINES),
    "address_city": ("city", "town", "post town", "town/city"),
    "address_state": ("state", "province", "county"),
    "address_postcode": ("zip", "zip code", "postcode", "postal code", "우편번호"),
    "address_country": ("country",),
}


def address_parts(wanted: Collection[Field]) -> list[Field]:
    """Helper fields, which leave to the wanted ones every heading that those answer to."""
    if not any(each.name == "address" for each in wanted):
        return []
    taken = {squeezed(name) for each in wanted for name in (each.name, each.label, *each.synonyms)}
    parts = []
    for name, headings in _PARTS.items():
        spellings = (whose + heading for heading in headings for whose in _WHOSE)
        free = tuple(each for each in spellings if squeezed(each) not in taken)
        parts.append(Field(name, "text", name, "", free, lenient=True))
    return parts


def derive_address(draft: Draft) -> None:
    """A town or a state with no street is no address, and its column stays unread."""
    found = [name for name in _PARTS if name in draft.places]
    streets = [name for name in ("address", "address_1") if name in draft.places]
    if not found or not streets or draft.source.columns.get("address") == "":
        for name in found:
            del draft.headings[name]
        return
    draft.headings.setdefault("address", " + ".join(draft.headings[name] for name in found))
    addresses = draft.columns["address"]
    for index, parts in enumerate(zip(*map(draft.read, _PARTS), strict=True)):
        whole = addresses[index] or ""
        # Some files give the whole address, and its town again for sorting.
        given = {line.strip().casefold() for line in whole.replace(",", "\n").splitlines()}
        *lines, city, state, postcode, country = (
            "" if not part or part.casefold() in given else part for part in parts
        )
        if whole or any(lines):
            town = " ".join(filter(None, [", ".join(filter(None, [city, state])), postcode]))
            is_repeated = bool(postcode) and len(given) > 1 and postcode in whole.split()[-3:]
            rest = [] if is_repeated else [*lines, town, country]
            addresses[index] = "\n".join(filter(None, [whole, *rest]))

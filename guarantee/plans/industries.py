"""The sectors of the North American (NAICS) and Korean (KSIC, tenth revision) classifications."""

import re
from collections.abc import Sequence

from guarantee.tables.cells.units import squeezed

_SECTORS = {
    "11": "Agriculture, Forestry, Fishing and Hunting",
    "21": "Mining, Quarrying, and Oil and Gas Extraction",
    "22": "Utilities",
    "23": "Construction",
    **dict.fromkeys(("31", "32", "33"), "Manufacturing"),
    "42": "Wholesale Trade",
    **dict.fromkeys(("44", "45"), "Retail Trade"),
    **dict.fromkeys(("48", "49"), "Transportation and Warehousing"),
    "51": "Information",
    "52": "Finance and Insurance",
    "53": "Real Estate and Rental and Leasing",
    "54": "Professional, Scientific, and Technical Services",
    "55": "Management of Companies and Enterprises",
    "56": "Administrative and Support and Waste Management and Remediation Services",
    "61": "Educational Services",
    "62": "Health Care and Social Assistance",
    "71": "Arts, Entertainment, and Recreation",
    "72": "Accommodation and Food Services",
    "81": "Other Services",
    "92": "Public Administration",
}


def sector_name(code: str) -> str:
    """The sector of a six-digit code. Anything else is returned as it is."""
    return _SECTORS.get(code[:2], code) if re.fullmatch(r"\d{6}(?:\.0)?", code) else code


# Each letter with its first and last division.
_SECTIONS = {
    "A": (1, 3, "농업, 임업 및 어업"),
    "B": (5, 8, "광업"),
    "C": (10, 34, "제조업"),
    "D": (35, 35, "전기, 가스, 증기 및 공기 조절 공급업"),
    "E": (36, 39, "수도, 하수 및 폐기물 처리, 원료 재생업"),
    "F": (41, 42, "건설업"),
    "G": (45, 47, "도매 및 소매업"),
    "H": (49, 52, "운수 및 창고업"),
    "I": (55, 56, "숙박 및 음식점업"),
    "J": (58, 63, "정보통신업"),
    "K": (64, 66, "금융 및 보험업"),
    "L": (68, 68, "부동산업"),
    "M": (70, 73, "전문, 과학 및 기술 서비스업"),
    "N": (74, 76, "사업시설 관리, 사업 지원 및 임대 서비스업"),
    "O": (84, 84, "공공 행정, 국방 및 사회보장 행정"),
    "P": (85, 85, "교육 서비스업"),
    "Q": (86, 87, "보건업 및 사회복지 서비스업"),
    "R": (90, 91, "예술, 스포츠 및 여가관련 서비스업"),
    "S": (94, 96, "협회 및 단체, 수리 및 기타 개인 서비스업"),
    "T": (97, 98, "가구 내 고용활동 및 달리 분류되지 않은 자가 소비 생산활동"),
    "U": (99, 99, "국제 및 외국기관"),
}
_BY_NAME = {
    squeezed(prefix + name): name
    for letter, (_, _, name) in _SECTIONS.items()
    for prefix in ("", letter)
}
# Without its letter a code needs all five digits: the tax office's own codes have six.
_CODE = re.compile(r"(?:([A-U]) ?(\d\d)\d{0,3}|(\d\d)\d{3}(?:\.0)?)(?:[ (]+[가-힣].*)?")


def as_sections(sectors: Sequence[str | None]) -> list[str | None]:
    """Codes become their section's name. 제조 joins 제조업 only where both are there."""
    names = {each: _section(each) for each in set(sectors) if each}
    present = set(names.values())
    names |= {each: f"{each}업" for each in names if f"{each}업" in present}
    return [each and names[each] for each in sectors]


def _section(text: str) -> str:
    if code := _CODE.fullmatch(text.upper()):
        for letter, (first, last, name) in _SECTIONS.items():
            if first <= int(code[2] or code[3]) <= last and code[1] in (None, letter):
                return name
    return _BY_NAME.get(squeezed(text), text)

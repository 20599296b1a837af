"""A roster's columns, and the rows that hold no member of the plan."""

import re
from dataclasses import replace
from datetime import date

from guarantee.core.errors import InputError, counted
from guarantee.core.fields import Field, simple_field
from guarantee.core.notes import warning
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.plausibility import middle, money_bounds, pay_doubts
from guarantee.tables.cells.units import squeezed
from guarantee.tables.draft import Draft
from guarantee.tables.grid import listed
from guarantee.tables.source import Source, as_source

OR_ELSE = {"age": "birth_date", "service": "hire_date", "annual_salary": "monthly_wage"}
DEDUCTIONS = {"deducted_years": 1, "deducted_months": 12, "deducted_days": 365}  # in a year
DAYS_OF_PAY = 30  # in the month that Korea's benefit is counted in


def _deduction(name: str, unit: str, units: str, *others: str) -> Field:
    stems = ("차감", "휴직차감", "휴직기간차감", "휴직기간등차감", "근속차감", "근속제외", "제외")
    ends = [end for word in units.split() for end in (word, f"{word}수", f"기간{word}")]
    headings = [
        f"deducted leave {unit}",
        *(f"{stem} {end}" for stem in stems for end in ends),
        *others,
    ]
    return simple_field(name, "number", ", ".join(headings))


_FIELDS = (
    simple_field(
        "member_id",
        "text",
        "employee id, employee number, employee no, staff id, staff number, member number, "
        "member no, 사원번호, 사번, 직원번호, member, id",
    ),
    simple_field(
        "plan_id",
        "text",
        "scheme id, plan code, 제도번호, 제도ID, 제도코드, 계약번호, plan, scheme",
    ),
    simple_field("age", "number", "attained age, 만나이, 연령, 나이"),
    simple_field("birth_date", "date", "date of birth, dob, born, birthday, 생년월일"),
    simple_field(
        "service", "number", "years of service, service years, past service, 근속연수, 근속년수"
    ),
    simple_field(
        "hire_date", "date", "date of hire, date joined, start date, hired, 입사일자, 입사일"
    ),
    simple_field(
        "settlement_date", "date", "interim settlement, 중간정산기준일, 중간정산일, 중간정산일자"
    ),
    simple_field(
        "annual_salary", "money", "annual pay, annual wage, pensionable salary, 연봉, salary"
    ),
    simple_field(
        "monthly_wage",
        "money",
        "average monthly wage, monthly salary, monthly pay, salary monthly, "
        "월평균임금, 기준급여, 월평균급여, 평균임금, 월급여",
    ),
    simple_field("daily_wage", "money", "average daily wage, 1일평균임금, 일평균임금"),
    simple_field(
        "leaving_date", "date", "date of leaving, date left, 퇴직일, 퇴직일자, 퇴사일, 퇴사일자"
    ),
    replace(
        simple_field("benefit_type", "choice", "db or dc, db/dc, 제도구분, 제도유형, 가입제도"),
        choices={
            "db": ("defined benefit", "db형", "확정급여", "확정급여형", "퇴직금", "퇴직금제도"),
            "dc": ("defined contribution", "dc형", "확정기여", "확정기여형"),
        },
    ),
    _deduction(
        "deducted_years",
        "years",
        "년 연 년환산",
        "deducted leave",
        "휴직차감",
        "휴직기간차감",
        "휴직기간등차감",
    ),
    _deduction("deducted_months", "months", "개월 월"),
    _deduction("deducted_days", "days", "일"),
    replace(
        simple_field(
            "stated_liability",
            "money",
            "추계액, 퇴직금추계액, 퇴직급여추계액, 당년도퇴직금추계액, 당년도추계액, 당기말추계액",
        ),
        lenient=True,
    ),
    simple_field("multiple", "number", "benefit multiple, 적용배수, 배수"),
)
_SEX = replace(
    simple_field("sex", "choice", "gender, 성별"),
    choices={
        "male": ("m", "man", "1", "남", "남자", "남성"),
        "female": ("f", "w", "woman", "2", "여", "여자", "여성"),
    },
    required=True,
)
_RETIREMENT = simple_field(
    "retirement_age", "number", "normal retirement age, 정년, 정년연령, 정년나이"
)


def read_members(
    source: Source, day: date | None, currency: str | None, *, by_sex: bool, own_retirement: bool
) -> Table:
    fields = list(_FIELDS)
    if by_sex:
        fields.append(_SEX)
    if own_retirement:
        fields.append(_RETIREMENT)
    needed = {"member_id", "sex", *OR_ELSE}
    draft = Draft(
        as_source(source),
        [replace(each, required=each.name in needed) for each in fields],
        identity=["member_id"],
        derivable={name: [other] for name, other in OR_ELSE.items()},
        stand_ins={"annual_salary": ["daily_wage"]},
        others=PLAN_FIELDS.values(),
    )
    # Either of a pair of columns will do, so a blank in one is judged later.
    needed = {"member_id", "sex"}
    if "plan_id" in draft.places:
        needed.add("plan_id")
    draft.fields = [replace(each, required=each.name in needed) for each in fields]
    outside, key = _set_aside(draft, day), "member_id"
    if "plan_id" in draft.places:
        # Two employers may use the same staff numbers.
        key, usual = "plan and member_id", draft.defaults.get("plan_id", "")
        pairs = zip(draft.columns["plan_id"], draft.columns["member_id"], strict=True)
        draft.columns[key] = [member and f"{plan or usual} / {member}" for plan, member in pairs]
        draft.headings[key] = draft.headings.get("member_id", "member_id")
    table = draft.finish(key)
    if outside:
        table = table.select([row not in outside for row in table.rows])
        if not table and not table.rejected:
            raise InputError(f"{table.source}: everyone has left or is in a DC plan.")
    doubts = [*pay_doubts(table, currency, draft.powers), *_pay_notes(table, currency)]
    return replace(table, warnings=[*table.warnings, *doubts, *_leave_notes(table)])


def _set_aside(draft: Draft, day: date | None) -> set[int]:
    """The rows of leavers and DC members, which may be incomplete or repeat a member's id."""
    columns, rows = draft.columns, set[int]()
    if day is None and any(columns["leaving_date"]):
        raise InputError(f"{draft.name}: give the valuation's --date, to tell who has left.")
    groups = {
        "in a defined contribution plan": [each == "dc" for each in columns["benefit_type"]],
        f"who left by {day}": [bool(day and x and x <= day) for x in columns["leaving_date"]],
    }
    for why, flags in groups.items():
        ids = []
        for index, is_out in enumerate(flags):
            if is_out and (row := draft.body.rows[index]) not in rows:
                rows.add(row)
                ids.append(columns["member_id"][index] or f"row {row}")
                columns["member_id"][index] = None
                for name in draft.known:
                    draft.faults.pop((index, name), None)
                    draft.explained.add((index, name))
        if ids:
            who = f"{counted(len(ids), 'member')} {why}"
            draft.warnings.append(f"{draft.name}: not valued, {who}: {listed(ids, 5)}.")
    return rows


def wage_comes_first(table: Table) -> bool:
    """The benefit is defined on the average wage, where a contract's yearly pay omits bonuses."""
    heading = squeezed(table.headings.get("monthly_wage", ""))
    return "daily_wage" in table.headings or bool(re.search("평균|기준|average", heading))


def _pay_notes(table: Table, currency: str | None) -> list[str]:
    notes, headings = [], table.headings
    wage = headings.get("monthly_wage") or headings.get("daily_wage")
    if wage and (annual := headings.get("annual_salary")):
        first, second = (wage, annual) if wage_comes_first(table) else (annual, wage)
        notes.append(f"pay is taken from {first}, and from {second} only where that is blank.")
    wages = list(filter(None, table.columns["monthly_wage"]))
    least, _, most = money_bounds(table, currency)["pay"]
    if wage and wages and (pay := 12 * middle(wages)) < least <= DAYS_OF_PAY * pay <= most:
        notes.append(f"if {wage} is a day's pay, add --column daily_wage={wage}.")
    return [f"{table.source}: {note}" for note in notes]


def _leave_notes(table: Table) -> list[str]:
    notes = [
        f"{table.headings.get(name, name)} is taken off the service of "
        f"{counted(number, 'member')}, as {name.removeprefix('deducted_')}."
        for name in DEDUCTIONS
        if (number := sum(map(bool, table.columns[name])))
    ]
    notes += [
        warning(
            f"{heading} is not taken off service. If it should be, add --column "
            f"deducted_years={heading}, or deducted_months or deducted_days."
        )
        for heading in table.unread
        if "휴직" in heading
    ]
    return [f"{table.source}: {note}" for note in notes]

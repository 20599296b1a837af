"""The fields of a plan that belong to no one country's rule. Each command requires its own."""

from decimal import Decimal
from typing import Any

from guarantee.core.fields import Field, Kind


def _field(name: str, kind: Kind, label: str, text: str, headings: str = "", **more: Any) -> Field:
    synonyms = tuple(headings.split(", ")) if headings else ()
    return Field(name, kind, label, text, synonyms, **{"lenient": True, **more})


def _part(group: str, whose: str, headings: str) -> Field:
    text = f"The part of the liabilities that is owed to {whose}."
    return _field(f"{group}_liabilities", "money", f"{group.title()} liabilities", text, headings)


def _flow(name: str, text: str, headings: str) -> Field:
    """Accounts hold corrections and losses, so these may be negative."""
    label = name.replace("_", " ").capitalize()
    return _field(name, "money", label, text, headings, minimum=None)


def _mix(name: str, what: str, heading: str) -> Field:
    text = f"The part of the assets in {what}, as filed on Schedule R."
    return _field(f"mix_{name}", "share", f"Mix: {name.replace('_', ' ')}", text, heading)


def _support(name: str, label: str, text: str, headings: str) -> Field:
    return _field(name, "money", label, text, headings, lenient=False)


# For restating, of the year's accounts, and of support. A pack that declares a kind for one of
# these names has a field of its own, and keeps it.
FURTHER_FIELDS = (
    _field(
        "ongoing_liabilities",
        "money",
        "Ongoing liabilities",
        "With future pay rises. In Korea, `liabilities` is raised to this.",
        "ongoing liability, 계속기준책임준비금, 계속기준금액, 계속기준부채",
        lenient=False,
    ),
    _field(
        "termination_liabilities",
        "money",
        "Termination liabilities",
        "If everyone left today. In Korea, `liabilities` is raised to this.",
        "termination liability, 비계속기준책임준비금, 비계속기준금액, 비계속기준부채, 퇴직금추계액",
        lenient=False,
    ),
    _part(
        "active",
        "active members",
        "ACT_LIABILITY, SB_LIAB_ACT_TOT_FNDNG_TGT_AMT, active liability",
    ),
    _part(
        "deferred",
        "deferred members",
        "TERM_LIABILITY, SB_TERM_FNDNG_TGT_AMT, deferred liability",
    ),
    _part(
        "pensioner",
        "pensioners",
        "RET_LIABILITY, SB_RTD_FNDNG_TGT_AMT, pensioner liability, retiree liabilities",
    ),
    _field(
        "liability_rate",
        "rate",
        "Liability rate",
        "The single rate at which the liabilities were valued: 0.052 or 5.2%.",
        "SB_EFF_INT_RATE_PRCNT, effective interest rate, effective rate, discount rate",
        minimum=Decimal("-0.05"),
        maximum=Decimal("0.3"),
    ),
    _field(
        "premium_method",
        "choice",
        "Premium method",
        "`standard` (spot rates) or `alternative` (averaged ones), as the plan has elected.",
        "premium funding target method",
        choices={"standard": ("spot",), "alternative": ("alt", "average", "averaged")},
    ),
    _field("vested_share", "share", "Vested share", "The part of the liabilities that is vested."),
    _field(
        "filing_year",
        "count",
        "Filing year",
        "The plan year of the filing. It picks the rates for restating.",
        "PLAN_YEAR_SB, plan year",
        minimum=Decimal(1900),
        maximum=Decimal(2200),
    ),
    _flow("contributions", "All that was paid in during the year.", "SCH_H_TOTAL_CONTRIBUTIONS"),
    _flow(
        "benefits_paid",
        "All that was paid out for benefits, annuity purchases included.",
        "SCH_H_TOTAL_DISTRIBUTIONS, total distributions",
    ),
    _flow("annuity_purchases", "What was paid to insurers for benefits.", "SCH_H_PRT_AMOUNT"),
    _flow("expenses", "The year's administrative expenses.", "SCH_H_ADMIN_EXPENSES"),
    _flow("total_income", "The return on the assets, plus contributions.", "SCH_H_TOTAL_INCOME"),
    _flow("transfers_in", "Assets received from other plans.", "SCH_H_TRANSFERS_TO"),
    _flow("transfers_out", "Assets passed to other plans.", "SCH_H_TRANSFERS_FROM"),
    _flow("closing_assets", "The assets at the end of the year.", "SCH_H_NET_ASSETS_EOY"),
    _field("final_filing", "flag", "Final filing", "The plan files no more.", "FINAL_FILING_IND"),
    _mix("stock", "shares, until 2022", "PEN_STOCK_PRCNT"),
    _mix("public_equity", "listed shares, from 2023", "PEN_PUBLIC_EQUITY_PRCNT"),
    _mix("private_equity", "private equity, from 2023", "PEN_PRIVATE_EQUITY_PRCNT"),
    _mix("investment_grade", "investment-grade debt", "PEN_INVST_GRADE_DEBT_PRCNT"),
    _mix("high_yield", "high-yield debt", "PEN_HI_YLD_DEBT_PRCNT"),
    _mix("real_estate", "real estate, until 2022", "PEN_REAL_ESTATE_PRCNT"),
    _mix("real_assets", "real assets, from 2023", "PEN_REAL_ASSETS_PRCNT"),
    _mix("cash", "cash, from 2023", "PEN_CASH_EQUIVALENT_PRCNT"),
    _mix("other", "anything else", "PEN_OTH_ASSET_PRCNT"),
    _support(
        "special_contributions",
        "Special contributions",
        "Paid in since the assets were valued.",
        "deficit reduction contributions, 특별기여금",
    ),
    _support("contingent_a", "Type A contingent assets", "A guarantor's promise.", "type a"),
    _support("contingent_b", "Type B contingent assets", "Security over assets.", "type b"),
    _support("contingent_c", "Type C contingent assets", "Letters of credit.", "type c"),
    Field(
        "guarantor_probability",
        "share",
        "Guarantor's insolvency probability",
        "The chance that the guarantor fails within one year.",
    ),
    Field(
        "guarantor_score",
        "number",
        "Guarantor's failure score",
        "It gives the guarantor's probability where that is blank.",
        minimum=Decimal(1),
        maximum=Decimal(100),
    ),
)
FURTHER_NAMES = frozenset(each.name for each in FURTHER_FIELDS)


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


_FIELDS = (
    Field(
        "plan_id",
        "text",
        "Plan ID",
        "Unique. If absent, it is EIN-PN, from ein and plan_number padded to 9 and 3 digits.",
        _names(
            "scheme id, plan identifier, plan code, scheme code, plan ref, plan reference, "
            "scheme ref, scheme reference, scheme number, scheme no, psr number, psr, ein-pn, "
            "제도번호, 제도ID, 제도코드, 플랜ID, 플랜번호, 계약번호, 관리번호, id"
        ),
    ),
    Field(
        "ein",
        "text",
        "EIN",
        "The sponsor's US employer identification number.",
        _names("SB_EIN, SPONS_DFE_EIN, sponsor ein, employer identification number"),
    ),
    Field(
        "plan_number",
        "text",
        "Plan number",
        "The three-digit number that a US sponsor gives its plan.",
        _names("SB_PN, SPONS_DFE_PN, pn, plan no, plan num"),
    ),
    Field(
        "plan_name",
        "text",
        "Plan name",
        "The name of the plan or scheme.",
        _names("scheme name, name of plan, name of scheme, 제도명, 플랜명, name, plan, scheme"),
    ),
    Field(
        "sponsor_id",
        "text",
        "Sponsor ID",
        "Plans that share one fail together. By default the ein, else the plan's own id.",
        _names(
            "employer id, company id, sponsor code, employer code, company number, "
            "사업자등록번호, 사업자번호, 법인등록번호, 기업코드, 회사코드"
        ),
    ),
    Field(
        "sponsor_name",
        "text",
        "Sponsor",
        "The employer that stands behind the plan.",
        _names(
            "SPONSOR_DFE_NAME, employer name, company name, plan sponsor, sponsoring employer, "
            "sponsor, employer, company, 사업장명, 기업명, 회사명, 사용자명, 업체명"
        ),
    ),
    Field(
        "address",
        "text",
        "Address",
        "Where a statement is posted.",
        _names("postal address, mailing address, 주소"),
    ),
    Field(
        "sector",
        "text",
        "Sector",
        "The sponsor's industry. A six-digit NAICS business code becomes its sector's name.",
        _names(
            "industry, industry sector, 업종, 업종명, 산업, 산업분류, 업종코드, 산업분류코드, "
            "표준산업분류, ksic, "
            "BUSINESS_CODE, naics, naics code"
        ),
    ),
    Field(
        "participants",
        "count",
        "Participants",
        "By default the sum of active_members, deferred_members and pensioners.",
        _names(
            "SB_TOT_PARTCP_CNT, total participants, participant count, number of participants, "
            "no of participants, total members, member count, number of members, no of members, "
            "members, membership, 총가입자수, 가입자수, 가입자, 가입인원, sb participants"
        ),
    ),
    Field(
        "active_members",
        "count",
        "Active members",
        "Members who still work for the sponsor.",
        _names(
            "SB_ACT_PARTCP_CNT, active participants, actives, active, "
            "재직자수, 재직가입자수, 재직자"
        ),
    ),
    Field(
        "deferred_members",
        "count",
        "Deferred members",
        "Members who have left and do not yet draw their pension.",
        _names(
            "SB_TERM_PARTCP_CNT, deferred participants, deferred pensioners, terminated vested, "
            "deferreds, deferred, 대기자수, 수급대기자수, 거치자수, 대기자"
        ),
    ),
    Field(
        "pensioners",
        "count",
        "Pensioners",
        "Members and survivors who draw a pension.",
        _names(
            "SB_RTD_PARTCP_CNT, pensioner members, retired participants, retired members, "
            "retirees, retired, 연금수급자수, 수급자수, 연금수급자, 수급자"
        ),
    ),
    Field(
        "assets",
        "money",
        "Assets",
        "The market value of the plan's assets.",
        _names(
            "SB_CURR_VALUE_AST_01_AMT, market value of assets, fair value of assets, plan assets, "
            "scheme assets, asset value, net assets, total assets, market value, "
            "적립금, 적립금액, 적립금합계, 적립금총액, 퇴직연금적립금, 연금자산, 사외적립자산, "
            "사외적립자산의 공정가치, 자산, 자산총액, SCH_H_NET_ASSETS_BOY"
        ),
    ),
    Field(
        "liabilities",
        "money",
        "Liabilities",
        "The value of the benefits, on the rule's own basis.",
        _names(
            "premium funding target, SB_TOT_VSTD_FNDNG_TGT_AMT, vested liabilities, "
            "vested benefits, protected liabilities, s179 liabilities, SB_TOT_FNDNG_TGT_AMT, "
            "funding target, plan liabilities, scheme liabilities, total liabilities, liability, "
            "기준책임준비금, 책임준비금, 연금부채, 확정급여채무, 확정급여채무의 현재가치, "
            "퇴직급여부채, 퇴직급여추계액, 부채, 부채총액, "
            "TOTAL_LIABILITY, total funding target"
        ),
    ),
    Field(
        "insolvency_probability",
        "share",
        "Insolvency probability",
        "The chance that the sponsor fails within one year: 0.003 or 0.3%.",
        _names(
            "probability of insolvency, default probability, probability of default, "
            "insolvency prob, insolvency risk, pd, 도산확률, 부도확률, 파산확률, 부도율"
        ),
    ),
    Field(
        "rating",
        "text",
        "Credit rating",
        "The sponsor's grade, such as BBB. It gives the probability where that is blank.",
        _names("credit rating, sponsor rating, 신용등급, 등급, 단기신용등급, 기업어음등급"),
    ),
    Field(
        "failure_score",
        "count",
        "Failure score",
        "From 1 (weakest) to 100. It gives the probability where that is blank.",
        _names("d&b failure score, d&b score, score, 부도점수, 도산점수"),
        minimum=Decimal(1),
        maximum=Decimal(100),
    ),
    Field(
        "sponsor_equity",
        "money",
        "Sponsor's equity",
        "The market value of the sponsor's shares. With the next two fields it gives a "
        "risk-neutral probability where that is blank.",
        _names("market capitalisation, market capitalization, market cap, 시가총액"),
    ),
    Field(
        "sponsor_equity_volatility",
        "rate",
        "Sponsor's equity volatility",
        "The yearly standard deviation of the return on those shares: 0.4 or 40%.",
        _names("share price volatility, stock volatility, 주가변동성"),
        maximum=Decimal(5),
    ),
    Field(
        "sponsor_debt",
        "money",
        "Sponsor's debt",
        "What the sponsor must be able to repay in a year's time.",
        _names("employer debt, company debt, default point, 차입금"),
    ),
    Field(
        "equity_share",
        "share",
        "Equity share",
        "The part of the assets that is held in shares: 0.6 or 60%.",
        _names("equity allocation, equity weight, equities, 주식비중, 주식비율"),
    ),
    Field(
        "duration",
        "number",
        "Duration",
        "The duration of the liabilities, in years.",
        _names("liability duration, duration years, 듀레이션, 부채듀레이션"),
        maximum=Decimal(100),
    ),
    Field(
        "asset_volatility",
        "share",
        "Asset volatility",
        "The yearly standard deviation of the return on the assets: 0.12 or 12%.",
        _names("volatility, asset vol, 자산변동성, 변동성"),
    ),
    Field(
        "guaranteed_share",
        "share",
        "Guaranteed share",
        "The part of the liabilities that the fund guarantees: 0.9 or 90%.",
        _names("guarantee share, 보증비율, 보장비율"),
    ),
    Field(
        "plan_year_start",
        "date",
        "Plan year start",
        "The first day of the plan year.",
        _names(
            "SB_PLAN_YEAR_BEGIN_DATE, plan year begin date, plan year start date, "
            "plan year begin, plan year beginning, 사업연도개시일, 회계연도개시일"
        ),
    ),
)

PLAN_FIELDS: dict[str, Field] = {each.name: each for each in (*_FIELDS, *FURTHER_FIELDS)}

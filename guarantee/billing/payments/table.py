"""Read a table of payments. Where a guess could post the wrong cash, stop and ask."""

import re
from dataclasses import replace
from pathlib import Path

from guarantee.billing.bank_files.reading import read_bank_file
from guarantee.core.errors import InputError, counted
from guarantee.core.fields import Field, simple_field
from guarantee.core.table import Table
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.tables.cells import currencies
from guarantee.tables.cells.dates import other_reading
from guarantee.tables.cells.units import folded
from guarantee.tables.draft import Draft
from guarantee.tables.grid import cell_text, listed, shortened
from guarantee.tables.source import Source, as_source


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split(", "))


DIRECTION = Field(
    "direction",
    "choice",
    "Debit or credit",
    synonyms=_words(
        "dr/cr, cr/dr, d/c, c/d, debit/credit, credit/debit, credit debit indicator, "
        "debit credit indicator, dr/cr indicator, CdtDbtInd, in/out, sign, 입출금구분, 입출구분"
    ),
    choices={
        "credit": _words("cr, c, crdt, in, +, receipt, deposit, payment, 입금"),
        "debit": _words("dr, d, db, dbit, out, -, withdrawal, refund, reversal, 출금"),
    },
)
STATUS = Field(
    "status",
    "choice",
    "Status",
    synonyms=_words("payment status, transaction status, 상태, 처리상태, 처리결과, 거래상태"),
    choices={
        "received": _words(
            "completed, complete, cleared, settled, posted, booked, book, paid, success, "
            "successful, succeeded, processed, reconciled, confirmed, ok, 완료, 정상, 성공"
        ),
        "pending": _words("pdng, processing, scheduled, uncleared, 대기, 처리중"),
        "failed": _words(
            "failure, rejected, declined, cancelled, canceled, void, voided, unpaid, 실패, 취소"
        ),
        "returned": _words("reversed, bounced, dishonoured, dishonored, refunded, 부도, 반환"),
    },
)
PAYMENT_FIELDS = (
    Field("plan_id", "text", "Plan", synonyms=("plan", "scheme id", "scheme", "제도번호")),
    Field(
        "amount",
        "money",
        "Amount",
        synonyms=_words(
            "amount paid, payment amount, payment, paid, 납부금액, 입금액, 금액, "
            "credit, credit amount, paid in, money in"
        ),
        minimum=None,
        required=True,
    ),
    Field(
        "date",
        "date",
        "Date",
        synonyms=("paid on", "payment date", "date paid", "received", "납부일", "입금일", "일자"),
        required=True,
    ),
    simple_field(
        "reference",
        "text",
        "payment reference, ref, payment id, transaction id, 거래번호, bank reference, bank ref, "
        "transaction reference, reference number, reference no, ref no, trace number, "
        "confirmation number",
    ),
    simple_field("year", "text", "levy year, plan year, 연도, premium year, billing year"),
    Field("rule", "text", "Rule"),
    simple_field("currency", "text", "통화, ccy, currency code"),
    simple_field(
        "text",
        "text",
        "remittance information, remittance, description, narrative, details, memo, "
        "적요, 내용, 거래내용",
    ),
)
# These change the fields above, and are not kept themselves.
QUALIFIERS = (
    DIRECTION,
    STATUS,
    simple_field(
        "debit", "money", "debit amount, paid out, money out, withdrawal, 출금액, 출금금액", None
    ),
    simple_field(
        "check_number", "text", "check no, check, cheque number, cheque no, cheque, 수표번호"
    ),
)


SIGNS = "signs"  # a column beside the fields: the currencies that each line shows
_NOTHING = re.compile(r"[-–—?.]+|n/?a|n\.a\.|none|null|nonref|not ?provided", re.IGNORECASE)
_NOT_RECEIVED = ("pending", "failed", "returned")
# A cell that says one of these, in a column that is not read, may mean that no cash came in.
_ALARMS = {
    "direction": {"debit", "dr", "dbit", "withdrawal", "refund", "reversal", "출금"},
    "status": {word for each in _NOT_RECEIVED for word in (each, *STATUS.choices[each])},
}


def read_payments(source: Source) -> Table:
    """A table, or a bank's statement."""
    given = as_source(source)
    bank = (
        read_bank_file(given.data, given.encoding) if isinstance(given.data, str | Path) else None
    )
    if bank:
        given = replace(bank.source, skip_invalid=given.skip_invalid)
    draft = Draft(
        given, [*PAYMENT_FIELDS, *QUALIFIERS], keep_left=True, others=PLAN_FIELDS.values()
    )
    _ask_about_left_columns(draft)
    _ask_about_amounts(draft)
    _ask_about_dates(draft)
    _settle_references(draft)
    _settle_signs(draft)
    _settle_currencies(draft)
    unpaid = _not_received(draft)
    table = _without_rows(draft.finish(None), unpaid)
    table.warnings.extend(bank.notes if bank else ())
    if not {"plan_id", "text", "reference", "check_number"} & {*table.headings, *table.defaulted}:
        raise InputError(
            f"{table.source}: no column says who paid. Name one with --column plan_id=HEADING, or "
            "the payers' own words with --column text=HEADING."
        )
    return replace(table, key="plan_id")


def _ask_about_left_columns(draft: Draft) -> None:
    used = set(draft.places.values())
    for at, heading in enumerate(draft.layout.headings):
        if at in used or not heading:
            continue
        words = set(map(folded, set(map(cell_text, draft.body.cells[at])))) - {""}
        for name, alarms in _ALARMS.items():
            found = words & alarms
            if name == DIRECTION.name and words == {"c", "d"}:
                found = {"d"}
            if found and name not in draft.source.columns:
                raise InputError(
                    f"{draft.name}: the column {shortened(heading)} says {min(found)!r}, so not "
                    f"every line may be money received. To read it, add --column {name}=HEADING. "
                    f"If it does not matter, add --column {name}={_own_heading(draft, name)}"
                )


def _own_heading(draft: Draft, name: str) -> str:
    return "HEADING with the heading that does." if name in draft.places else " with no heading."


def _ask_about_amounts(draft: Draft) -> None:
    for _, at in draft.layout.claims.get("amount", [])[1:]:
        own, other = (
            list(map(cell_text, draft.body.cells[c])) for c in (draft.places["amount"], at)
        )
        if own != other and re.search(r"\d", "".join(other)):
            raise InputError(
                f"{draft.name}: {draft.headings['amount']} and {draft.layout.headings[at]} differ, "
                "and either could be the cash received. Choose with --column amount=HEADING."
            )


def _ask_about_dates(draft: Draft) -> None:
    if "date" not in draft.places or draft.source.date_order:
        return
    if re.search("[가-힣]", folded(draft.headings["date"])):  # Korean dates begin with the year
        return
    if doubt := other_reading(draft.body.cells[draft.places["date"]], draft.columns["date"]):
        raise InputError(f"{draft.name}: in the column {draft.headings['date']}, {doubt}")


def _settle_references(draft: Draft) -> None:
    columns = draft.columns
    for name in ("reference", "check_number", "year", "rule", "currency"):
        columns[name] = [None if not c or _NOTHING.fullmatch(c) else c for c in columns[name]]
    pairs = zip(columns["reference"], columns["check_number"], strict=True)
    columns["reference"] = [reference or check for reference, check in pairs]


def _settle_signs(draft: Draft) -> None:
    amounts, usual = draft.columns["amount"], draft.defaults.get("direction")
    marks = zip(draft.columns["direction"], draft.columns["debit"], strict=True)
    for index, (direction, debit) in enumerate(marks):
        amount, direction = amounts[index], direction or usual
        if debit and amount and abs(debit) != abs(amount):
            draft.reject(index, "debit", "the line has another amount too; keep one", debit)
        elif debit:
            amounts[index] = debit.copy_abs().copy_negate()
        elif amount and direction == "debit":
            amounts[index] = amount.copy_abs().copy_negate()
        elif amount and amount < 0 and direction == "credit":
            draft.reject(index, "amount", "negative, but marked as a credit; correct one", amount)


def _settle_currencies(draft: Draft) -> None:
    """A line's currency may stand in its own column, in the amount's heading or in its cell."""
    money = [name for name in ("amount", "debit") if name in draft.places]
    above = {mark for name in money for mark in currencies.heading_marks(draft.headings[name])}
    columns = [draft.body.cells[draft.places[name]] for name in money]
    signed = [cells for cells in columns if currencies.cell_marks(cells)]
    codes, signs = draft.columns["currency"], []
    for index, code in enumerate(codes):
        marks = above.union(*(currencies.cell_marks([cells[index]]) for cells in signed))
        if code:
            marks.add(currencies.mark_of(code))
        if len(marks) > 1 and currencies.disagree(marks):
            cause = f"the line names both {currencies.shown(marks)}; correct one"
            draft.reject(index, "amount", cause, draft.columns["amount"][index])
        codes[index] = next((min(mark) for mark in marks if len(mark) == 1), None)
        signs.append(marks)
    draft.columns[SIGNS] = signs


def _not_received(draft: Draft) -> set[int]:
    rows = set()
    for index, status in enumerate(draft.columns["status"]):
        if status == "returned" and (draft.columns["amount"][index] or 0) < 0:
            cause = (
                "this may be the return itself or a debit that came back. Clear the status to "
                "record it, or remove the line"
            )
            draft.reject(index, "status", cause, status)
        elif status in _NOT_RECEIVED:
            rows.add(draft.body.rows[index])
    for (index, name), fault in draft.faults.items():
        if name in _ALARMS and fault.cause.startswith("must be"):
            cause = f"{fault.cause}. To leave the column unread, add --column {name}="
            draft.faults[index, name] = replace(fault, cause=cause)
    return rows


def _without_rows(table: Table, unpaid: set[int]) -> Table:
    """A line that brought no cash need not be complete."""
    if not unpaid:
        return table
    note = (
        f"{table.source}: {counted(len(unpaid), 'line')} left out as pending, failed or returned: "
        f"row{'s' if len(unpaid) > 1 else ''} {listed(sorted(unpaid))}. "
        "If one was recorded earlier, use: guarantee billing reverse"
    )
    kept = table.select([row not in unpaid for row in table.rows])
    rejected = [each for each in table.rejected if each.row not in unpaid]
    if not kept.rows and not rejected:
        raise InputError(f"{note}. No other line remains.")
    return replace(kept, rejected=rejected, warnings=[*table.warnings, note])

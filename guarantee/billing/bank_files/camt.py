"""ISO 20022's camt.053, whose versions differ little in the elements read here."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from guarantee.billing.bank_files.statement import Statement, Transaction, words
from guarantee.core.errors import InputError, counted
from guarantee.core.money import exact_sum

_REMITTANCE = (
    "RmtInf/Strd/CdtrRefInf/Ref",
    "RmtInf/Strd/RfrdDocInf/Nb",
    "RmtInf/Ustrd",
    "RmtInf/Strd/AddtlRmtInf",
    "Refs/EndToEndId",
    "AddtlTxInf",
    "RtrInf/Rsn/Cd",
    "RtrInf/AddtlInf",
)


def read(text: str, notes: list[str]) -> Iterator[Statement]:
    try:
        root = fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError("it has a DOCTYPE, which no bank statement has") from None
    except ParseError as error:
        raise InputError(f"the XML is damaged or cut short ({error})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    for message in root.iter("BkToCstmrStmt"):
        for element in message.findall("Stmt"):
            yield _statement(element, notes)


def _statement(element: Element, notes: list[str]) -> Statement:
    number = _text(element, "Id")
    balances = [(_text(each, "Tp/CdOrPrtry/Cd"), each) for each in element.findall("Bal")]
    # A page of a long statement begins or ends with an interim balance.
    interim = [each for code, each in balances if code == "ITBD"]
    opening = [each for code, each in balances if code in ("OPBD", "PRCD")][:1] + interim
    closing = interim + [each for code, each in balances if code == "CLBD"]
    if not opening or not closing or opening[0] is closing[-1]:
        raise InputError(f"statement {number} lacks its opening or closing booked balance")
    currency = _text(element, "Acct/Ccy") or opening[0].findall("Amt")[0].get("Ccy", "")
    entries: list[Transaction] = []
    pending = 0
    for position, each in enumerate(element.findall("Ntry"), 1):
        if _text(each, "Sts/Cd", "Sts") in ("PDNG", "INFO", "FUTR"):
            pending += 1
            continue
        try:
            entries += _entries(each, currency, notes)
        except ValueError as error:
            raise InputError(f"statement {number}, entry {position}: {error}") from None
    if pending:
        notes.append(f"Not yet booked in statement {number}: {counted(pending, 'item')}, left out.")
    elif not interim:  # otherwise the count may cover pending entries, or other pages
        _check_count(element, number)
    return Statement(
        number,
        _text(element, "Acct/Id/IBAN", "Acct/Id/Othr/Id"),
        currency,
        _signed(opening[0]),
        _signed(closing[-1]),
        tuple(entries),
    )


def _check_count(element: Element, number: str) -> None:
    stated = _text(element, "TxsSummry/TtlNtries/NbOfNtries")
    if stated and int(stated) != (found := len(element.findall("Ntry"))):
        raise InputError(f"statement {number} states {stated} as its count of entries, not {found}")


def _entries(entry: Element, currency: str, notes: list[str]) -> list[Transaction]:
    # The mark is the way that the money went, even in a reversal.
    amount, mark = _signed(entry), _text(entry, "CdtDbtInd")
    if entry.findall("Amt")[0].get("Ccy", currency) != currency:
        raise ValueError(f"it is not in the account's currency, {currency}")
    day = _text(entry, "BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
    booked, reference = date.fromisoformat(day[:10]), words(_text(entry, "AcctSvcrRef"))
    details = entry.findall("NtryDtls/TxDtls")
    reversal = "Reversal" if _text(entry, "RvslInd") in ("true", "1") else ""
    about = _text(entry, "AddtlNtryInf")
    if len(details) > 1:
        shares = _shares(details, amount, mark, currency)
        if not shares:
            notes.append(
                f"The batch of {amount:,f} {currency} on {booked} is kept as one entry, "
                "because the amounts of its transactions are missing or do not add up to it."
            )
            # With its transactions' words, all of it would be matched to one of the payers.
            return [Transaction(amount, booked, reference, words(reversal, "Batch", about))]
        return [
            Transaction(
                share,
                booked,
                words(_text(each, "Refs/AcctSvcrRef")) or reference,
                words(reversal, *_said(each, share)),
            )
            for each, share in zip(details, shares, strict=True)
        ]
    said = _said(details[0], amount) if details else []
    reference = reference or words(_text(entry, "NtryDtls/TxDtls/Refs/AcctSvcrRef"))
    return [Transaction(amount, booked, reference, words(reversal, *said, about))]


def _shares(details: list[Element], total: Decimal, mark: str, currency: str) -> list[Decimal]:
    for path in ("Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt"):
        if all(
            (at := each.find(path)) is not None and at.get("Ccy") == currency for each in details
        ):
            shares = [_signed(each, path, mark) for each in details]
            if exact_sum(shares) == total:
                return shares
    return []


def _said(detail: Element, amount: Decimal) -> list[str | None]:
    # In a return the plan is still the debtor; in a refund it is the creditor.
    parties = ("Dbtr", "UltmtDbtr") if amount > 0 else ("Dbtr", "Cdtr")
    paths = (*_REMITTANCE, *(f"RltdPties/{party}//Nm" for party in parties))
    return [each.text for path in paths for each in detail.findall(path)]


def _signed(element: Element, path: str = "Amt", mark: str = "") -> Decimal:
    amount, mark = _text(element, path), _text(element, "CdtDbtInd") or mark
    if not re.fullmatch(r"\+?(\d{1,18}(\.\d{0,18})?|\.\d{1,18})", amount):
        raise ValueError(f"{amount!r} is not an amount")
    if mark not in ("CRDT", "DBIT"):
        raise ValueError(f"{amount} is marked neither as a credit nor as a debit")
    return Decimal(amount) if mark == "CRDT" else Decimal(amount).copy_negate()


def _text(element: Element, *paths: str) -> str:
    return next(filter(None, (element.findtext(path, "").strip() for path in paths)), "")

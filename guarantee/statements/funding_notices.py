"""The notice to members that Lee (2007) proposes: one page on how well their plan is funded."""

from contextlib import closing
from dataclasses import replace
from datetime import date
from decimal import localcontext
from pathlib import Path
from typing import Any

from guarantee.core.display import Display
from guarantee.core.errors import InputError
from guarantee.core.money import EXACT, currency_code
from guarantee.core.provenance import job, stop_if_strict
from guarantee.core.sheet import Sheet
from guarantee.formula import excess, funded
from guarantee.levy.notes import table_notes
from guarantee.plans.fields import PLAN_FIELDS
from guarantee.plans.reading import read_plans
from guarantee.reporting.letterhead import Letterhead, load_letterhead
from guarantee.statements.batch import (
    INDEX,
    Progress,
    Statements,
    older_files,
    print_all,
    refuse_another_index,
)
from guarantee.statements.catalogues import Catalogues
from guarantee.statements.content import (
    Content,
    Statement,
    addressee_of,
    fund_of,
    one_line,
    paper_of,
    row,
    words_of,
)
from guarantee.statements.folder import file_names, filling
from guarantee.statements.printers import printer_for
from guarantee.tables.cells.values import parse_day
from guarantee.tables.source import Source
from guarantee.tables.write import csv_bytes

_REQUIRED = ("assets", "liabilities")
_FIELDS = (*_REQUIRED, "plan_name", "sponsor_name")


@job
def write_funding_notices(
    plans: Source,
    out: Path,
    valued: str,
    *,
    currency: str = "KRW",
    language: str = "en",
    settings: Path | None = None,
    progress: Progress | None = None,
) -> Statements:
    day, letterhead = parse_day(valued, "--valued"), load_letterhead(settings)
    if day > date.today():
        raise InputError(f"--valued {day} is in the future.")
    display = Display(currency_code(currency), Catalogues(language).language([]))
    fields = [replace(PLAN_FIELDS[name], required=name in _REQUIRED) for name in _FIELDS]
    table = read_plans(plans, fields, display.currency)
    cause = "zero, so the plan has no funding level to report"
    empty = [at for at, owed in enumerate(table.columns["liabilities"]) if not owed]
    table = table.without([table.problem(at, "liabilities", cause) for at in empty]).checked()
    with localcontext(EXACT):
        pages = [
            _notice(dict(zip(table.columns, cells, strict=True)), day, letterhead, display)
            for cells in zip(*table.columns.values(), strict=True)
        ]
    printer = printer_for("pdf", letterhead, None, "notice")
    printer.check((each.plan_id, " ".join(each.content["addressee"])) for each in pages)
    names = file_names(table.columns["plan_id"], "notice.pdf")
    index = {name: table.columns[name] for name in ("plan_id", "plan_name")}
    index |= {"shortfall": [each.amount for each in pages], "file": names}
    refuse_another_index(out, index)
    stop_if_strict(table_notes(table))
    printed = print_all(printer, pages)
    with filling(out, [*names, INDEX]) as draft, closing(printed):
        for done, (name, (_, content)) in enumerate(zip(names, printed, strict=True), 1):
            (draft / name).write_bytes(content)
            if progress:
                progress(done, len(names))
        (draft / INDEX).write_bytes(csv_bytes(Sheet("Notices", index)))
    notes = ["The funding notice is a proposal, not law.", *table_notes(table)]
    notes += [*display.language.notes(), *older_files(out, names, "pdf")]
    return Statements(len(names), out / INDEX, notes, table.rejected)


def _notice(plan: dict[str, Any], day: date, letterhead: Letterhead, display: Display) -> Statement:
    language, say, money = display.language, display.language.say, display.money
    plan_id, assets, owed = plan["plan_id"], plan["assets"], plan["liabilities"]
    shortfall, valued = excess(owed, assets), display.long_date(day)
    contact = {name: plan[name] or "" for name in ("plan_name", "sponsor_name")}
    paragraphs = [
        say(
            "On {date} your pension plan held {assets}, and the benefits that its members had "
            "earned were valued at {liabilities}.",
            date=valued,
            assets=money(assets),
            liabilities=money(owed),
        ),
        say(
            "The plan was short by {shortfall}. A shortfall does not reduce the benefit that you "
            "have earned, but if your employer failed, the plan's assets might not pay all of it."
            if shortfall
            else "The plan's assets covered those benefits on that day. That can change with "
            "investment returns, interest rates and pay.",
            shortfall=money(shortfall),
        ),
        say(
            "You can ask your employer for your own benefit, for the plan's latest valuation, and "
            "how any shortfall will be made up."
        ),
    ]
    summary = [
        row(say("Liabilities"), money(owed)),
        row(say("Assets"), money(assets)),
        row(say("Funding shortfall"), money(shortfall), strong=True),
    ]
    fund = fund_of(letterhead, None, language)
    fund["name"] = one_line(letterhead.settings.name or say("To the members of the plan"))
    fund["how_to_pay"] = []
    content = Content(
        language=language.base,
        words=words_of(language),
        title=say("Funding notice (proposal)"),
        plan_id=one_line(plan_id),
        paper=paper_of(letterhead, display.currency),
        fund=fund,
        addressee=addressee_of(plan_id, contact, language),
        facts=[row(say("Plan ID"), plan_id), row(say("Valued on"), valued)],
        amount=row(say("Share of benefits funded"), funded(assets, owed)),
        due=row(say("Funding shortfall"), money(shortfall)),
        notice=say(
            "This notice follows a proposal, and is not one that the law prescribes. It uses the "
            "figures that the plan reported, and asks for no payment."
        ),
        paragraphs=paragraphs,
        summary=summary,
        schedule=[],
        levies=[],
    )
    return Statement(plan_id, contact["plan_name"], day, shortfall, None, content)

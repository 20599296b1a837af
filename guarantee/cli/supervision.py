"""guarantee benefit, watch and funding-notices"""

from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.levies import LANGUAGE_HELP
from guarantee.cli.options import (
    Assuming,
    Changes,
    LiabilityBasis,
    OptionalYear,
    Plans,
    Reading,
    SettingsFile,
    open_registry,
    option,
    pairs,
)
from guarantee.cli.output import Output, Reporting, table_option
from guarantee.cli.terminal import progress_bar, say, show_notes, warn_of
from guarantee.core.errors import InputError, counted

if TYPE_CHECKING:
    from guarantee.supervision.benefits.member import Benefit
    from guarantee.tables.source import TableSource


Text = str | None
Flag = bool | None
PBGC, PPF, FILE = "A member, for PBGC", "A member, for the PPF", "A file of members"


_option = partial(option, panel="A member")


@dataclass(frozen=True)
class MemberOptions:
    """With a file, these fill its blanks."""

    age: Annotated[Text, _option("--age", "YEARS", "By default 65.")] = None
    monthly_benefit: Annotated[
        Text, _option("--monthly-benefit", "AMOUNT", "The plan's pension.")
    ] = None
    annual_benefit: Annotated[
        Text, _option("--annual-benefit", "AMOUNT", "Or the same for a year.")
    ] = None
    survivor_share: Annotated[Text, _option("--survivor-share", "SHARE", "0.5 or 50%.")] = None
    service: Annotated[Text, _option("--service", "YEARS", "Years of service.")] = None

    plan_type: Annotated[
        Text, _option("--plan-type", "TYPE", "single (the default) or multiemployer.", panel=PBGC)
    ] = None
    annual_pay: Annotated[
        Text, _option("--annual-pay", "AMOUNT", "Mean of the best five years running.", panel=PBGC)
    ] = None
    survivor_age: Annotated[
        Text, _option("--survivor-age", "YEARS", "By default the member's.", panel=PBGC)
    ] = None
    survivor_basis: Annotated[
        Text, _option("--survivor-basis", "BASIS", "contingent (the default) or joint.", panel=PBGC)
    ] = None
    certain_months: Annotated[
        Text, _option("--certain-months", "N", "What is left of a certain period.", panel=PBGC)
    ] = None
    increases: Annotated[
        list[str] | None,
        _option(
            "--increases --increase",
            "AMOUNT@WHEN",
            "300@2 years in force, or 300@2007-02-01.",
            panel=PBGC,
        ),
    ] = None
    disabled: Annotated[Flag, _option("--disabled", None, "No reduction for age.", panel=PBGC)] = (
        None
    )
    owner_years: Annotated[
        Text, _option("--owner-years", "YEARS", "For a majority owner: the plan's age.", panel=PBGC)
    ] = None
    age_factor: Annotated[
        Text, _option("--age-factor", "X", "In place of the law's.", panel=PBGC)
    ] = None
    survivor_factor: Annotated[
        Text, _option("--survivor-factor", "X", "For a share under 50%.", panel=PBGC)
    ] = None
    age_gap_factor: Annotated[
        Text, _option("--age-gap-factor", "X", "For a gap of over 15 years.", panel=PBGC)
    ] = None

    status: Annotated[
        Text,
        _option(
            "--status",
            "STATUS",
            "deferred (the default), pensioner, ill-health or survivor.",
            panel=PPF,
        ),
    ] = None
    pension_age: Annotated[
        Text, _option("--pension-age", "YEARS", "The scheme's; by default 65.", panel=PPF)
    ] = None
    cap_factor: Annotated[
        Text, _option("--cap-factor", "X", "For a start at an age other than 65.", panel=PPF)
    ] = None
    index_to: Annotated[
        Text, _option("--index-to", "YEAR", "Show the amount in that January.", panel=PPF)
    ] = None
    post_1997_share: Annotated[
        Text, _option("--post-1997-share", "SHARE", "Earned from 6 April 1997.", panel=PPF)
    ] = None
    post_2009_share: Annotated[
        Text, _option("--post-2009-share", "SHARE", "Earned from 6 April 2009.", panel=PPF)
    ] = None
    pre_1997_increases: Annotated[
        Flag, _option("--pre-1997-increases", None, "The scheme raised that part too.", panel=PPF)
    ] = None
    inflation: Annotated[
        Text, _option("--inflation", "RATE", "For revaluation and later rises.", panel=PPF)
    ] = None

    def given(self) -> dict[str, Any]:
        values = asdict(self) | {"increases": "; ".join(self.increases or ()) or None}
        return {name: value for name, value in values.items() if value is not None}


@dataclass(frozen=True)
class FileOptions:
    member: Annotated[
        Text, _option("--member", "ID", "Only this member, with the working.", panel=FILE)
    ] = None
    plans_out: Annotated[
        Path | None,
        _option("--plans-out", "FILE", "Write plan_id and guaranteed_share.", panel=FILE),
    ] = None
    plans: Annotated[
        Path | None, _option("--plans", "PLANS", "Carry its columns into --plans-out.", panel=FILE)
    ] = None

    def check(self, members: Path | None) -> None:
        if members is None and (self.member or self.plans or self.plans_out):
            raise InputError("--member, --plans and --plans-out need a file of members.")
        if self.plans_out is None:
            if self.plans:
                raise InputError("--plans needs --plans-out, the file to write.")
        elif self.member:
            raise InputError("--plans-out needs every member. Leave --member out.")


def benefit(
    fund: Annotated[str, _option("--fund", "FUND", "pbgc or ppf.", panel=None)],
    year: Annotated[
        str, _option("--year", "YEAR", "Of the termination, or of the assessment date.", panel=None)
    ],
    options: MemberOptions,
    file: FileOptions,
    output: Output,
    reading: Reading,
    members: Annotated[
        Path | None,
        typer.Argument(metavar="[MEMBERS]", help="A row a member. Options fill its blanks."),
    ] = None,
    date: Annotated[Text, _option("--date", "DATE", "The day in that year.", panel=None)] = None,
    changes: Changes = None,
) -> None:
    """Work out what the fund guarantees: for one member, or a file of them."""
    from guarantee.supervision.benefits.law import load_law
    from guarantee.supervision.benefits.member import member_benefit, parsed_fields
    from guarantee.supervision.benefits.members import explain_member, read_members

    file.check(members)
    terms: dict[str, Any] = {"date": date, "changes": pairs(changes, "--set")}
    if members is None:
        if reading != Reading():
            raise InputError("The options for reading a file need a file of members.")
        _send_member(member_benefit(fund, year, **terms, **options.given()), output)
        return
    law, source = load_law(fund, year, date, terms["changes"]), reading.source(members)
    source = replace(source, defaults={**source.defaults, **parsed_fields(law, options.given())})
    if file.member:
        _send_member(explain_member(law, read_members(source, law), file.member), output)
    else:
        _send_file(source, {"fund": fund, "year": year, **terms}, file, output)


def _send_member(found: "Benefit", output: Output) -> None:
    from guarantee.reporting.benefits import member_view

    output.deliver(found, lambda: member_view(found))


def _send_file(
    source: "TableSource", terms: dict[str, Any], file: FileOptions, output: Output
) -> None:
    from guarantee.reporting.benefits import benefits_overview
    from guarantee.supervision.benefits.members import compute_benefits
    from guarantee.tables.source import TableSource

    found = compute_benefits(source, **terms)
    warn_of(found)
    if file.plans_out:
        # The other reading options describe the members' file.
        plans = TableSource(file.plans, skip_invalid=source.skip_invalid) if file.plans else None
        found.notes.extend(found.save_plans(file.plans_out, plans))
        say(f"Wrote {file.plans_out}")
    output.deliver(found, lambda: benefits_overview(found))


def watch(
    plans: Plans,
    assuming: Assuming,
    reporting: Reporting,
    output: Output,
    year: Annotated[
        str | None, option("--year", "YEAR", "Of the law, and of --db. By default the latest.")
    ] = None,
    since: Annotated[
        str | None,
        option("--since", "YEAR", "The earlier year. By default the one before in --db."),
    ] = None,
    last_year: Annotated[
        Path | None, option("--last-year", "FILE", "The earlier year's plans, without --db.")
    ] = None,
    country: Annotated[
        list[str] | None,
        option("--country", "us|uk|kr|nl", "Whose tests to make, or kr-proposal. Repeat it."),
    ] = None,
    currency: Annotated[
        str | None, option("--currency", "CODE", "By default the country's.")
    ] = None,
    changes: Annotated[
        list[str] | None, option("--set", "NAME=VALUE", "Change a threshold.")
    ] = None,
    table: Annotated[
        str | None, table_option("plans", "flags", "tests", "sponsors", "sectors", "thresholds")
    ] = None,
    liability_basis: LiabilityBasis = "as-given",
) -> None:
    """Rank the plans in trouble, each flag with its reason and amount."""
    from guarantee.reporting.watch import watch_overview
    from guarantee.supervision.watch.watch_list import watch_plans

    if plans.in_registry():
        from guarantee.billing.watch_filings import filings_to_watch

        defaults = pairs(plans.default, "--default")
        given = filings_to_watch(open_registry(plans.db), year, since, defaults, plans.skip_invalid)
        given["plans"] = replace(given["plans"], sponsors=plans.sponsors)
    else:
        given = {"plans": plans.chosen(year), "year": year}
    if last_year is not None:
        given |= {"earlier": plans.source(last_year), "earlier_year": since}
    found = watch_plans(
        **given,
        countries=country or (),
        currency=currency,
        liability_basis=liability_basis,
        changes=pairs(changes, "--set"),
        **assuming.arguments(),
    )
    output.deliver(found, lambda: watch_overview(found), table, reporting)


def funding_notices(
    plans: Plans,
    out: Annotated[Path, option("--out", "DIR", "The folder to write into.")],
    valued: Annotated[str, option("--valued", "DATE", "The day that the figures are for.")],
    year: OptionalYear = None,
    currency: Annotated[str, option("--currency", "CODE", "Of the amounts.")] = "KRW",
    language: Annotated[str, option("--language", "LANGUAGE", LANGUAGE_HELP)] = "en",
    settings: SettingsFile = None,
) -> None:
    """Tell each plan's members how well it is funded, on one page. A proposal, not law."""
    from guarantee.statements.funding_notices import write_funding_notices

    with progress_bar("Notices") as progress:
        done = write_funding_notices(
            plans.chosen(year),
            out,
            valued,
            currency=currency,
            language=language,
            settings=settings,
            progress=progress,
        )
    warn_of(done)
    say(f"Wrote {counted(done.count, 'notice')}, listed in {done.index}")
    show_notes(done.notes)

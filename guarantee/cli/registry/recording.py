"""The options of the commands that write to a registry."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from guarantee.cli.options import Db, DryRun, RulesDirs, open_registry
from guarantee.cli.terminal import show_notes, show_sheets, warn_of
from guarantee.core.sheet import Sheet

if TYPE_CHECKING:
    from guarantee.billing.books.bookkeeping import Posting
    from guarantee.billing.registry import Registry

By = Annotated[
    str | None, typer.Option("--by", metavar="NAME", help="For the log. By default the login.")
]
Reason = Annotated[
    str | None,
    typer.Option("--reason", metavar="TEXT", help="For the log. Needed to undo or forgive."),
]
AsOf = Annotated[str | None, typer.Option("--as-of", metavar="DATE", help="By default today.")]
Rates = Annotated[
    Path | None,
    typer.Option("--rates", metavar="FILE", help="In place of the shipped rates: from, rate."),
]


@dataclass(frozen=True)
class Recording:
    db: Db = None
    dry_run: DryRun = False
    by: By = None
    reason: Reason = None
    rules_dir: RulesDirs = None

    def registry(self) -> "Registry":
        return open_registry(self.db, self.rules_dir)

    def arguments(self) -> dict[str, Any]:
        return {"dry_run": self.dry_run, "by": self.by, "reason": self.reason}

    def show(self, done: "Posting") -> None:
        line = f"{done.summary}." + (f" This is action {done.action}." if done.action else "")
        lines = ["A dry run: nothing was stored.", line] if self.dry_run else [line]
        warn_of(done)
        show_sheets([Sheet("", {}, notes=lines)])
        show_notes(done.notes)

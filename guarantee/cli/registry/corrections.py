"""guarantee billing: putting mistakes right."""

from typing import Annotated

import typer

from guarantee.cli.options import PlanId, RunNumber
from guarantee.cli.registry.recording import Recording
from guarantee.core.errors import InputError

Amount = Annotated[str, typer.Option("--amount", metavar="X", help="How much.")]
Dated = Annotated[str, typer.Option("--date", metavar="DATE", help="When it takes effect.")]
Reference = Annotated[str, typer.Option("--reference", metavar="REF", help="The payment's.")]
Currency = Annotated[
    str | None, typer.Option("--currency", metavar="CODE", help="If billed in several.")
]


def void(
    recording: Recording,
    run: RunNumber = None,
    action: Annotated[
        int | None, typer.Option("--action", metavar="N", help="Any other line of the log.")
    ] = None,
) -> None:
    """Undo a run, or another action such as a payments file, as if it had never been."""
    if run is not None and action is None:
        recording.show(recording.registry().void_run(run, **recording.arguments()))
    elif action is not None and run is None:
        recording.show(recording.registry().void_action(action, **recording.arguments()))
    else:
        raise InputError("Give either --run N or --action N. See: guarantee registry log")


def reverse(reference: Reference, dated: Dated, recording: Recording) -> None:
    """Record that a payment never arrived, such as a cheque that was returned."""
    recording.show(recording.registry().reverse(reference, dated, **recording.arguments()))


def refund(
    plan: PlanId,
    amount: Amount,
    dated: Dated,
    recording: Recording,
    currency: Currency = None,
    reference: Annotated[
        str | None, typer.Option("--reference", metavar="REF", help="The bank's, for the refund.")
    ] = None,
) -> None:
    """Pay back a plan's credit."""
    more = {"currency": currency, "reference": reference, **recording.arguments()}
    recording.show(recording.registry().refund(plan, amount, dated, **more))


def move(
    reference: Reference,
    plan: PlanId,
    recording: Recording,
    amount: Annotated[
        str | None, typer.Option("--amount", metavar="X", help="By default all of it.")
    ] = None,
    from_plan: Annotated[
        str | None, typer.Option("--from", metavar="ID", help="If several plans share it.")
    ] = None,
) -> None:
    """Give a payment to this plan, from suspense or from the wrong plan."""
    more = {"amount": amount, "from_plan": from_plan, **recording.arguments()}
    recording.show(recording.registry().move(reference, plan, **more))


def waive(
    plan: PlanId, amount: Amount, dated: Dated, recording: Recording, currency: Currency = None
) -> None:
    """Forgive a debt: penalties first, then interest if the law allows, then the levy."""
    more = {"currency": currency, **recording.arguments()}
    recording.show(recording.registry().waive(plan, amount, dated, **more))


def write_off(
    plan: PlanId, amount: Amount, dated: Dated, recording: Recording, currency: Currency = None
) -> None:
    """Give up collecting a debt: the oldest levy first, then the charges."""
    more = {"currency": currency, **recording.arguments()}
    recording.show(recording.registry().write_off(plan, amount, dated, **more))

"""A logit of sponsors' failure on their financial ratios."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from guarantee.calibration import logit
from guarantee.calibration.firms import Firms, read_firms
from guarantee.calibration.results import Fit, file_name
from guarantee.calibration.sponsor_model import UNCORRECTED, SponsorModel, population_rate_of
from guarantee.core.errors import InputError, counted
from guarantee.core.notes import warning
from guarantee.core.provenance import job
from guarantee.core.sheet import Sheet, facts_sheet
from guarantee.risk.exposure import Floats
from guarantee.tables.grid import listed
from guarantee.tables.source import Source

_FAILURES_A_RATIO = 10
_NEARLY_SEPARABLE = 0.98  # AUC


@dataclass(frozen=True)
class SponsorFit(Fit):
    model: SponsorModel
    target: str
    failed_value: str
    firms: int
    failures: int
    auc: float  # out of sample
    auc_standard_error: float
    calibration: Sheet
    seed: int

    def sheets(self) -> list[Sheet]:
        facts = {
            "Firms": self.firms,
            f"Failed ({self.target} = {self.failed_value})": self.failures,
            "AUC, out of sample": f"{self.auc:.3f}",
            "Its standard error": f"{self.auc_standard_error:.3f}",
        }
        how = f"{logit.FOLDS}-fold cross-validation, seed {self.seed}."
        return [*super().sheets(), facts_sheet("Ranking", facts, [how]), self.calibration]

    def document(self) -> dict[str, Any]:
        names = "target failed_value firms failures auc auc_standard_error seed calibration"
        facts = {name: getattr(self, name) for name in names.split()}
        return facts | {"population_rate": self.model.population_rate} | super().document()

    def save(self, path: str | os.PathLike[str]) -> None:  # type: ignore[override]
        """Write the model, for `score_sponsors`."""
        self.model.save(path)

    def _overview(self) -> dict[str, object]:
        return {"firms": self.firms, "auc": self.auc, **super()._overview()}


@job
def calibrate_sponsors(
    history: Source,
    *,
    target: str | None = None,
    failed: str | int | None = None,
    ratios: Sequence[str] = (),
    ignore: Sequence[str] = (),
    population_rate: float | str | None = None,
    seed: int = 0,
) -> SponsorFit:
    """Fit failure within a year to `ratios`: by default, every other column of numbers."""
    rate = population_rate_of(population_rate)
    if seed < 0:
        raise InputError("--seed must not be negative.")
    firms = _varying(read_firms(history, target, failed, ratios, ignore))
    notes = [*firms.notes, *_doubts(firms)]
    model, errors = logit.fit_logit(firms.names, firms.ratios, firms.failed)
    predicted = logit.out_of_sample(firms.names, firms.ratios, firms.failed, seed)
    auc, auc_error = logit.area_under_curve(predicted, firms.failed)
    if auc > _NEARLY_SEPARABLE:
        notes.append(
            warning(
                "The firms are almost separable: trust the ranking more than the size of the "
                "coefficients, and check that no ratio was measured after the failure."
            )
        )
    if rate is None:
        notes.append(UNCORRECTED.format(model.sample_rate))
    source = f"Logit of {firms.target} = {firms.failed_value} on {file_name(firms.table)}"
    model = model.model_copy(update={"source": source, "population_rate": rate})
    estimates = {"(intercept)": model.intercept + model.correction}
    estimates |= {name: ratio.coefficient for name, ratio in model.ratios.items()}
    return SponsorFit(
        title="Sponsors",
        source=source + (f", corrected to a failure rate of {rate:.2%}" if rate else ""),
        estimates=estimates,
        standard_errors=dict(zip(estimates, errors.tolist(), strict=True)),
        notes=notes,
        left_out=firms.table.rejected,
        model=model,
        target=firms.target,
        failed_value=firms.failed_value,
        firms=len(firms.failed),
        failures=int(firms.failed.sum()),
        auc=auc,
        auc_standard_error=auc_error,
        calibration=_calibration(predicted, firms.failed),
        seed=seed,
    )


def _varying(firms: Firms) -> Firms:
    low, high, _ = logit.limits(firms.ratios)
    varies = high > low
    if varies.all():
        return firms
    flat = f"the same for nearly every firm: {listed(list(compress(firms.names, ~varies)))}."
    if not varies.any():
        raise InputError(f"{firms.table.source}: each ratio is {flat}")
    return replace(
        firms,
        names=list(compress(firms.names, varies)),
        ratios=firms.ratios[:, varies],
        notes=[*firms.notes, f"Left out, as {flat}"],
    )


def _doubts(firms: Firms) -> list[str]:
    """Refuses what cannot be fitted, and says what weakens the rest."""
    name, failures = firms.table.source, int(firms.failed.sum())
    survivors = len(firms.failed) - failures
    separation = logit.separation(firms.ratios, firms.failed) if failures and survivors else "none"
    if separation == "complete":
        raise InputError(
            f"{name}: the data are separable: the ratios tell every failure from every survivor, "
            "so the coefficients have no finite estimate. Add firms, choose fewer ratios with "
            "--ratio, or --ignore a column that gives the outcome away."
        )
    if min(failures, survivors) < logit.FOLDS:
        raise InputError(
            f"{name}: {counted(failures, 'failure')} and {counted(survivors, 'survivor')} are too "
            f"few. At least {logit.FOLDS} of each are needed."
        )
    notes: list[str] = []
    if separation == "partial":
        notes.append(
            warning(
                "The data are partly separable: in some group, all firms or none failed. The "
                "coefficients with large standard errors are set by the prior, not by the data."
            )
        )
    if min(failures, survivors) < _FAILURES_A_RATIO * len(firms.names):
        notes.append(
            warning(
                f"{counted(failures, 'failure')} and {counted(survivors, 'survivor')} are few for "
                f"{counted(len(firms.names), 'ratio')}, so single coefficients are unsteady."
            )
        )
    if blanks := int(np.isnan(firms.ratios).sum()):
        notes.append(f"The ratio's median stands in for {counted(blanks, 'blank')}.")
    return notes


def _calibration(predicted: Floats, failed: Floats) -> Sheet:
    order = np.lexsort([failed, predicted])
    # Cut by value, or firms with one probability would be split by their outcome.
    edges = np.quantile(predicted, np.linspace(0, 1, min(10, max(2, len(order) // 20)) + 1)[1:-1])
    bands = np.split(order, np.searchsorted(predicted[order], edges, side="right"))
    bands = [band for band in bands if len(band)]
    columns: dict[str, list[Any]] = {
        "band": list(range(1, len(bands) + 1)),
        "firms": [len(band) for band in bands],
        "failures": [int(failed[band].sum()) for band in bands],
        "predicted": [float(predicted[band].mean()) for band in bands],
        "observed": [float(failed[band].mean()) for band in bands],
    }
    note = "Out of sample, from the safest firms to the weakest, at the sample's failure rate."
    return Sheet("Calibration", columns, {"predicted": "share", "observed": "share"}, notes=[note])

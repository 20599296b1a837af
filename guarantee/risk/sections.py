"""The keys of an assumptions file, and the values that each may take."""

from typing import Annotated, Any, Literal

from pydantic import Field

from guarantee.core.toml_files import Strict


def _between(low: float, high: float, meaning: str) -> Any:
    return Field(ge=low, le=high, description=meaning)


class Rates(Strict):
    initial: float = _between(-0.1, 0.5, "The long interest rate today")
    mean: float = _between(-0.1, 0.5, "The level to which it reverts")
    drift: float = _between(
        0, 1, "How far rates head for that level in a solvency run; 0 holds them level"
    )
    reversion: float = _between(0, 10, "The speed of that reversion, a year")
    volatility: float = _between(0, 0.1, "Yearly volatility of the long rate")
    spread: float = _between(
        0, 0.1, "Corporate bonds' yield over the long rate, today and on average"
    )
    spread_volatility: float = _between(0, 0.05, "Yearly shock to that spread")
    spread_persistence: float = _between(0, 1, "Its autocorrelation from year to year")
    spread_rate_correlation: float = _between(
        -1, 1, "Correlation of its shock with the long rate's"
    )
    spread_equity_correlation: float = _between(-1, 1, "Correlation of its shock with equities'")
    spread_kept: float = _between(
        0, 1, "Share of the spread that a bondholder keeps after defaults and downgrades"
    )


class Equity(Strict):
    premium: float = _between(-0.5, 0.5, "Expected return over the long rate, as a logarithm")
    volatility: float = _between(0, 2, "Yearly volatility of equities")
    rate_correlation: float = _between(-1, 1, "Correlation with the shock to the long rate")


class Wages(Strict):
    growth: float = _between(-0.5, 0.5, "Yearly growth of a rule's wage-indexed parameters")


Probability = Annotated[float, Field(ge=0, le=1)]


class Credit(Strict):
    sensitivity: float = _between(0, 5, "Rise in the logit of insolvency for a unit of the cycle")
    sector_sensitivity: float = _between(0, 5, "The same for a unit of the sector's own shock")
    persistence: float = _between(0, 1, "The cycle's autocorrelation from year to year")
    equity_correlation: float = _between(-1, 1, "How far a fall in equities drives the cycle")
    equity_lag: int = _between(0, 1, "Years by which it does so")
    ratings: dict[str, Probability] = Field(description="One-year probability for each rating")
    scores: dict[int, Probability] = Field(description="The same by failure score, interpolated")
    migration_drift: float = _between(-5, 5, "Yearly step in a sponsor's log-odds of insolvency")
    migration_volatility: float = _between(0, 3, "Standard deviation of that step")
    migration_correlation: float = _between(0, 1, "Correlation of that step with the credit cycle")
    unrated_mix: dict[str, Probability] = Field(
        description="Share of each grade among sponsors that have no probability, rating or score"
    )

    @property
    def migrates(self) -> bool:
        return bool(self.migration_drift or self.migration_volatility)


class Plan(Strict):
    equity_share: float = _between(0, 1, "Share of assets in equities, where a plan gives none")
    equity_beta: float = _between(
        0, 1, "How far plans' equities, which are not all the index, follow it"
    )
    duration: float = _between(0, 50, "Duration of liabilities, where a plan gives none")
    bond_duration: float = _between(0, 50, "Duration of a plan's bonds")
    normal_cost_rate: float = _between(0, 1, "Benefits earned in a year, over liabilities")
    benefit_rate: float = _between(0, 1, "Benefits paid in a year, over liabilities")
    outgo_persistence: float = _between(
        0, 1, "How much of a plan's own filed outgo, above or below that rate, lasts"
    )
    deficit_payment_rate: float = _between(
        0, 1, "Share of a deficit on the funding basis that a sponsor must pay in a year"
    )
    funding_ceiling: float = _between(
        0, 1000, "Funding level above which it need pay no normal cost"
    )
    voluntary_rate: float = _between(0, 1, "Contributions above the minimum, over liabilities")
    voluntary_deficit_rate: float = _between(
        0, 1, "Further ones, as a share of the deficit at market rates"
    )
    longevity_volatility: float = _between(0, 1, "Yearly shock to all plans' liabilities")
    participant_growth: float = _between(
        -1, 1, "Yearly change in members, apart from transfers and exits"
    )
    exit_rate: float = _between(
        0, 1, "Yearly chance that a fully funded plan of 1,000 members leaves"
    )
    exit_threshold: float = _between(
        0, 10, "Assets, over what the fund would owe, below which no plan leaves"
    )
    exit_by_size: float = _between(
        -2, 2, "Elasticity of the chance of leaving to the plan's members"
    )
    exit_by_funding: float = _between(
        -3, 3, "Rise in its logarithm for a unit rise in the funding level"
    )
    expense_rate: float = _between(
        0, 1, "Expenses that a plan pays in a year, premiums included, over assets"
    )
    derisking: float = _between(
        -5, 5, "Fall in the equity share for a unit rise in the funding level"
    )
    return_volatility: float = _between(0, 0.3, "Yearly noise in a plan's own return")
    transfer_rate: float = _between(
        0, 1, "Share of liabilities settled by annuities in a year, in a fully funded plan of 1,000"
    )
    transfer_by_size: float = _between(-2, 2, "Elasticity of that share to the plan's members")
    transfer_by_funding: float = _between(
        -3, 3, "Rise in its logarithm for a unit rise in the funding level"
    )
    transfer_members: float = _between(
        0, 5, "Share of members who go for each share of liabilities settled"
    )
    premium_choice: float = _between(
        0, 1, "How far a plan that states no premium method gets the lower liability; 0 is the mean"
    )


class Claim(Strict):
    guaranteed_share: float = _between(
        0, 1, "Share of benefits guaranteed, where a plan gives none"
    )
    termination_load: float = _between(
        0, 10, "Liabilities on termination over those reported, where none are restated"
    )
    restated_load: float = _between(0, 10, "Load on liabilities restated at the termination rate")
    recovery: float = _between(0, 1, "Share of a shortfall recovered from the failed sponsor")
    spread_share: float = _between(
        0, 1, "Share of the corporate spread that the termination rate includes"
    )
    ending_share: float = _between(
        0, 1, "Chance that an insolvency hands a plan that is short to the fund"
    )
    ending_taper: float = _between(
        0, 1, "Width in funding level, below full funding, over which that chance falls to nothing"
    )
    distress_loss: float = _between(0, 1, "Share of its assets that such a plan loses on the way")
    missed_contributions: float = _between(
        0, 1, "Share of its last year's contributions that a failing sponsor misses"
    )


class Pricing(Strict):
    sponsor_correlation: float = _between(
        -1, 1, "Correlation of a sponsor's health with its plan's funding"
    )
    jump_intensity: float = _between(0, 100, "Jumps in the assets a year, in the jump model")
    jump_mean: float = _between(-0.99, 5, "Mean proportional size of a jump")
    jump_volatility: float = _between(0, 2, "Volatility of the logarithm of a jump")


class Fund(Strict):
    assets: float = _between(0, 1e18, "The fund's opening assets")
    liabilities: float = _between(0, 1e18, "Its opening liabilities")
    equity_share: float = _between(0, 1, "Share of its assets in equities")
    bond_duration: float = _between(0, 50, "Duration of its other assets")
    duration: float = _between(0, 50, "Duration of its liabilities")
    benefit_rate: float = _between(0, 1, "Benefits paid in a year, over liabilities")
    expense_rate: float = _between(0, 1, "Expenses in a year, over liabilities")
    recovery_years: float = _between(
        0, 100, "Years over which its levy makes up a shortfall from target; 0 keeps rates fixed"
    )
    target: float = _between(
        0, 10, "Under that policy, the funding level at which it charges nothing"
    )
    rise_limit: float = _between(
        0, 100, "Under that policy, the most by which the levy rises in a year"
    )


class Response(Strict):
    """How sponsors answer a design, in `compare --respond`."""

    funding: float = _between(0, 20, "Paid in for each unit of levy that full funding would save")
    transfers: float = _between(0, 100, "Liabilities settled for each unit of levy on members")
    exits: float = _between(
        0, 100, "Rise in the chance of leaving for a unit of levy over liabilities"
    )
    equity: float = _between(0, 1000, "Share of equities sold for a unit of levy on each unit held")


class Stress(Strict):
    equity_returns: tuple[Annotated[float, Field(gt=-1, le=5)], ...] = Field(
        description="Returns in the first years of the markets stress"
    )
    rate_changes: tuple[Annotated[float, Field(ge=-0.2, le=0.2)], ...] = Field(
        description="Changes in the long rate in those years"
    )
    largest_deficits: int = _between(1, 10**7, "Sponsors that fail in the largest-deficits stress")
    sector_failure: float = _between(0, 1, "First-year chance of failure in a collapsing sector")


MONEY_KEYS = ("fund.assets", "fund.liabilities")
# Neither money nor ever spoken of in percent.
PLAIN_KEYS = (
    *("rates.reversion", "credit.sensitivity", "credit.sector_sensitivity", "credit.equity_lag"),
    *("plan.duration", "plan.bond_duration", "fund.duration", "fund.bond_duration"),
    *("pricing.jump_intensity", "stress.largest_deficits", "fund.recovery_years"),
    *("credit.migration_drift", "credit.migration_volatility", "plan.transfer_members"),
    *("plan.transfer_by_size", "plan.transfer_by_funding"),
    *("response.funding", "response.transfers", "response.exits", "response.equity"),
    *("plan.exit_by_size", "plan.exit_by_funding"),
)


class Basis(Strict):
    """Where one value comes from."""

    status: Literal["fitted", "published", "judgement", "given"]
    source: str = ""
    # The low and high values that --sensitivity tries.
    range: tuple[float, float] | tuple[dict[str, float], dict[str, float]] | None = None


class Assumptions(Strict):
    rates: Rates
    equity: Equity
    wages: Wages
    credit: Credit
    plan: Plan
    claim: Claim
    pricing: Pricing
    fund: Fund
    response: Response
    stress: Stress
    basis: dict[str, Basis]  # by dotted key

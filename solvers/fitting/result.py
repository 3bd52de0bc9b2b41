"""What a fit answers."""

from typing import Any

from typing_extensions import TypedDict

from solvers.model.result import documented


@documented
class QuantilePair(TypedDict):
    """A point of a Q-Q plot."""

    probability: float
    """The share of times that lie below this point."""
    observed: float
    """That quantile of the samples."""
    fitted: float
    """That quantile of the distribution."""


@documented
class DistributionFit(TypedDict):
    """One distribution, and how well it describes the samples."""

    distribution: dict[str, Any]
    """Pastes into a model as it is."""
    mean: float
    """The distribution's own mean."""
    scv: float
    """Its variance over its squared mean."""
    parameters: int
    """How many numbers were estimated."""
    log_likelihood: float | None
    """Of the samples under this distribution. Null where `aic` is."""
    aic: float | None
    """Akaike's criterion: lower is better. Null for `empirical`, unless values repeat often."""
    ks_statistic: float
    """The largest gap between the fitted and the observed distribution function."""
    qq: list[QuantilePair]
    """Points for a Q-Q plot."""


@documented
class Fitted(TypedDict):
    """Distributions fitted to samples."""

    count: int
    """How many samples there were."""
    mean: float
    """Their mean."""
    scv: float
    """Sample variance over squared mean."""
    autocorrelation: float
    """Between each sample and the next; 0 if they do not vary."""
    resolution: float | None
    """The step to which the samples seem to be rounded."""
    fits: list[DistributionFit]
    """Best first."""
    warnings: list[str]
    """What to know before relying on the fits."""

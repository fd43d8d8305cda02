"""The spot price function, by regressing log price on the margin. Neither is deseasonalised."""

import math

import numpy as np
import pandas as pd

from crmlib.base.arrays import Array
from crmlib.base.errors import InputError
from crmlib.calibration.estimates import Estimate, Part, Residuals, critical_value, from_logarithm
from crmlib.calibration.seasons import log

MIN_DAYS = 90
MAX_LOG_PRICE_SE = 5.0


def fit_price(price: pd.Series, margin: pd.Series) -> Part:
    from statsmodels.regression.linear_model import OLS

    logs, margin = log(price), margin.reindex(price.index)
    used = logs.notna() & margin.notna()
    days = int(used.sum())
    if days < MIN_DAYS:
        raise InputError(
            f"price is above zero on only {days} days that also have demand and capacity, and {MIN_DAYS} are "
            "needed; pass series that cover the same dates"
        )
    # Rows of zeros change no estimate, and keep the Newey–West lags in calendar days across the gaps.
    regressors = np.column_stack([used, -margin.where(used, 0)])
    lags = math.ceil(1.3 * math.sqrt(days))
    regression = OLS(logs.where(used, 0).to_numpy(), regressors).fit(
        cov_type="HAC", cov_kwds={"maxlags": lags}
    )
    (log_beta0, beta1), (log_beta0_se, beta1_se) = regression.params, regression.bse
    if logs[used].std() < 1e-9 or margin[used].std() < 1e-9 or not log_beta0_se < MAX_LOG_PRICE_SE:
        raise InputError(
            "price or the margin hardly varies, so no curve fits; check the columns, or leave price out"
        )
    if beta1 < 0:
        raise InputError(
            f"price rises with the margin (beta1 = {beta1:.3g} ± {beta1_se:.2g}), and the model needs it to "
            "fall; keep years with steady fuel prices, or leave price out"
        )
    (log_beta0_se, beta0_freedom), (beta1_se, beta1_freedom) = (
        _for_few_days(se, weights, regressors, lags)
        for se, weights in zip(regression.bse, np.linalg.pinv(regressors), strict=True)
    )
    reach = critical_value(beta1_freedom) * beta1_se
    estimates = {
        "beta0": from_logarithm(math.exp(log_beta0), log_beta0, log_beta0_se, beta0_freedom),
        "beta1": Estimate(beta1, beta1, beta1_se, beta1 - reach, beta1 + reach),
    }
    return Part(estimates, Residuals(pd.Series(regression.resid, index=price.index).where(used), days - 2))


def _for_few_days(se: float, weights: Array, regressors: Array, lags: int) -> tuple[float, float]:
    """Newey and West's standard error of the coefficient `weights @ y`, enlarged, and its degrees of freedom.

    The fitted line takes up some of the noise's slow swings, which the residuals then lack. `lost` is the
    share of the variance that independent noise would lose so. For a plain mean it is about lags / days,
    which gives the usual 1.5 days / lags degrees of freedom of a Bartlett window.
    """
    from statsmodels.stats.sandwich_covariance import S_hac_simple

    taken_up = np.linalg.solve(regressors.T @ regressors, S_hac_simple(regressors * weights[:, None], lags))
    lost = np.trace(taken_up) / (weights @ weights)
    return se / math.sqrt(1 - lost), 1.5 / lost

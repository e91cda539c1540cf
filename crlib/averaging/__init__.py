"""One answer from many models: a posterior for N that allows for not knowing which is right.

Start at `estimating.py`. Every prior and tuning constant is in `priors.py`.
"""

from crlib.averaging.estimating import estimate, estimate_quietly
from crlib.averaging.result import ModelAverage

__all__ = ["ModelAverage", "estimate", "estimate_quietly"]

from . import (
    asset_purchases as asset_purchases,
    capital_buffer as capital_buffer,
    fiscal_multipliers as fiscal_multipliers,
    fiscal_stress as fiscal_stress,
    household_leverage as household_leverage,
)
from .catalogue import (
    NAMES as NAMES,
    SIZES as SIZES,
    prepare as prepare,
    replicate as replicate,
    run as run,
)
from .scoreboard import Scoreboard as Scoreboard

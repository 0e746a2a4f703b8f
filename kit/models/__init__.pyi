from . import (
    asset_purchases as asset_purchases,
    capital_buffer as capital_buffer,
    fiscal_multipliers as fiscal_multipliers,
    fiscal_stress as fiscal_stress,
    growth as growth,
    household_leverage as household_leverage,
    household_variants as household_variants,
    three_equation as three_equation,
)

"""A chemical mechanism that is generated from a table: a toy smog, downwind of a road.

The terms are stiff, so they are `backward`. The compiler derives their Jacobian for Newton's method.
"""

from typing import Any

import numpy as np

import mpdata as mp

# Mixing ratios are in ppb, and times in seconds. The rates are round numbers of the right size.
REACTIONS = [
    ("NO2", "NO + O3", 8e-3),
    ("NO + O3", "NO2", 4e-4),
    ("O3", "OH + OH", 2e-6),
    ("VOC + OH", "RO2", 0.2),
    ("RO2 + NO", "NO2 + HO2", 0.2),
    ("HO2 + NO", "NO2 + OH", 0.2),
    ("OH + NO2", "HNO3", 0.3),
]
BACKGROUND = {"O3": 30.0, "VOC": 20.0}


def generated(name: str, reactions: list[tuple[str, str, float]]) -> Any:
    """A class with a field for each species, and a named rate for each reaction."""
    body: dict[str, Any] = {}
    for nth, (reactants, products, constant) in enumerate(reactions):
        body[f"rate{nth}"] = mp.Derived(f"{constant} * {reactants.replace('+', '*')}", unit="ppb/s")
        for side, sign in [(reactants, "-"), (products, "+")]:
            for species in side.split(" + "):
                if species not in body:
                    inflow = BACKGROUND.get(species, 0)
                    body[species] = mp.Scalar(unit="ppb").edge("x_min", inflow=inflow)
                body[species].rhs(f"{sign}rate{nth}", scheme="backward")
    body["NO"].rhs("0.05 exp(-((x - 2000) / 500)²)")
    return type(name, (mp.Model,), body, dims="x", velocity="3")


def main() -> None:
    smog = generated("Smog", REACTIONS)([mp.Axis.open(200, step=250.0)], dt=30)
    for species, ratio in BACKGROUND.items():
        setattr(smog, species, ratio)
    smog.advance_to(6 * 3600)

    # The road adds this much nitrogen to the air that passes, and no reaction changes its sum.
    far = smog.to_xarray().sel(x=40_000)
    print(f"nitrogen at 40 km: {(far.NO + far.NO2 + far.HNO3).item():.3f} ppb")
    print(f"from the road: {0.05 * 500 * np.sqrt(np.pi) / 3:.3f} ppb")
    print(f"ozone at 40 km: {far.O3.item():.1f} ppb")


if __name__ == "__main__":
    main()

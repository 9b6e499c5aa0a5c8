"""Simulated calibrations, drawn from their large-sample distribution so that hundreds take no time."""

import numpy as np

from rdif import Calibration


def simulate_calibrations(
    groups: int, items: int, *, seed: int = 0, n: int = 2_000, dif_share: float = 0.2, wave: str | None = None
) -> list[Calibration]:
    """Binary items, with the difficulty of a random share of cells shifted. The first groups do not depend on how
    many follow."""
    shared = np.random.default_rng([seed, 0])
    slopes, difficulties = shared.uniform(0.9, 2.2, items), shared.uniform(-1.5, 1.5, items)
    ids = [f"item{index + 1:02d}" for index in range(items)]
    names = [f"{item}.{parameter}" for item in ids for parameter in ("slope", "intercept1")]
    calibrations = []
    for group in range(groups):
        random = np.random.default_rng([seed, 1, group])
        mean, sd = random.normal(0, 0.5), np.exp(random.normal(0, 0.15))
        shifts = (random.random(items) < dif_share) * random.normal(0, 0.5, items)
        truth = np.column_stack([slopes * sd, slopes * (mean - difficulties - shifts)])
        covariance = _covariance(truth) / n
        estimates = truth + (np.linalg.cholesky(covariance) @ random.normal(size=2 * items)).reshape(items, 2)
        calibrations.append(
            Calibration.from_dict(
                {
                    "group": f"G{group + 1:03d}",
                    "wave": wave,
                    "model": "2pl",
                    "n": n,
                    "items": [
                        {"id": item, "slope": slope, "intercepts": [intercept]}
                        for item, (slope, intercept) in zip(ids, estimates.tolist(), strict=True)
                    ],
                    "covariance": {"parameters": names, "matrix": covariance.tolist()},
                }
            )
        )
    return calibrations


def _covariance(parameters: np.ndarray) -> np.ndarray:
    """For one respondent: each item's own information, plus the error in the group's mean and SD that all share."""
    trait = np.linspace(-4, 4, 33)
    density = np.exp(-(trait**2) / 2) / np.exp(-(trait**2) / 2).sum()
    design = np.stack([trait, np.ones_like(trait)])
    probability = 1 / (1 + np.exp(-parameters @ design))
    blocks = np.linalg.inv(
        np.einsum("iq,jq,kq->ijk", probability * (1 - probability) * density, design, design)
    )
    count = len(parameters)
    own = np.einsum("ijk,il->ijlk", 1.2 * blocks, np.eye(count)).reshape(2 * count, 2 * count)
    through_sd, through_mean = np.kron(parameters[:, 0], [1, 0]), np.kron(parameters[:, 0], [0, 1])
    covariance: np.ndarray = own + np.outer(through_sd, through_sd) / 2 + np.outer(through_mean, through_mean)
    return covariance

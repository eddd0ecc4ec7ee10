"""Simulated surveys of many kinds, so that the learned map meets what users will give it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

import ckm_core as ckm
from ckm_core.study.physics import FAULTS, with_fault


def random_survey(truth: ckm.ChannelMaps, rng: np.random.Generator) -> ckm.Survey:
    """A survey of one station, with a pattern, a size and faults that are drawn at random."""
    faults: dict[str, Any] = {"seed": int(rng.integers(2**31))}
    if rng.random() < 0.4:
        faults["noise_db"] = rng.uniform(0, 5)
        faults["position_error"] = rng.choice([0, 2.5])
    if rng.random() < 0.25:
        faults["floor_db"] = np.quantile(truth.gain_db, rng.uniform(0.02, 0.5))

    if rng.random() < 0.5:
        spacing = np.clip(rng.lognormal(np.log(70), 0.45), 15, 170)
        survey = ckm.fly_lines(truth, spacing, offset=rng.uniform(0, spacing), **faults)
    else:
        count = np.clip(rng.lognormal(np.log(230), 0.9), 20, 2000)
        survey = ckm.sample_cells(truth, int(count), **faults)

    if rng.random() < 0.1:  # gaps, as cross-validation leaves
        kept = ckm.block_folds(survey, seed=faults["seed"]) > 0
        survey = replace(survey, points=survey.points[kept], gain_db=survey.gain_db[:, kept])
    if rng.random() < 0.15:
        survey = replace(survey, noise_db=None)
    if rng.random() < 0.15:
        survey = with_wrong_buildings(survey, str(rng.choice(list(FAULTS))), rng)
    return survey


def with_wrong_buildings(survey: ckm.Survey, fault: str, rng: np.random.Generator) -> ckm.Survey:
    """A survey of one station, with one of chapter 10's faults in its site's buildings."""
    return replace(survey, site=with_fault(survey.site, fault, [0], rng))

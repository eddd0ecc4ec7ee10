"""The live figure of the welcome page, which has no cell to show it from."""

from __future__ import annotations

from ...maps import load_maps
from ..display import keep_for_print, page_html
from ..printing import OPENING
from .uavs import drag_uavs

# Chosen to show the idea: hovering does badly here, and the optimum serves both links.
STATIONS = [3, 7]
CAPTION = (
    "Central Munich from above, with two drones 50 m up. A solid line joins a drone "
    "to its own station. A dashed line is the interference that it causes at the other, and "
    "a thinner line is a weaker one. No drone may fly in the grey cells, where a building is "
    "too tall. The radio is simulated. Buildings © OpenStreetMap contributors."
)


def opening_figure() -> str:
    live = drag_uavs(load_maps("munich").select(STATIONS))
    keep_for_print(live, OPENING, CAPTION)
    return page_html(
        live,
        alt="A street plan with two ground stations, and a drone above each. Blue patches are "
        "heard best by station 0, and orange ones by station 1.",
        caption=CAPTION,
    )

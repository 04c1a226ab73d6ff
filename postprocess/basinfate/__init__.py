"""Open, plot and report the results of basinfate.

Each plot takes a result and optional matplotlib axes, and returns the axes.
"""

from .asking import equilibria, resilience, thresholds
from .plots.communities import plot_against, plot_rank_abundance, plot_richness, plot_survival_by, plot_web
from .plots.diagrams import plot_diagram, plot_plane
from .plots.laws import plot_law
from .plots.maps import plot_basin_map, plot_basin_shares, plot_extremes, plot_fate_map, plot_tipping
from .plots.orbits import plot_phase_portrait, plot_spectra, plot_time_series
from .plots.portraits import plot_portrait
from .plots.sensitivity import plot_indices, plot_response, plot_settling, plot_surface
from .plots.shares import plot_claims, plot_communities, plot_fates, plot_survival
from .report import write_report
from .results import open
from .running import BasinfateError, array, orbit, run

__all__ = [
    "BasinfateError",
    "array",
    "equilibria",
    "open",
    "orbit",
    "plot_against",
    "plot_basin_map",
    "plot_basin_shares",
    "plot_claims",
    "plot_communities",
    "plot_diagram",
    "plot_extremes",
    "plot_fate_map",
    "plot_fates",
    "plot_indices",
    "plot_law",
    "plot_phase_portrait",
    "plot_plane",
    "plot_portrait",
    "plot_rank_abundance",
    "plot_response",
    "plot_richness",
    "plot_settling",
    "plot_spectra",
    "plot_surface",
    "plot_survival",
    "plot_survival_by",
    "plot_time_series",
    "plot_tipping",
    "plot_web",
    "resilience",
    "run",
    "thresholds",
    "write_report",
]

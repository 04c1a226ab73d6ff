"""Uses every name of the Python package, and prints what it finds."""

from pathlib import Path

import basinfate

sweep = basinfate.run("sweep.yaml", "again.nc", set={"starts.samples": 6}, ranks=1, overwrite=True)
print(sweep.fate.sel(a=0.441).values.tolist())
fates = basinfate.run(
    {"model": "rosenzweig-macarthur", "design": {"vary": {"K": [0.5, 1.5, 3], "m": [0.3, 0.4]}}},
)
print(fates.fate.values.ravel().tolist(), f"{fates.period.sel(K=3, m=0.4).item():.3f}")
try:
    basinfate.run("no-such-study")
except basinfate.BasinfateError as error:
    print(error.status)

lhs, sobol, basins = basinfate.open("lhs.nc"), basinfate.open("sobol.nc", unfold=False), basinfate.open("map.nc")
print(basins.attractor.dims, lhs.claim_refuted.values.tolist())
for axes in (
    basinfate.plot_basin_map(basins, sample=0),
    basinfate.plot_basin_shares(sweep),
    basinfate.plot_claims(lhs),
    basinfate.plot_communities(lhs, most=3),
    basinfate.plot_extremes(sweep, state="z"),
    basinfate.plot_fate_map(fates, show="fate", start=0),
    basinfate.plot_fates(lhs),
    basinfate.plot_indices(sobol, output="stock"),
    basinfate.plot_phase_portrait(sweep),
    basinfate.plot_response(lhs, output="stock"),
    basinfate.plot_settling(sobol, output="stock", most=2),
    basinfate.plot_spectra(sweep, of="equilibrium"),
    basinfate.plot_surface(lhs, output="stock"),
    basinfate.plot_survival(lhs),
    basinfate.plot_time_series(sweep, kept=1, log=True),
):
    assert axes.has_data()
basinfate.write_report("lone.nc", "page.html")
print("<html" in Path("page.html").read_text())

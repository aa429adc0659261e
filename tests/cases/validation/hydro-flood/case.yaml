# The turbine passes 3 MW throughout, and the cheap unit makes the other 2 MWh at 50. Hour 1 fills the last MWh and spills 5 - 3 - 1.
version: 1
demand_mw: [4, 4]
units:
  cheap: {max_mw: 2, cost: {linear_per_mwh: 50}}
  dear: {max_mw: 10, cost: {linear_per_mwh: 200}}
hydro:
  tarn: {max_mw: 3, reservoir_mwh: 10, initial_mwh: 9, end_mwh: 10, inflow_mw: [5, 9]}

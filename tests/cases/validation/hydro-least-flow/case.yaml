# There are 3 + 4 x 1 - 2 = 5 MWh of water to use. Hours 1 and 4 must release 0.5 each. To generate then would take 1 MWh, and the
# extra half would save 50 in place of 100, so they spill. The other 4 MWh go to hours 2 and 3, where the dear unit is needed for 8.
# The cheap unit makes 8 MWh at 50, and the dear one 4 MWh at 200: 1,200.
version: 1
demand_mw: [2, 6, 6, 2]
units:
  cheap: {max_mw: 2, cost: {linear_per_mwh: 50}}
  dear: {max_mw: 10, cost: {linear_per_mwh: 200}}
hydro:
  tarn: {min_mw: 1, max_mw: 3, reservoir_mwh: 4, initial_mwh: 3, end_mwh: 2, inflow_mw: 1, min_flow_mw: 0.5}

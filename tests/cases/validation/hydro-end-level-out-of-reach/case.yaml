# The level can rise from 5 to 7 MWh, which is 3 short.
version: 1
demand_mw: [4, 4]
units:
  cheap: {max_mw: 2, cost: {linear_per_mwh: 50}}
  dear: {max_mw: 10, cost: {linear_per_mwh: 200}}
hydro:
  tarn: {max_mw: 3, reservoir_mwh: 10, initial_mwh: 5, end_mwh: 10, inflow_mw: 1}

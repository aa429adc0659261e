# At 120, water is dearer than the cheap unit and cheaper than the dear one. 4 MWh at 50, 1 at 200 and 3 at 120 come to 760.
version: 1
demand_mw: [2, 6]
units:
  cheap: {max_mw: 2, cost: {linear_per_mwh: 50}}
  dear: {max_mw: 10, cost: {linear_per_mwh: 200}}
hydro:
  tarn: {max_mw: 3, reservoir_mwh: 5000, initial_mwh: 4000, inflow_mw: 0, water_value_per_mwh: 120}

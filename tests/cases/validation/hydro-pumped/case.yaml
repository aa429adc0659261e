# The pump takes 4 MWh at 10 and lifts 3. The night buys 8 MWh at 10, and the day 4 - 3 = 1 MWh at 100: 180.
version: 1
demand_mw: [2, 2, 2, 2]
grid: {max_import_mw: 10, buy_price_per_mwh: [10, 10, 100, 100]}
hydro:
  tarn: {max_mw: 2, reservoir_mwh: 10, end_mwh: 0, pump: {max_mw: 2, efficiency: 0.75}}

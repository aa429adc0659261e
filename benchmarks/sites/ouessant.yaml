# A made-up plant for the measured load of the island of Ouessant.
version: 1
name: Ouessant
time_zone: UTC
currency: EUR
schedule: {real_time: 5min, max_data_age: 15min, intraday: 1h}
solver: {time_limit: 5s}
fuels:
  diesel: {price_per_l: 1.2, co2_kg_per_l: 2.68}
units:
  large:
    {min_kw: 360, max_kw: 1200, fuel: diesel, fuel_curve: [{kw: 360, l_per_h: 112}, {kw: 1200, l_per_h: 310}], min_up: 1h, start_cost: 25}
  medium:
    {min_kw: 240, max_kw: 800, fuel: diesel, fuel_curve: [{kw: 240, l_per_h: 76}, {kw: 800, l_per_h: 212}], min_up: 1h, start_cost: 16}
  small:
    {min_kw: 120, max_kw: 400, fuel: diesel, fuel_curve: [{kw: 120, l_per_h: 40}, {kw: 400, l_per_h: 110}], min_up: 1h, start_cost: 8}
pv:
  solar: {rated_kw: 1500}
storage:
  battery: {capacity_kwh: 2000, max_charge_kw: 1000, max_discharge_kw: 1000, wear_cost_per_kwh: 0.02, grid_forming: true}
loads:
  island: {peak_kw: 1710}

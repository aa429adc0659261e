# The keys of tariffs, fuels and resilience.
version: 1
name: Tariffs
time_zone: Europe/Vienna
holidays: {country: AT}
carbon_price_per_t: 50
fuels:
  diesel: {price_per_l: 1.5, co2_kg_per_l: 2.6}
  gas: {price_per_m3: 0.8, co2_kg_per_m3: 2}
grid:
  max_import_kw: 500
  min_import_kw: 5
  buy_price_per_kwh:
    - {price: 0.05, days: holiday}
    - {price: 0.4, months: [nov-feb], days: mon-fri, from: "16:00", to: "19:00"}
    - {price: 0.1, from: "22:00", to: "06:00"}
    - {price: 0.15, months: 7, days: [sat, sun]}
    - {price: 0.2}
  buy_market: {factor: 1.2, fee_per_kwh: {"00:00": 0.03, "08:00": 0.06}}
  sell_market: {factor: 0.9, fee_per_mwh: 4}
  demand_charges:
    - {name: summer, price_per_kw: 12, interval: 30min, months: jun-sep, days: mon-fri, from: "12:00", to: "18:00"}
    - {price_per_kw: 4, interval: 15min, ratchet: {share: 0.8, months: 2}}
units:
  engine:
    min_kw: 50
    max_kw: 200
    fuel: diesel
    fuel_curve: [{kw: 50, l_per_h: 20}, {kw: 100, l_per_h: 33}, {kw: 200, l_per_h: 56}]
    cost: {fixed_per_h: 3}
    start_cost: 2
    start_delay: 1min
    warm_up: 3min
    cool_down: 6min
    max_starts_per_day: 2
    run_hours: 1200
  turbine: {max_kw: 100, fuel: gas, fuel_curve: [{kw: 0, m3_per_h: 8}, {kw: 100, m3_per_h: 34}]}
storage:
  battery: {capacity_kwh: 200, max_charge_kw: 50, max_discharge_kw: 50, backup_soc: 0.4, charge_from_grid: false, live_limits: true}
flexible_loads:
  vans: {max_kw: 20, daily_energy_kwh: 40, from: "18:00", by: "06:00", days: [fri-mon]}
loads: {works: {peak_kw: 300}}

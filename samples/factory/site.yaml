# yaml-language-server: $schema=../../schemas/site.schema.json
# A made-up factory on the grid, with PV, a battery, a standby genset and van chargers. Every key is described in docs/site-file.md of GridOps.
version: 1
name: Factory
time_zone: Europe/Vienna
currency: EUR
position: {latitude_deg: 48.2, longitude_deg: 14.3}
holidays: {country: AT}
mode: advisory # nothing is written to the plant until this, or an operator, says otherwise
solver: {time_limit: 5s}
schedule: {real_time: 30s}

servers:
  plc:
    url: opc.tcp://127.0.0.1:4840
    security: none # for the simulator. Leave this out for a real server
    tag_pattern: ns=2;s={asset}.{signal}

grid:
  max_import_kw: 630
  max_export_kw: 200
  buy_price_per_kwh: # the first entry that fits counts
    - {price: 0.29, months: nov-feb, days: mon-fri, from: "16:00", to: "20:00"}
    - {price: 0.21, days: mon-fri, from: "06:00", to: "22:00"}
    - {price: 0.13}
  sell_price_per_kwh: 0.05
  demand_charges:
    - {price_per_kw: 9.5, interval: 15min}

fuels:
  diesel: {price_per_l: 1.55, co2_kg_per_l: 2.68}

units:
  standby:
    min_kw: 60
    max_kw: 200
    fuel: diesel
    fuel_curve: [{kw: 50, l_per_h: 17}, {kw: 100, l_per_h: 29}, {kw: 150, l_per_h: 42}, {kw: 200, l_per_h: 56}]
    cost: {fixed_per_h: 6} # upkeep
    min_up: 30min
    start_cost: 10
    start_delay: 20s
    cool_down: 5min
    max_starts_per_day: 2

pv:
  roof: {rated_kw: 350}

storage:
  battery:
    capacity_kwh: 500
    max_charge_kw: 250
    max_discharge_kw: 250
    backup_soc: 0.3 # kept while the grid is up, and spent down to min_soc when it is lost
    wear_cost_per_kwh: 0.02
    grid_forming: true

flexible_loads:
  vans: {max_kw: 44, daily_energy_kwh: 160, from: "17:00", by: "06:00", days: mon-fri}

loads:
  essential: {peak_kw: 120}
  production: {peak_kw: 330, shed_priority: 1}

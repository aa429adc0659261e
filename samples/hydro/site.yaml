# yaml-language-server: $schema=../../schemas/site.schema.json
# A made-up island with a storage hydro plant, a wind farm and two gensets. The reservoir holds three weeks of full output.
version: 1
name: Highland
time_zone: Atlantic/Faroe

servers:
  plc: {url: "opc.tcp://127.0.0.1:4840", security: none, tag_pattern: "ns=2;s={asset}.{signal}"}

hydro:
  tarn:
    min_mw: 0.3
    max_mw: 1.5
    reservoir_mwh: 750
    end_mwh: 450
    inflow_mw: 0.5
    min_flow_mw: 0.05
    start_cost: 10
    start_delay: 1min
    min_up: 15min
    grid_forming: true
    pump: {max_mw: 1, efficiency: 0.72, reversible: false}

units:
  genset-1: {min_mw: 0.4, max_mw: 1.4, cost: {fixed_per_h: 45, linear_per_mwh: 210}, start_cost: 25, start_delay: 1min, min_up: 30min}
  genset-2: {min_mw: 0.4, max_mw: 1.4, cost: {fixed_per_h: 45, linear_per_mwh: 225}, start_cost: 25, start_delay: 1min, min_up: 30min}

wind:
  ridge: {rated_mw: 2.4}

loads:
  town: {peak_mw: 1.9}
  fish-plant: {peak_mw: 0.4, shed_priority: 1}

frequency_meters:
  busbar: {nominal_hz: 50}

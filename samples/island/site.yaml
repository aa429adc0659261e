# yaml-language-server: $schema=../../schemas/site.schema.json
# The IEEE 33-bus feeder, run as an island. Its lines and loads are the figures of M. E. Baran and F. F. Wu, "Network
# reconfiguration in distribution systems for loss reduction and load balancing", IEEE Transactions on Power Delivery 4(2), 1989.
# The generation, storage, voltage controls and costs are made up.
version: 1
name: Island
time_zone: America/Phoenix
mode: advisory # nothing is written to the plant until this, or an operator, says otherwise

servers:
  scada:
    url: opc.tcp://127.0.0.1:4840
    security: none # for the simulator. Leave this out for a real server
    tag_pattern: ns=2;s={asset}.{signal}
    heartbeat: ns=2;s=gridops.heartbeat
    fence: {leadership: ns=2;s=gridops.leadership, expiry: ns=2;s=gridops.expiry}

schedule:
  day_ahead: "0 12 * * *"
  intraday: 15min
  real_time: 1min
  replan_deviation_mw: 0.5

reserve: {load_share: 0.1, renewable_share: 0.3, risk: 0.01, headroom_up_mw: 0.1, headroom_down_mw: 0.1}

# The first grid-forming source that is online leads: these units in their order, then the battery.
units:
  diesel-a:
    bus: 1
    min_mw: 0.6
    max_mw: 2.0
    min_mvar: -0.8
    max_mvar: 1.5
    cost: {fixed_per_h: 62, linear_per_mwh: 185, quadratic_per_mw2h: 7}
    ramp_mw_per_min: 0.3
    min_up: 2h
    min_down: 1h
    start_cost: 70
    cold_start_cost: 130
    cold_after: 4h
    start_delay: 10min
  diesel-b:
    bus: 1
    min_mw: 0.4
    max_mw: 1.4
    min_mvar: -0.55
    max_mvar: 1.05
    cost: {fixed_per_h: 46, linear_per_mwh: 200, quadratic_per_mw2h: 10}
    ramp_mw_per_min: 0.3
    min_up: 1h
    min_down: 30min
    start_cost: 35
    cold_start_cost: 60
    cold_after: 4h
    start_delay: 5min
  diesel-c:
    bus: 1
    min_mw: 0.2
    max_mw: 0.8
    min_mvar: -0.3
    max_mvar: 0.6
    cost: {fixed_per_h: 27, linear_per_mwh: 222, quadratic_per_mw2h: 22}
    ramp_mw_per_min: 0.3
    min_up: 30min
    min_down: 15min
    start_cost: 14
    cold_start_cost: 22
    cold_after: 4h
    start_delay: 2min
  gas-engine:
    bus: 30
    min_mw: 0.3
    max_mw: 0.6
    min_mvar: -0.2
    max_mvar: 0.45
    cost:
      points: [{mw: 0.3, cost_per_h: 75}, {mw: 0.5, cost_per_h: 108}, {mw: 0.6, cost_per_h: 126}]
    ramp_mw_per_min: 0.1
    min_up: 3h
    min_down: 2h
    start_cost: 45
    cold_start_cost: 80
    cold_after: 4h
    start_delay: 15min
    grid_forming: false

pv:
  solar-park: {bus: 25, rated_mw: 2.0, converter_mva: 2.2}

wind:
  wind-farm: {bus: 8, rated_mw: 2.0, converter_mva: 2.2}

storage:
  battery:
    bus: 1
    capacity_mwh: 2.5
    max_charge_mw: 1.0
    max_discharge_mw: 1.0
    converter_mva: 1.25
    charge_efficiency: 0.95
    discharge_efficiency: 0.95
    min_soc: 0.1
    max_soc: 0.95
    wear_cost_per_mwh: 25
    grid_forming: true

tap_changers:
  regulator: {from: 1, to: 2, min_position: -4, max_position: 4, step_pu: 0.0125, max_operations_per_day: 24}

capacitors:
  bank-14: {bus: 14, steps: 4, step_mvar: 0.1, max_operations_per_day: 12}
  bank-30: {bus: 30, steps: 4, step_mvar: 0.25, max_operations_per_day: 12}

voltage_meters:
  meter-18: {bus: 18}
  meter-25: {bus: 25}
  meter-33: {bus: 33}

frequency_meters:
  frequency: {bus: 1, nominal_hz: 60}

# The ties are normally open, since their lines are not in service.
switches:
  breaker-19: {from: 2, to: 19}
  breaker-26: {from: 6, to: 26}
  tie-21-8: {from: 21, to: 8}
  tie-25-29: {from: 25, to: 29}

simulation: {meter_noise: 0.002}

# Three loads have meters, and can be shed. The others share what is left of the sources' output.
loads:
  load-2: {bus: 2, peak_mw: 0.1, peak_mvar: 0.06, tags: none}
  load-3: {bus: 3, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-4: {bus: 4, peak_mw: 0.12, peak_mvar: 0.08, tags: none}
  load-5: {bus: 5, peak_mw: 0.06, peak_mvar: 0.03, tags: none}
  load-6: {bus: 6, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-7: {bus: 7, peak_mw: 0.2, peak_mvar: 0.1, tags: none}
  load-8: {bus: 8, peak_mw: 0.2, peak_mvar: 0.1, tags: none}
  load-9: {bus: 9, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-10: {bus: 10, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-11: {bus: 11, peak_mw: 0.045, peak_mvar: 0.03, tags: none}
  load-12: {bus: 12, peak_mw: 0.06, peak_mvar: 0.035, tags: none}
  load-13: {bus: 13, peak_mw: 0.06, peak_mvar: 0.035, tags: none}
  load-14: {bus: 14, peak_mw: 0.12, peak_mvar: 0.08, tags: none}
  load-15: {bus: 15, peak_mw: 0.06, peak_mvar: 0.01, tags: none}
  load-16: {bus: 16, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-17: {bus: 17, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-18: {bus: 18, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-19: {bus: 19, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-20: {bus: 20, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-21: {bus: 21, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-22: {bus: 22, peak_mw: 0.09, peak_mvar: 0.04, tags: none}
  load-23: {bus: 23, peak_mw: 0.09, peak_mvar: 0.05, tags: none}
  load-24: {bus: 24, peak_mw: 0.42, peak_mvar: 0.2, shed_priority: 1}
  load-25: {bus: 25, peak_mw: 0.42, peak_mvar: 0.2, shed_priority: 2}
  load-26: {bus: 26, peak_mw: 0.06, peak_mvar: 0.025, tags: none}
  load-27: {bus: 27, peak_mw: 0.06, peak_mvar: 0.025, tags: none}
  load-28: {bus: 28, peak_mw: 0.06, peak_mvar: 0.02, tags: none}
  load-29: {bus: 29, peak_mw: 0.12, peak_mvar: 0.07, tags: none}
  load-30: {bus: 30, peak_mw: 0.2, peak_mvar: 0.6, shed_priority: 3}
  load-31: {bus: 31, peak_mw: 0.15, peak_mvar: 0.07, tags: none}
  load-32: {bus: 32, peak_mw: 0.21, peak_mvar: 0.1, tags: none}
  load-33: {bus: 33, peak_mw: 0.06, peak_mvar: 0.04, tags: none}

network:
  base_kv: 12.66
  min_voltage_pu: 0.95
  max_voltage_pu: 1.05
  voltage_margin_pu: 0.015
  lines:
    - {from: 1, to: 2, r_ohm: 0.0922, x_ohm: 0.0470}
    - {from: 2, to: 3, r_ohm: 0.4930, x_ohm: 0.2511}
    - {from: 3, to: 4, r_ohm: 0.3660, x_ohm: 0.1864}
    - {from: 4, to: 5, r_ohm: 0.3811, x_ohm: 0.1941}
    - {from: 5, to: 6, r_ohm: 0.8190, x_ohm: 0.7070}
    - {from: 6, to: 7, r_ohm: 0.1872, x_ohm: 0.6188}
    - {from: 7, to: 8, r_ohm: 0.7114, x_ohm: 0.2351}
    - {from: 8, to: 9, r_ohm: 1.0300, x_ohm: 0.7400}
    - {from: 9, to: 10, r_ohm: 1.0440, x_ohm: 0.7400}
    - {from: 10, to: 11, r_ohm: 0.1966, x_ohm: 0.0650}
    - {from: 11, to: 12, r_ohm: 0.3744, x_ohm: 0.1238}
    - {from: 12, to: 13, r_ohm: 1.4680, x_ohm: 1.1550}
    - {from: 13, to: 14, r_ohm: 0.5416, x_ohm: 0.7129}
    - {from: 14, to: 15, r_ohm: 0.5910, x_ohm: 0.5260}
    - {from: 15, to: 16, r_ohm: 0.7463, x_ohm: 0.5450}
    - {from: 16, to: 17, r_ohm: 1.2890, x_ohm: 1.7210}
    - {from: 17, to: 18, r_ohm: 0.7320, x_ohm: 0.5740}
    - {from: 2, to: 19, r_ohm: 0.1640, x_ohm: 0.1565}
    - {from: 19, to: 20, r_ohm: 1.5042, x_ohm: 1.3554}
    - {from: 20, to: 21, r_ohm: 0.4095, x_ohm: 0.4784}
    - {from: 21, to: 22, r_ohm: 0.7089, x_ohm: 0.9373}
    - {from: 3, to: 23, r_ohm: 0.4512, x_ohm: 0.3083}
    - {from: 23, to: 24, r_ohm: 0.8980, x_ohm: 0.7091}
    - {from: 24, to: 25, r_ohm: 0.8960, x_ohm: 0.7011}
    - {from: 6, to: 26, r_ohm: 0.2030, x_ohm: 0.1034}
    - {from: 26, to: 27, r_ohm: 0.2842, x_ohm: 0.1447}
    - {from: 27, to: 28, r_ohm: 1.0590, x_ohm: 0.9337}
    - {from: 28, to: 29, r_ohm: 0.8042, x_ohm: 0.7006}
    - {from: 29, to: 30, r_ohm: 0.5075, x_ohm: 0.2585}
    - {from: 30, to: 31, r_ohm: 0.9744, x_ohm: 0.9630}
    - {from: 31, to: 32, r_ohm: 0.3105, x_ohm: 0.3619}
    - {from: 32, to: 33, r_ohm: 0.3410, x_ohm: 0.5302}
    - {from: 21, to: 8, r_ohm: 2.0000, x_ohm: 2.0000, in_service: false}
    - {from: 9, to: 15, r_ohm: 2.0000, x_ohm: 2.0000, in_service: false}
    - {from: 12, to: 22, r_ohm: 2.0000, x_ohm: 2.0000, in_service: false}
    - {from: 18, to: 33, r_ohm: 0.5000, x_ohm: 0.5000, in_service: false}
    - {from: 25, to: 29, r_ohm: 0.5000, x_ohm: 0.5000, in_service: false}

# Every key of version 1. This file is never edited: each later release must read it to the same site.
version: 1
name: Every key
time_zone: Europe/Lisbon
mode: supervised
journal: journal.db
retention: {detail: 10d, history: 500d}
forecasts_file: forecasts.csv
pki_folder: certificates
simulation: {meter_noise: 0.001}

servers:
  plc:
    url: opc.tcp://plc.example:4840
    certificate_host: plc
    backup_url: opc.tcp://plc-b.example:4840
    backup_certificate_host: plc-b
    security: Basic256Sha256
    security_mode: sign
    user: {name: gridops, password_env: PLC_PASSWORD}
    tag_pattern: ns=2;s={asset}.{signal}
    heartbeat: ns=2;s=gridops.heartbeat
    fence: {leadership: ns=2;s=gridops.leadership, expiry: ns=2;s=gridops.expiry}
    publish_interval: 100ms
    timeout: 5s
  bms:
    url: opc.tcp://bms.example
    user: {certificate_file: user.der, key_file: user.pem}
    tag_pattern: ns=3;s={asset}/{signal}
  meters:
    url: opc.tcp://meters.example
    security: none
    user: {name: reader, password_file: meters.secret}
    tag_pattern: ns=2;s={asset}.{signal}

network:
  base_kv: 11
  min_voltage_pu: 0.94
  max_voltage_pu: 1.06
  reference_voltage_pu: 1.01
  voltage_margin_pu: 0.005
  voltage_mismatch_pu: 0.02
  lines:
    - {from: 1, to: 2, r_ohm: 0.3, x_ohm: 0.4, rating_mva: 6}
    - {from: 2, to: 3, r_ohm: 0.8, x_ohm: 0.6}
    - {from: 1, to: 3, r_ohm: 1.2, x_ohm: 0.9, in_service: false}

grid:
  bus: 1
  max_import_mw: 1.5
  max_export_mw: 0.5
  buy_price_per_mwh: {"07:00": 240, "22:00": 120}
  sell_price_per_mwh: 40
  prices_file: prices.csv
  deviation_price_per_mwh: 15

units:
  diesel:
    bus: 1
    min_mw: 0.3
    max_mw: 1.2
    min_mvar: -0.4
    max_mvar: 0.8
    cost: {fixed_per_h: 30, linear_per_mwh: 180, quadratic_per_mw2h: 9}
    ramp_mw_per_min: 0.3
    startup_limit_mw: 0.6
    shutdown_limit_mw: 0.7
    max_reserve_mw: 0.5
    valve_amplitude: 2
    valve_frequency: 6
    prohibited_zones_mw: [[0.8, 0.85]]
    outages: [{from: 2026-01-16 08:00, to: "2026-01-16T10:00:00Z", max_mw: 0.9}]
    min_up: 1h30min
    min_down: 30min
    start_cost: 20
    stop_cost: 5
    cold_start_cost: 45
    cold_after: 4h
    start_delay: 2min
    start_notice: 10min
    safe_state: {run_command: 1, power_setpoint_mw: 0.5}
    tags: {remote: {}}
  hydro:
    bus: 2
    max_mw: 0.3
    cost: {points: [{mw: 0, cost_per_h: 1}, {mw: 0.2, cost_per_h: 5}, {mw: 0.3, cost_per_h: 9}]}
    ramp_up_mw_per_min: 0.1
    ramp_down_mw_per_min: 0.2
    must_run: true
    grid_forming: false

pv:
  roofs: {bus: 3, rated_mw: 0.6, converter_mva: 0.7, curtailable: true}
wind:
  ridge: {bus: 3, rated_mw: 0.5, curtailable: false, cut_in_m_per_s: 4, rated_m_per_s: 13, cut_out_m_per_s: 24}

storage:
  battery:
    bus: 2
    capacity_mwh: 1
    max_charge_mw: 0.4
    max_discharge_mw: 0.5
    charge_efficiency: 0.96
    discharge_efficiency: 0.94
    min_soc: 0.15
    max_soc: 0.85
    end_soc: 0.4
    wear_cost_per_mwh: 25
    converter_mva: 0.6
    grid_forming: true
    server: bms
    tags:
      available: none
      power_mw: ns=3;i=39
      soc: {node: "nsu=urn:example:bms;s=SoC", scale: 0.01, offset: 0.001}
      power_setpoint_mw: {node: "ns=3;i=40", server: plc, scale: 0.001, sign: -1}
    watchdog: {node: "ns=3;s=Alive", timeout: 30s}

loads:
  town: {bus: 2, peak_mw: 1.4, peak_mvar: 0.5, tags: none}
  ice-plant: {bus: 3, peak_mw: 0.3, shed_priority: 1}
flexible_loads:
  pumps: {bus: 3, max_mw: 0.2, daily_energy_mwh: 0.8, from: "22:00", by: "06:00"}
  heaters: {bus: 2, max_mw: 0.1, interruption_cost_per_mwh: 400}

tap_changers:
  regulator: {from: 1, to: 2, min_position: -4, max_position: 4, step_pu: 0.0125, max_operations_per_day: 20}
capacitors:
  bank: {bus: 3, steps: 2, step_mvar: 0.1, max_operations_per_day: 6}
switches:
  tie: {from: 1, to: 3}
voltage_meters:
  far-end: {bus: 3, server: meters}
frequency_meters:
  busbar: {bus: 1, nominal_hz: 50, tolerance_hz: 0.4}

reserve:
  fixed_mw: 0.05
  load_share: 0.08
  renewable_share: 0.25
  risk: 0.02
  risk_lead: 20min
  largest_unit: true
  down_load_share: 0.02
  headroom_up_mw: 0.04
  headroom_down_mw: 0.03
  storage_duration: 20min
shortfall_prices: {energy_per_mwh: 20000, reserve_per_mwh: 3000}
schedule:
  day_ahead: "5 12 * * *"
  intraday: 30min
  real_time: 5min
  replan_deviation_mw: 0.3
  max_data_age: 10min
  max_forecast_age: 48h
solver: {gap: 0.1, time_limit: 20s, scenarios: 0}
safeguards: {setpoint_lifetime: 20min, follow_timeout: 15min, restore_delay: 5min}

# Every key that a hydro plant has in a site file.
version: 1
name: Every hydro key
time_zone: UTC
servers:
  plc: {url: "opc.tcp://127.0.0.1:4840", security: none, tag_pattern: "ns=2;s={asset}.{signal}"}
network:
  base_kv: 11
  lines: [{from: 1, to: 2, r_ohm: 0.5, x_ohm: 0.5}]
loads:
  town: {bus: 2, peak_mw: 1}
hydro:
  tarn:
    bus: 1
    min_mw: 0.2
    max_mw: 1.5
    min_mvar: -0.5
    max_mvar: 0.9
    reservoir_mwh: 2000
    end_mwh: 900
    water_value_per_mwh: 80
    inflow_mw: 0.4
    inflow_file: inflow.csv
    min_flow_mw: 0.1
    cost: {linear_per_mwh: 3}
    grid_forming: true
    outages: [{from: 2026-02-01 08:00, to: 2026-02-01 16:00}]
    tags: {soc: {node: "ns=2;s=Level", scale: 0.01}}
    safe_state: {run_command: 1}
    pump: {bus: 2, max_mw: 0.8, efficiency: 0.7, reversible: false, tags: {remote: {}}}

# yaml-language-server: $schema=../../schemas/site.schema.json
# Two gensets and a battery on one bus. Every key is described in docs/site-file.md of GridOps.
version: 1
name: Harbour
time_zone: Europe/Lisbon
mode: advisory # nothing is written to the plant until this, or an operator, says otherwise
solver: {time_limit: 5s} # enough for a small site. A plan that takes it all states the gap that it reached

servers:
  plc:
    url: opc.tcp://127.0.0.1:4840
    security: none # for the simulator. Leave this out for a real server
    tag_pattern: ns=2;s={asset}.{signal}

units:
  genset-1:
    min_mw: 0.25
    max_mw: 0.8
    cost: {fixed_per_h: 28, linear_per_mwh: 205, quadratic_per_mw2h: 15}
    min_up: 1h
    start_cost: 20
    start_delay: 30s
  genset-2:
    min_mw: 0.15
    max_mw: 0.5
    cost: {fixed_per_h: 19, linear_per_mwh: 228}
    min_up: 30min
    start_cost: 10
    start_delay: 20s

storage:
  battery: {capacity_mwh: 0.6, max_charge_mw: 0.3, max_discharge_mw: 0.3, wear_cost_per_mwh: 20}

loads:
  village: {peak_mw: 1.1}

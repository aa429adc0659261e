# The study of Xu, Xiao and Yang, "Reactive Power Optimization with Distributed Generators Based on the Improved Bat Algorithm",
# 2015, doi:10.3969/j.issn.1673-9833.2015.03.010. The paper counts its nodes from 0. The least loss is 58.6288 kW.
version: 1
name: IEEE 33-bus Volt/VAR
objective: loss # or stability, or fuzzy

network: {file: feeder.m, min_voltage_pu: 0.95, max_voltage_pu: 1.05}

tap_changers:
  substation: {bus: 1, min_position: -8, max_position: 8, step_pu: 0.0125}

generators:
  dg-2: {bus: 2, power_mw: 1, min_mvar: 0.1, max_mvar: 0.5}
  dg-13: {bus: 13, power_mw: 1, min_mvar: 0.1, max_mvar: 0.5}

capacitors:
  bank-6: {bus: 6, steps: 4, step_mvar: 0.15, model: constant_q}
  bank-31: {bus: 31, steps: 7, step_mvar: 0.15, model: constant_q}

# Every form of tag, on both protocols.
version: 1
name: Devices
time_zone: UTC
servers:
  rtu: {url: "modbus://127.0.0.1:5020", unit: 1, publish_interval: 50ms, max_registers: 60, max_gap: 4, pause: 1ms, heartbeat: "holding:900"}
  plc: {url: "opc.tcp://127.0.0.1:4840", security: none, publish_interval: 50ms, allow: [uri_mismatch]}
  scada: {gateway: true, timeout: 5s}
devices:
  controller:
    tags:
      running: {node: "input:0", true_when: [3], false_when: [1, 2, 9]}
      available: {node: "input:0", true_when: [1, 2, 3], false_when: [9]}
      power_kw: {node: "input:2", type: int32, word_order: low_first, scale: 0.1}
      run_command:
        start: {node: "holding:0", value: 11, pulse: 200ms}
        stop: {node: "holding:0", value: 22, pulse: 200ms}
      power_setpoint_kw:
        node: "holding:2"
        also: [{node: "holding:3"}]
        before: [{node: "coil:0"}]
        after: [{node: "coil:1", pulse: 100ms}]
units:
  gen-1: {min_kw: 20, max_kw: 200, cost: {linear_per_kwh: 0.3}, start_delay: 1s, device: controller}
  gen-2: {min_kw: 20, max_kw: 200, cost: {linear_per_kwh: 0.4}, start_delay: 1s, device: controller, unit: 2, register_offset: 100}
  gen-3:
    min_kw: 20
    max_kw: 200
    cost: {linear_per_kwh: 0.5}
    start_delay: 1s
    server: plc
    prefix: ns=2;s=Gen3
    tags:
      running: {node: "{prefix}.Status", bit: 2}
      available: {node: "{prefix}.Status", bit: 5}
      power_kw: {node: "{prefix}.Meter", index: 1}
      run_command:
        start: {object: "{prefix}", method: "{prefix}.Start"}
        stop: {object: "{prefix}", method: "{prefix}.Stop"}
      power_setpoint_kw: {object: "{prefix}", method: "{prefix}.SetPower"}
storage:
  two-sided:
    capacity_kwh: 100
    max_charge_kw: 50
    max_discharge_kw: 50
    unit: 3
    tags:
      soc: {node: "input:0", scale: 0.01, scale_factor: {node: "input:1", type: int16}}
      power_kw: {node: "input:2", minus: [{node: "input:3"}]}
      power_setpoint_kw: {charge: {node: "holding:0"}, discharge: "holding:1", rewrite_every: 5s}
  directed:
    capacity_kwh: 100
    max_charge_kw: 50
    max_discharge_kw: 50
    server: plc
    tags:
      soc: {node: "ns=2;s=Bess.Soc", scale: 0.01}
      power_kw: {node: "ns=2;s=Bess.High", second_node: "ns=2;s=Bess.Low", type: int32, scale: 0.001}
      power_setpoint_kw: {node: "ns=2;s=Bess.Size", direction: {node: "ns=2;s=Bess.Mode", charge: 2, discharge: 1, idle: 0}}
  sunspec:
    capacity_kwh: 100
    max_charge_kw: 50
    max_discharge_kw: 50
    unit: 4
    sunspec: {models: [[103, 40070], [124, 40150]]}
pv:
  roof: {rated_kw: 80, unit: 5, sunspec: {models: [[701, 40070], [702, 40225], [704, 40277]], revert_timers: true}}
loads:
  town:
    peak_kw: 150
    unit: 6
    tags:
      power_kw: {sum: [{node: "input:0", type: float32}, {node: "input:2", type: float32}], multiplier: "input:10"}
  ice:
    peak_kw: 30
    shed_priority: 1
    unit: 6
    tags:
      closed: "discrete:4"
      connect_command: {node: "holding:7", bit: 3}
  pumps: {peak_kw: 20, shed_priority: 2, server: scada}

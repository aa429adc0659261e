# The six-unit system of Z.-L. Gaing, "Particle swarm optimization to solving the economic dispatch considering the generator
# constraints", 2003, with its loss coefficients converted to MW. Its optimum is 15,449.90 an hour.
version: 1
name: Gaing 6-unit system
demand_mw: 1263

units:
  - name: G1
    p_min_mw: 100
    p_max_mw: 500
    cost_fixed: 240
    cost_linear: 7
    cost_quadratic: 0.007
    previous_output_mw: 440
    ramp_up_mw: 80
    ramp_down_mw: 120
    prohibited_zones_mw: [[210, 240], [350, 380]]
  - name: G2
    p_min_mw: 50
    p_max_mw: 200
    cost_fixed: 200
    cost_linear: 10
    cost_quadratic: 0.0095
    previous_output_mw: 170
    ramp_up_mw: 50
    ramp_down_mw: 90
    prohibited_zones_mw: [[90, 110], [140, 160]]
  - name: G3
    p_min_mw: 80
    p_max_mw: 300
    cost_fixed: 220
    cost_linear: 8.5
    cost_quadratic: 0.009
    previous_output_mw: 200
    ramp_up_mw: 65
    ramp_down_mw: 100
    prohibited_zones_mw: [[150, 170], [210, 240]]
  - name: G4
    p_min_mw: 50
    p_max_mw: 150
    cost_fixed: 200
    cost_linear: 11
    cost_quadratic: 0.009
    previous_output_mw: 150
    ramp_up_mw: 50
    ramp_down_mw: 90
    prohibited_zones_mw: [[80, 90], [110, 120]]
  - name: G5
    p_min_mw: 50
    p_max_mw: 200
    cost_fixed: 220
    cost_linear: 10.5
    cost_quadratic: 0.008
    previous_output_mw: 190
    ramp_up_mw: 50
    ramp_down_mw: 90
    prohibited_zones_mw: [[90, 110], [140, 150]]
  - name: G6
    p_min_mw: 50
    p_max_mw: 120
    cost_fixed: 190
    cost_linear: 12
    cost_quadratic: 0.0075
    previous_output_mw: 110
    ramp_up_mw: 50
    ramp_down_mw: 90
    prohibited_zones_mw: [[75, 85], [100, 105]]

loss:
  b_per_mw:
    - [17e-6, 12e-6, 7e-6, -1e-6, -5e-6, -2e-6]
    - [12e-6, 14e-6, 9e-6, 1e-6, -6e-6, -1e-6]
    - [7e-6, 9e-6, 31e-6, 0e-6, -10e-6, -6e-6]
    - [-1e-6, 1e-6, 0e-6, 24e-6, -6e-6, -8e-6]
    - [-5e-6, -6e-6, -10e-6, -6e-6, 129e-6, -2e-6]
    - [-2e-6, -1e-6, -6e-6, -8e-6, -2e-6, 150e-6]
  b0: [-0.0003908, -0.0001297, 0.0007047, 5.91e-05, 0.0002161, -0.0006635]
  b00_mw: 0.56

version: 1
demand_mw: [700, 750, 850, 950, 1000, 1100, 1150, 1200, 1300, 1400, 1450, 1500, 1400, 1300, 1200, 1050, 1000, 1100, 1200, 1400, 1300, 1100, 900, 800]
reserve: {load_share: 0.1}
units:
  G1: {min_mw: 150, max_mw: 455, cost: {fixed_per_h: 1000, linear_per_mwh: 16.19, quadratic_per_mw2h: 0.00048}, min_up: 8h, min_down: 8h, start_cost: 4500, cold_start_cost: 9000, cold_after: 13h, initial: {on_for: 8h, power_mw: 455}}
  G2: {min_mw: 150, max_mw: 455, cost: {fixed_per_h: 970, linear_per_mwh: 17.26, quadratic_per_mw2h: 0.00031}, min_up: 8h, min_down: 8h, start_cost: 5000, cold_start_cost: 10000, cold_after: 13h, initial: {on_for: 8h, power_mw: 245}}
  G3: {min_mw: 20, max_mw: 130, cost: {fixed_per_h: 700, linear_per_mwh: 16.6, quadratic_per_mw2h: 0.002}, min_up: 5h, min_down: 5h, start_cost: 550, cold_start_cost: 1100, cold_after: 9h, initial: {off_for: 5h}}
  G4: {min_mw: 20, max_mw: 130, cost: {fixed_per_h: 680, linear_per_mwh: 16.5, quadratic_per_mw2h: 0.00211}, min_up: 5h, min_down: 5h, start_cost: 560, cold_start_cost: 1120, cold_after: 9h, initial: {off_for: 5h}}
  G5: {min_mw: 25, max_mw: 162, cost: {fixed_per_h: 450, linear_per_mwh: 19.7, quadratic_per_mw2h: 0.00398}, min_up: 6h, min_down: 6h, start_cost: 900, cold_start_cost: 1800, cold_after: 10h, initial: {off_for: 6h}}
  G6: {min_mw: 20, max_mw: 80, cost: {fixed_per_h: 370, linear_per_mwh: 22.26, quadratic_per_mw2h: 0.00712}, min_up: 3h, min_down: 3h, start_cost: 170, cold_start_cost: 340, cold_after: 5h, initial: {off_for: 3h}}
  G7: {min_mw: 25, max_mw: 85, cost: {fixed_per_h: 480, linear_per_mwh: 27.74, quadratic_per_mw2h: 0.00079}, min_up: 3h, min_down: 3h, start_cost: 260, cold_start_cost: 520, cold_after: 5h, initial: {off_for: 3h}}
  G8: {min_mw: 10, max_mw: 55, cost: {fixed_per_h: 660, linear_per_mwh: 25.92, quadratic_per_mw2h: 0.00413}, min_up: 1h, min_down: 1h, start_cost: 30, cold_start_cost: 60, cold_after: 1h, initial: {off_for: 1h}}
  G9: {min_mw: 10, max_mw: 55, cost: {fixed_per_h: 665, linear_per_mwh: 27.27, quadratic_per_mw2h: 0.00222}, min_up: 1h, min_down: 1h, start_cost: 30, cold_start_cost: 60, cold_after: 1h, initial: {off_for: 1h}}
  G10: {min_mw: 10, max_mw: 55, cost: {fixed_per_h: 670, linear_per_mwh: 27.79, quadratic_per_mw2h: 0.00173}, min_up: 1h, min_down: 1h, start_cost: 30, cold_start_cost: 60, cold_after: 1h, initial: {off_for: 1h}}

# The study of Duan et al., "Multi-Objective Virtual Power Plant Construction Model Based on Decision Area Division", 2018.
# Its 15 areas have the paper's pattern of resources. The map, the curves and the prices are synthetic: the paper publishes none.
version: 1
name: City virtual power plant

areas: {max_area_km2: 1, max_power_mw: 3, position_weight: 0.7}

zones:
  old town: {west_km: 0, south_km: 0, east_km: 2, north_km: 2, load_mw: 12}
  offices: {west_km: 2, south_km: 0, east_km: 3, north_km: 2, load_mw: 10}
  industry: {west_km: 0, south_km: 2, east_km: 3, north_km: 3, load_mw: 18}
  suburb: {west_km: 3, south_km: 0, east_km: 5, north_km: 2, load_mw: 8}
  harbour: {west_km: 3, south_km: 2, east_km: 5, north_km: 3, load_mw: 7}

day:
  plan_mw: [1.2, 1.2, 1.2, 1.2, 1.2, 1.3, 1.6, 2.2, 3, 3.8, 4.4, 4.8, 4.8, 4.6, 4.2, 3.6, 2.8, 2.2, 1.8, 1.6, 1.5, 1.4, 1.3, 1.2]
  imbalance_price_per_mwh: 90
  irradiance_w_per_m2: [0, 0, 0, 0, 0, 20, 110, 280, 470, 650, 790, 870, 890, 840, 730, 570, 380, 190, 50, 0, 0, 0, 0, 0]
  wind_m_per_s: [9.6, 9.8, 9.9, 9.7, 9.4, 9, 8.4, 7.8, 7.2, 6.8, 6.5, 6.4, 6.6, 7, 7.4, 7.9, 8.4, 8.8, 9.1, 9.3, 9.5, 9.6, 9.7, 9.7]
  price_per_mwh: [45, 42, 40, 40, 42, 50, 70, 90, 95, 80, 65, 55, 50, 50, 58, 72, 100, 130, 145, 140, 115, 85, 62, 50]

constraints:
  min_resources: 6
  min_scale_mw: 1.2
  max_distance: 0.75
  min_output_mw: 0
  max_output_mw: 7
  max_volatility: 3
  min_complementarity: 0.8

pv:
  pv-1: {x_km: 0.3, y_km: 0.7, rated_mw: 0.4, cost_per_mwh: 59}
  pv-2: {x_km: 1.4, y_km: 0.7, rated_mw: 0.5, cost_per_mwh: 38}
  pv-4: {x_km: 1.3, y_km: 1.6, rated_mw: 0.8, cost_per_mwh: 53}
  pv-5: {x_km: 2.4, y_km: 0.6, rated_mw: 0.5, cost_per_mwh: 52}
  pv-7: {x_km: 0.4, y_km: 2.7, rated_mw: 0.5, cost_per_mwh: 62}
  pv-8: {x_km: 1.3, y_km: 2.7, rated_mw: 0.5, cost_per_mwh: 36}
  pv-9: {x_km: 2.4, y_km: 2.7, rated_mw: 0.5, cost_per_mwh: 41}
  pv-11: {x_km: 4.4, y_km: 0.7, rated_mw: 1.2, cost_per_mwh: 59}
  pv-12: {x_km: 3.4, y_km: 1.6, rated_mw: 1, cost_per_mwh: 46}
  pv-14: {x_km: 3.4, y_km: 2.6, rated_mw: 0.5, cost_per_mwh: 43}
  pv-15: {x_km: 4.4, y_km: 2.7, rated_mw: 0.4, cost_per_mwh: 62}

wind:
  wind-3: {x_km: 0.5, y_km: 1.5, rated_mw: 1.8, cost_per_mwh: 48}
  wind-13: {x_km: 4.5, y_km: 1.6, rated_mw: 1.5, cost_per_mwh: 42}

ev_charging:
  ev-1: {x_km: 0.7, y_km: 0.7, vehicles: 150, daily_km: 60, arrive_from: "19:00", arrive_by: "23:00", cost_per_charge: 0.2}
  ev-4: {x_km: 1.8, y_km: 1.7, vehicles: 150, daily_km: 35, arrive_from: "10:00", arrive_by: "15:00", cost_per_charge: 0.2}
  ev-5: {x_km: 2.7, y_km: 0.7, vehicles: 100, daily_km: 35, arrive_from: "08:00", arrive_by: "11:00", cost_per_charge: 0.2}
  ev-9: {x_km: 2.7, y_km: 2.6, vehicles: 150, daily_km: 60, arrive_from: "08:00", arrive_by: "11:00", cost_per_charge: 0.2}
  ev-10: {x_km: 3.8, y_km: 0.7, vehicles: 100, daily_km: 35, arrive_from: "19:00", arrive_by: "23:00", cost_per_charge: 0.2}
  ev-11: {x_km: 4.7, y_km: 0.6, vehicles: 150, daily_km: 35, arrive_from: "19:00", arrive_by: "23:00", cost_per_charge: 0.2}
  ev-12: {x_km: 3.8, y_km: 1.7, vehicles: 80, daily_km: 45, arrive_from: "10:00", arrive_by: "15:00", cost_per_charge: 0.2}
  ev-15: {x_km: 4.8, y_km: 2.7, vehicles: 80, daily_km: 45, arrive_from: "08:00", arrive_by: "11:00", cost_per_charge: 0.2}

demand_response:
  dr-1:
    {x_km: 0.4, y_km: 0.3, kind: transferable, peak_mw: 0.8, elasticity: 0.3, cost_per_mwh: 30,
     profile: &homes [.4, .35, .3, .3, .3, .4, .6, .8, .7, .55, .5, .5, .5, .5, .5, .6, .75, .9, 1, 1, .9, .8, .6, .5]}
  dr-4:
    {x_km: 1.4, y_km: 1.4, kind: interruptible, peak_mw: 0.9, elasticity: 0.3, cost_per_mwh: 30,
     profile: *homes }
  dr-5:
    {x_km: 2.4, y_km: 0.3, kind: transferable, peak_mw: 1, elasticity: 0.3, cost_per_mwh: 20,
     profile: &work [.2, .2, .2, .2, .2, .3, .5, .8, 1, 1, 1, 1, .9, 1, 1, 1, 1, .9, .7, .5, .3, .2, .2, .2]}
  dr-9:
    {x_km: 2.4, y_km: 2.4, kind: shiftable, peak_mw: 0.4, shift_hours: -6, cost_per_mwh: 20,
     profile: &batch [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, .5, 1, 1, 1, .5, 0, 0, 0]}
  dr-10:
    {x_km: 3.4, y_km: 0.3, kind: interruptible, peak_mw: 0.6, elasticity: 0.3, cost_per_mwh: 20,
     profile: *homes }
  dr-11:
    {x_km: 4.4, y_km: 0.4, kind: transferable, peak_mw: 0.7, elasticity: 0.3, cost_per_mwh: 30,
     profile: *homes }
  dr-14:
    {x_km: 3.5, y_km: 2.3, kind: shiftable, peak_mw: 0.3, shift_hours: -6, cost_per_mwh: 20,
     profile: *batch }

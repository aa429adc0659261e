# The study of Sun et al., "Two-Layer Optimization Model for the Siting and Sizing of Energy Storage Systems in Distribution
# Networks", 2020. The paper's own 26-bus network is unpublished, so this is the IEEE 33-bus feeder. The life, the discount rate,
# the loss price, the price spread and the SoC window are the paper's. The plants, days and other figures are made up.
version: 1
name: Storage on the IEEE 33-bus feeder

network: {file: feeder.m, reference_voltage_pu: 1.025, min_voltage_pu: 0.95, max_voltage_pu: 1.05}

transformer:
  rating_mva: 4.2
  no_load_loss_mw: 0.005
  load_loss_mw: 0.034
  upgrade: {rating_mva: 6.3, no_load_loss_mw: 0.007, load_loss_mw: 0.042, cost: 180000}

pv:
  pv-14: {bus: 14, rated_mw: 0.8}
  pv-25: {bus: 25, rated_mw: 0.9}
  pv-31: {bus: 31, rated_mw: 0.9}

wind:
  wind-18: {bus: 18, rated_mw: 0.3}

days:
  summer:
    days_per_year: 185
    load: [.5, .46, .44, .43, .44, .48, .56, .64, .68, .7, .72, .73, .74, .75, .76, .78, .82, .88, .94, .96, .92, .8, .66, .56]
    pv: [0, 0, 0, 0, 0, .02, .12, .3, .5, .68, .82, .9, .92, .88, .78, .62, .42, .22, .07, .01, 0, 0, 0, 0]
    wind: [.3, .3, .28, .26, .25, .22, .2, .18, .15, .14, .15, .18, .2, .24, .28, .3, .28, .22, .16, .14, .16, .2, .24, .28]
  winter:
    days_per_year: 180
    load: [.48, .44, .42, .42, .44, .52, .68, .8, .8, .74, .7, .68, .67, .66, .67, .72, .84, .96, 1, .97, .88, .76, .64, .54]
    pv: [0, 0, 0, 0, 0, 0, 0, .02, .12, .28, .42, .5, .52, .46, .33, .16, .03, 0, 0, 0, 0, 0, 0, 0]
    wind: [.55, .6, .6, .58, .55, .5, .45, .4, .38, .36, .35, .35, .34, .32, .3, .26, .22, .2, .2, .24, .3, .38, .45, .5]

module: {capacity_mwh: 0.1, power_mw: 0.025, min_soc: 0.2, max_soc: 0.9}

candidates:
  - {bus: 4, max_mwh: 1}
  - {bus: 7, max_mwh: 1}
  - {bus: 10, max_mwh: 1}
  - {bus: 13, max_mwh: 1}
  - {bus: 16, max_mwh: 1}
  - {bus: 18, max_mwh: 1}
  - {bus: 22, max_mwh: 1}
  - {bus: 25, max_mwh: 1}
  - {bus: 27, max_mwh: 1}
  - {bus: 29, max_mwh: 1}
  - {bus: 31, max_mwh: 1}
  - {bus: 33, max_mwh: 1}

economics:
  life_years: 10
  discount_rate: 0.1
  investment_per_mwh: 172000
  upkeep_per_mwh_year: 2500
  loss_price_per_mwh: 70
  price_spread_per_mwh: 83
  deviation_weight_mw: 0.002

# How many times one objective matters more than another, from 1/9 to 9.
preferences: {loss_over_deviation: 1, loss_over_cost: 0.5, deviation_over_cost: 0.5}

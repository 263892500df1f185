name: Three towns
screen:
  values: {gas: 60, top: =peak_load}
  group_by: [kind]
  figures: {per_head: yearly_cost / people}
  match: {reach: 3 km, detour: 1, laying_cost: 10, width_cost: 0, pipe_loss: 0, exchanger_cost: 0,
          station: {fixed: 0, per_unit: 1}}
economics: {years: 1, interest: 0}
time: {periods: [{steps: 2, weight: 1000}]}
series:
  load: {values: [=top, =top / 2]}
utility:
  grids: {network: {carrier: heat, supply: 80}, power: {carrier: electricity}}
  components:
    town: {type: demand, grid: network, load: load}
    gas: {type: source, grid: network, cost: =gas, capacity: =peak(load)}
    wood: {when: =forest > 0, type: source, grid: network, cost: 20, invest: {max: =forest, per_unit: 50000}}
    pumps: {type: demand, grid: power, load: {series: load, scale: 0.01}}
    mains: {type: market, grid: power, buy_price: 0}

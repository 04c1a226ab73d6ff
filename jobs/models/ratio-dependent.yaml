description: Predation that depends on the prey per predator; both can collapse into the singular origin.
source: the form of Arditi and Ginzburg (1989), scaled; the values are ours
parameters: {s: 1.6, delta: 1, r: 0.6}
species: {x: 0.5, y: 0.2}
equations:
  x: x*(1 - x) - s*x*y/(x + y)
  y: delta*y*(x/(x + y) - r)

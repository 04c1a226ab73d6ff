description: The classic predator and prey, in which every start lies on a neutral cycle of its own.
source: Lotka (1925) and Volterra (1926)
parameters: {a: 1, b: 0.5, c: 0.25, d: 0.75}
species: {x: 4, y: 1}
equations:
  x: a*x - b*x*y
  y: c*x*y - d*y

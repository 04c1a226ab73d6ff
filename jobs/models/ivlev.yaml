description: A logistic prey whose predator saturates as 1 - exp(-c*x), a term with no visible factor x.
source: one of the forms of Rosenzweig (1971); the values are ours
parameters: {r: 1, K: 4, k: 1, c: 1, m: 0.5}
species: {x: 1, y: 0.5}
equations:
  x: r*x*(1 - x/K) - k*y*(1 - exp(-c*x))
  y: k*y*(1 - exp(-c*x)) - m*y

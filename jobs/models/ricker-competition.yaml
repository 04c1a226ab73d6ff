description: Two competitors with separate generations; each invades if r_i > a_ij*r_j/a_jj, even where the other is chaotic.
source: Ricker's map for two species; the values are ours
parameters: {r1: 1.5, r2: 1.2, a11: 1, a12: 0.5, a21: 0.6, a22: 1}
species: {x1: 0.5, x2: 0.3}
events:
  generation:
    every: 1
    set:
      x1: x1*exp(r1 - a11*x1 - a12*x2)
      x2: x2*exp(r2 - a21*x1 - a22*x2)

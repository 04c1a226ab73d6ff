description: Is the interior equilibrium of prey-predator-competitor globally stable whenever a12 >= a21?
model: prey-predator-competitor
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    a1: uniform(0.5, 4)
    a2: uniform(0.5, 4)
    a3: uniform(0.5, 4)
    a11: uniform(0.05, 0.5)
    a12: uniform(0.05, 0.5)
    a13: uniform(0.05, 0.5)
    a21: uniform(0.05, 0.5)
    a22: uniform(0.05, 0.5)
    a23: uniform(0.05, 0.5)
    a31: uniform(0.05, 0.5)
    a32: uniform(0.05, 0.5)
    a33: uniform(0.05, 0.5)
starts:
  method: lhs
  samples: 8
  vary:
    N1: loguniform(0.01, 40)
    N2: loguniform(0.01, 40)
    N3: loguniform(0.01, 40)
permanence: true
claims:
  global_stability: {given: [c3_12, b3_positive, c5], expect: coexist()}
outputs: {}

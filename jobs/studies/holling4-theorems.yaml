description: The conditions of the paper on holling4-two-predators, held against the dynamics.
model: holling4-two-predators
design:
  method: lhs
  samples: 5000
  seed: 1
  vary:
    a: loguniform(0.005, 3)
    b: loguniform(0.1, 0.4)
    w1: loguniform(0.5, 2)
    w2: loguniform(0.5, 2)
    gamma1: loguniform(0.375, 1.5)
    gamma2: loguniform(0.375, 1.5)
    beta1: loguniform(1, 4)
    beta2: loguniform(1, 4)
    e1: loguniform(0.175, 0.7)
    e2: loguniform(0.2, 0.8)
    delta1: loguniform(0.015, 0.06)
    delta2: loguniform(0.04, 0.16)
    mu1: loguniform(0.01, 0.04)
    mu2: loguniform(0.01, 0.04)
permanence: true
claims:  # fate() == 1 is an equilibrium
  theorem8:  # the paper also assumes that no face holds a cycle
    given: [c4_1c, c4_1d, c6_1, c6_2]
    expect: permanence_margin() > 0
  theorem2: {given: [c4_6a, c4_6b], expect: coexist() and fate() == 1}
  theorem2_with_x: {given: [c4_6a_with_x, c4_6b], expect: coexist() and fate() == 1}
  theorem4: {given: [c5_1], expect: not persists(x) and not persists(y)}

description: Who survives in holling4-two-predators with every parameter within a factor of two.
model: holling4-two-predators
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    a: loguniform(0.125, 0.5)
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
trajectories: {members: 16, points: 1501, t_end: 600}

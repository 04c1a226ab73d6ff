description: Who survives in reserved-area with every parameter within a factor of two.
model: reserved-area
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    r1: loguniform(0.75, 3)
    K: loguniform(100, 400)
    alpha: loguniform(0.25, 1)
    beta: loguniform(0.45, 1.8)
    a: loguniform(0.25, 1)
    b: loguniform(5, 20)
    c: loguniform(0.05, 0.2)
    r2: loguniform(0.375, 1.5)
    L: loguniform(50, 200)
    e: loguniform(0.375, 1.5)
    d: loguniform(0.05, 0.2)
trajectories: {members: 16, points: 1501, t_end: 80}

description: Who survives in prey-predator-competitor with every parameter within a factor of two.
model: prey-predator-competitor
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    a1: loguniform(0.75, 3)
    a2: loguniform(1.325, 5.3)
    a3: loguniform(1.725, 6.9)
    a11: loguniform(0.05, 0.2)
    a12: loguniform(0.15, 0.6)
    a13: loguniform(0.005, 0.02)
    a21: loguniform(0.15, 0.6)
    a22: loguniform(0.1, 0.4)
    a23: loguniform(0.1, 0.4)
    a31: loguniform(0.005, 0.02)
    a32: loguniform(0.05, 0.2)
    a33: loguniform(0.1, 0.4)
trajectories: {members: 16, points: 1501, t_end: 15}

description: Who survives in mortal-commensal with every parameter within a factor of two.
model: mortal-commensal
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    a11: loguniform(0.25, 1)
    a22: loguniform(0.2, 0.8)
    a33: loguniform(0.15, 0.6)
    e1: loguniform(0.5, 2)
    k2: loguniform(1, 4)
    k3: loguniform(2.5, 10)
    p: loguniform(0.25, 1)
    q: loguniform(0.2, 0.8)
    c: loguniform(0.4, 1.6)
trajectories: {members: 16, points: 1501, t_end: 20}

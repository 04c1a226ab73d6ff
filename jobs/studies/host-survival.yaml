description: Who survives in host-commensal with every parameter within a factor of two.
model: host-commensal
design:
  method: lhs
  samples: 20000
  seed: 1
  vary:
    u1: loguniform(0.3, 1.2)
    u2: loguniform(0.125, 0.5)
    u3: loguniform(1.95, 7.8)
    u4: loguniform(0.025, 0.1)
    u5: loguniform(1, 4)
    u6: loguniform(0.25, 1)
    u7: loguniform(1, 4)
    u8: loguniform(0.375, 1.5)
    u9: loguniform(0.4, 1.6)
    e1: loguniform(0.25, 1)
    e2: loguniform(0.25, 1)
trajectories: {members: 16, points: 1501, t_end: 60}

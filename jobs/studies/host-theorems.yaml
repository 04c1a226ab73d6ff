description: The conditions of the paper on host-commensal, held against the dynamics.
model: host-commensal
design:
  method: lhs
  samples: 5000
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
permanence: true
claims:  # a stable equilibrium on the boundary makes the permanence margin negative
  E1_attracts: {given: [c25, c26], expect: permanence_margin() < 0}
  E2_attracts: {given: [c27], expect: not persists(y)}
  E3_attracts: {given: [c28, c29, c30], expect: permanence_margin() < 0}
  theorem3: {given: [c27, c36], expect: not persists(y)}

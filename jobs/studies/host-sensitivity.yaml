description: Sobol' indices of survival in host-commensal.
model: host-commensal
design:
  method: sobol
  samples: 4096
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

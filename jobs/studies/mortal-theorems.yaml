description: The conditions of the paper on mortal-commensal, held against the dynamics.
model: mortal-commensal
design:
  method: lhs
  samples: 5000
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
permanence: true
claims:
  interior_attracts: {given: [c4_6], expect: coexist()}
  prey_is_lost: {given: [c5_4a], expect: not persists(N1)}
  predator_is_lost: {given: [predator_cannot_invade], expect: not persists(N2)}

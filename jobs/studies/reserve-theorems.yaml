description: The conditions of the paper on reserved-area, held against the dynamics.
model: reserved-area
design:
  method: lhs
  samples: 5000
  seed: 1
  vary:
    r1: loguniform(0.75, 3)
    K: loguniform(100, 400)
    alpha: loguniform(0.05, 1)
    beta: loguniform(0.45, 1.8)
    a: loguniform(0.05, 1)
    b: loguniform(5, 20)
    c: loguniform(0.05, 0.2)
    r2: loguniform(0.375, 1.5)
    L: loguniform(50, 200)
    e: loguniform(0.375, 1.5)
    d: loguniform(0.05, 0.2)
permanence: true
claims:  # fate() == 1 is an equilibrium
  theorem5: {given: [c25c], expect: permanence_margin() > 0}
  E1_attracts: {given: [c18a, c18b, c18c], expect: not persists(z)}
  theorem2: {given: [c21], expect: coexist() and fate() == 1}

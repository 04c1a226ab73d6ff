description: Sobol' indices of survival in reserved-area.
model: reserved-area
design:
  method: sobol
  samples: 4096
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

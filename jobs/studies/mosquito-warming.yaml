description: How much warming lets the mosquito last through the winter.
model: seasonal-mosquito
design:
  samples: 2000
  seed: 1
  vary:
    warming: uniform(-4, 4)
    b: loguniform(0.5, 8)
    dA: uniform(0.05, 0.2)
    dL: uniform(0.02, 0.1)
trajectories: {members: 8, points: 731, t_end: 1460}

description: How the mean and the spread of competition decide the richness of 100 species.
model: random-lotka-volterra
design:
  samples: 200
  vary:
    mu: uniform(2, 8)
    sigma: uniform(0.2, 1.1)

description: The share of starts from which the driven pendulum comes to rest.
model: pendulum
starts:
  method: lhs
  samples: 10000
  vary:
    theta: uniform(asin(0.5) - pi, asin(0.5) + pi)
    omega: uniform(-10, 10)

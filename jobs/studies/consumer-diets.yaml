description: How many consumers 20 resources can hold, by the breadth of their diets and the spread of their costs.
model: consumer-resource
design:
  samples: 400
  vary:
    breadth: uniform(0.1, 0.8)
    spread: loguniform(0.01, 0.5)
outputs:
  consumers: sum(i, persists(N[i]))
  resources: sum(a, persists(R[a]))
survival_by: [diet, luck]

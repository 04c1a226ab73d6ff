description: Fates and survivors over the prey's growth rate and the first predator's efficiency.
model: holling4-two-predators
design:
  method: grid
  vary:
    a: logspace(0.01, 4, 160)
    e1: linspace(0.05, 0.9, 120)

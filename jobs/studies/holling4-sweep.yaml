description: How the starts divide between the equilibrium and the cycle as the prey's growth rate rises.
model: holling4-two-predators
design:
  method: grid
  vary:
    a: linspace(0.433, 0.442, 37)
starts:
  method: lhs
  samples: 300
  vary:
    x: uniform(0.4, 0.9)
    y: uniform(0.2, 0.4)
    z: uniform(0.05, 0.6)

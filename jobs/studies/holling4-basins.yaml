description: A stable cycle around a stable equilibrium, just below the subcritical Hopf point.
model: holling4-two-predators
set: {a: 0.438, y: 0.297}
starts:
  method: grid
  vary:
    x: linspace(0.3, 1, 128)
    z: linspace(0.02, 0.9, 128)
trajectories: {members: 12, t_end: 600}

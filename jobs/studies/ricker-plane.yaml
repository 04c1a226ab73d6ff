description: Rest, cycles, chaos and exclusion in two competitors with separate generations.
model: ricker-competition
design:
  method: grid
  vary:
    r1: linspace(0.31, 3.5, 60)
    r2: linspace(0.3, 3.49, 60)

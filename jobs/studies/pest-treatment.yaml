description: Which of spraying, releasing and timing decides whether the pest is wiped out, and how large its outbreaks are.
model: pest-control
design:
  samples: 2000
  seed: 1
  vary:
    T: uniform(2, 8)
    p: uniform(0, 0.9)
    R: uniform(0.2, 2)
    K: uniform(2, 6)
outputs: {pest_persists: persists(pest), outbreak: highest(pest)}
trajectories: {members: 8, points: 1001, t_end: 100}

description: Sobol' indices of the prey's survival in mortal-commensal, which has a closed form.
model: mortal-commensal
design:
  method: sobol
  samples: 8192
  seed: 1
  second_order: true
  vary:
    e1: uniform(0.5, 2)
    k2: uniform(1, 3)
    k3: uniform(2, 6)
    p: uniform(0.2, 1)
    c: uniform(0.2, 1)
outputs:
  prey_persists: persists(N1)
  predators: mean(N2)

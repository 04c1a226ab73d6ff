model: mortal-commensal
design:
  method: lhs
  samples: 201
  vary: {e1: 'uniform(0.5, 2)', k3: 'uniform(2, 6)', c: 'uniform(0.2, 1)', p: 'uniform(0.2, 1)'}
  correlations: [[e1, c, 0.5]]
permanence: true
conditions: {fed: c*k3 > e1}
claims: {enough: {given: [fed], expect: coexist()}}
outputs: {all: coexist(), stock: mean(N1), early: 'at(N2, 1)', rarely_missing: sqrt(k3 - 2.03)}
keep: [fate, persists, mean_state]

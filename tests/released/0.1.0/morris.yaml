model: mortal-commensal
design: {method: morris, samples: 20, vary: {e1: 'uniform(0.5, 2)', c: 'uniform(0.2, 1)'}}
outputs: {stock: mean(N1)}
keep: [fate, mean_state]

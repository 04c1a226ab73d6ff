model: mortal-commensal
design: {method: sobol, samples: 32, second_order: true, vary: {e1: 'uniform(0.5, 2)', c: 'uniform(0.2, 1)'}}
outputs: {all: coexist(), stock: mean(N1)}
keep: [fate, mean_state]

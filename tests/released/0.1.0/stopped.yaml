model: holling4-two-predators
design: {samples: 300, vary: {a: 'uniform(0.3, 0.6)', e1: 'uniform(0.2, 0.5)'}, correlations: [[a, e1, -0.4]]}
starts: {vary: {z: [0.1, 1]}}
solve: {t_max: 1e5, stop_early: false}
keep: [fate, persists, final_state]

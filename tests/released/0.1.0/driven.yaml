model: driven.ode
design: {samples: 48, vary: {b: 'uniform(0.1, 1)'}}
solve: {t_max: 1e4, stop_early: false}
keep: [fate, persists, mean_state, initial_state]

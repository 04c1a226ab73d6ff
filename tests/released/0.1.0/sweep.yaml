model: holling4-two-predators
design: {method: grid, vary: {a: 'linspace(0.435, 0.441, 4)'}}
starts: {method: lhs, samples: 12, vary: {x: 'uniform(0.4, 0.9)', y: 'uniform(0.2, 0.4)', z: 'uniform(0.05, 0.6)'}}
trajectories: {members: 3, points: 11}

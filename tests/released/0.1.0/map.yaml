model: two-habitat-allee
starts: {vary: {X1: 'linspace(0, 1, 16)', X2: 'linspace(0, 1, 16)'}}
keep: [fate, persists, attractor]

description: One epidemic in a closed population; it ends somewhere on a plane of equilibria.
source: Kermack and McKendrick (1927); the values are ours
parameters: {beta: 0.5, gamma: 0.2}
species: {S: 0.99, I: 0.01, R: 0}
equations:
  S: -beta*S*I
  I: beta*S*I - gamma*I
  R: gamma*I

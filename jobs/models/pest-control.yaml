description: A pest and its enemy, with spraying and a release of enemies every T; the pest is lost if r*T + log(1 - p) < a*R/d.
source: a Holling II pair with the usual pulses of integrated pest management; the values are ours
parameters: {r: 1, K: 10, a: 1, h: 0.5, e: 0.6, d: 0.3, T: 5, p: 0.3, R: 0.8}
species: {pest: 2, enemy: 1}
define:
  eaten: a*pest*enemy/(1 + a*h*pest)
equations:
  pest: r*pest*(1 - pest/K) - eaten
  enemy: e*eaten - d*enemy
events:
  treatment: {every: T, set: {pest: (1 - p)*pest, enemy: enemy + R}}

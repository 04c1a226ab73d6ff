description: Consumers that compete for self-renewing resources, each with a random diet.
source: MacArthur (1970), with the random preferences of Advani, Bunin and Mehta (2018)
indices: {i: 30, a: 20}
parameters: {breadth: 0.3, K: 5, cost: 1, spread: 0.1}
random:
  uses[i,a]: bernoulli(breadth)
  luck[i]: uniform(-1, 1)
species:
  N[i]: 0.1
  R[a]: 1
define:
  diet[i]: sum(a, uses[i,a])
  c[i,a]: uses[i,a]/max(diet[i], 1)
  m[i]: cost*(1 + spread*luck[i])
equations:
  N[i]: N[i]*(sum(a, c[i,a]*R[a]) - m[i])
  R[a]: R[a]*(1 - R[a]/K - sum(i, c[i,a]*N[i]))

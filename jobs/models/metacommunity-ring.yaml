description: Competitors on a ring of patches, each at its best in another climate, that disperse to the two neighbours.
source: After the source-sink metacommunities of Mouquet and Loreau (2003)
indices: {i: 5, j: i, p: 20}
parameters: {d: 0.05, width: 1, alpha: 0.95}
random:
  vigour[i]: uniform(0.8, 1.2)
species:
  N[i,p]: 0.1
define:
  mismatch[i,p]: 1 - cos(2*pi*(p/count(p) - i/count(i)))
  r[i,p]: vigour[i]*exp(-mismatch[i,p]/width^2)
  # Positions past an end give 0, so each end adds the other.
  around[i,p]: N[i,p - 1] + N[i,p + 1] + N[i,p + count(p) - 1] + N[i,p - count(p) + 1]
equations:
  N[i,p]: N[i,p]*(r[i,p] - (1 - alpha)*N[i,p] - alpha*sum(j, N[j,p])) + d*(around[i,p]/2 - N[i,p])

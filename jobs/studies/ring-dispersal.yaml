description: Dispersal first mixes the competitors on a ring of patches, and then leaves only the most vigorous.
model: metacommunity-ring
design:
  samples: 300
  vary:
    d: loguniform(0.001, 30)
    width: uniform(0.7, 2)
outputs:
  regional_richness: sum(i, greatest(p, persists(N[i,p])))
  biomass: sum(i, sum(p, mean(N[i,p])))
survival_by: vigour

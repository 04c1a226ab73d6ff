description: How connectance and body size decide persistence in niche-model webs of 50 species.
model: bioenergetic-web
design:
  samples: 300
  vary:
    C: uniform(0.05, 0.25)
    Z: loguniform(10, 100)
outputs:
  richness: richness()
  biomass: sum(i, mean(B[i]))
sensitivity: {allow_missing: true}

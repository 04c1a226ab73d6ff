description: A childhood disease, in years, with a share p of the susceptible vaccinated every T.
source: the SIR model with births, at rates like those of measles
parameters: {m: 0.02, g: 100, b: 1800, p: 0.5, T: 1.9}
species: {S: 0.055, I: 0.0001}
equations:
  S: m - m*S - b*S*I
  I: b*S*I - (m + g)*I
events:
  campaign: {every: T, set: {S: (1 - p)*S}}

description: Two algae on two essential resources, each limited by the scarcer; coexistence or founder control.
source: the form of Tilman (1982); the values are ours
parameters: {D: 0.25, S1: 10, S2: 10, K11: 1, K21: 0.5, K12: 0.5, K22: 1, c11: 0.3, c21: 0.15, c12: 0.15, c22: 0.3}
species: {N1: 0.1, N2: 0.1, R1: 10, R2: 10}
define:
  mu1: min(R1/(K11 + R1), R2/(K21 + R2))
  mu2: min(R1/(K12 + R1), R2/(K22 + R2))
equations:
  N1: N1*(mu1 - D)
  N2: N2*(mu2 - D)
  R1: D*(S1 - R1) - c11*mu1*N1 - c12*mu2*N2
  R2: D*(S2 - R2) - c21*mu1*N1 - c22*mu2*N2

description: A chemostat in which two microbes compete for the nutrient S, and a grazer P eats the first.
source: the form of Butler and Wolkowicz (1986); the values are ours
parameters: {D: 1, S0: 3, m1: 4, a1: 0.4, m2: 3, a2: 0.9, m3: 3, a3: 0.6}
species: {S: 1, x1: 0.3, x2: 0.3, P: 0.2}
define:
  f1: m1*S/(a1 + S)
  f2: m2*S/(a2 + S)
  f3: m3*x1/(a3 + x1)
equations:
  S: D*(S0 - S) - f1*x1 - f2*x2
  x1: (f1 - D)*x1 - f3*P
  x2: (f2 - D)*x2
  P: (f3 - D)*P

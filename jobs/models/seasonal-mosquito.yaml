description: Larvae and adults of a mosquito, in days, whose breeding and growth follow a table of monthly temperatures.
source: ours; the temperatures are made up, after a temperate lowland
parameters: {b: 2, g: 0.08, best: 26, breadth: 6, dL: 0.05, dA: 0.1, crowding: 0.001, warming: 0}
species: {L: 100, A: 10}
series:
  warmth: {file: mosquito-year.csv, time: date, column: tmean, repeat: 365}
define:
  thriving: exp(-((warmth + warming - best)/breadth)^2/2)
equations:
  L: b*thriving*A - (g*thriving + dL + crowding*L)*L
  A: g*thriving*L - dA*A

description: A prey with a strong Allee effect and its predator; as m falls the cycle grows until both collapse.
source: the form of van Voorn, Hemerik, Boer and Kooi (2007); the values are ours
parameters: {l: 0.5, k: 1, c: 1, m: 0.74}
species: {x: 0.8, y: 0.05}
equations:
  x: x*(x - l)*(k - x) - x*y
  y: c*(x - m)*y

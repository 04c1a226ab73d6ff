description: A Rosenzweig-MacArthur pair whose prey grows with the seasons; subharmonics, tori and chaos.
source: the form of Rinaldi, Muratori and Kuznetsov (1993); the values are ours
parameters: {eps: 0.3, K: 1, b: 0.3, d: 0.5, a: 2}
species: {x: 0.3, y: 0.2}
forcing_period: 1
define:
  eaten: 2*pi*a*x*y/(b + x)
equations:
  x: 2*pi*(1 + eps*sin(2*pi*t))*x*(1 - x/K) - eaten
  y: eaten - 4*pi*d*y

description: The forced double-well oscillator, with mirror-image cycles, subharmonics and chaos.
source: the form of Holmes (1979); the values are ours
parameters: {delta: 0.25, F: 0.2, omega: 1}
variables: {x: 1, v: 0}
forcing_period: 2*pi/omega
equations:
  x: v
  v: x - x^3 - delta*v + F*cos(omega*t)

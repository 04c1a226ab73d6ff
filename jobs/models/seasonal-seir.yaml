description: A childhood disease with seasonal contact, in years; E and I feed each other, and outbreaks can come every second year.
source: the form of Aron and Schwartz (1984); the values are ours
parameters: {mu: 0.02, alpha: 35.84, gamma: 100, beta0: 1800, beta1: 0.2}
species: {S: 0.06, E: 0.001, I: 0.0003}
forcing_period: 1
define:
  infection: beta0*(1 + beta1*cos(2*pi*t))*S*I
equations:
  S: mu - mu*S - infection
  E: infection - (mu + alpha)*E
  I: alpha*E - (mu + gamma)*I

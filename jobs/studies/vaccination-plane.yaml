description: How often and how widely to vaccinate, for the infection to die out.
model: pulse-vaccination
design:
  method: grid
  vary:
    p: linspace(0.2, 0.9, 24)
    T: linspace(0.5, 4, 24)

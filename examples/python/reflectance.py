"""Diffuse light falls on a thick slab of albedo 0.9. In theory, 0.47802 of it comes back."""

import math

import pnbc

slab = pnbc.Problem(z=pnbc.Axis(0, 20))
slab.add_material(pnbc.Material(absorption=0.1, scattering=0.9))
slab.add_inflow("z_low", 1 / math.pi)  # a unit current, from all directions alike
print(pnbc.converge(slab, pnbc.Detector.leaving("z_low"), tolerance=0.001))

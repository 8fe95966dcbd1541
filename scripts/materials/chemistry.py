"""Simulated materials that are built from their parts: molecules, lattices and electronic bands.

The frequencies and intensities are typical values, and those of no one substance.
"""

import numpy as np

from .library import GRID, band, electronic, index, real_part, spread

#: The parts of molecules: how common each is, its volume in cm³/mol, and for each of its bands the
#: centre, scatter and half-width in cm⁻¹ and the intensity in km/mol. A half-width of 0 stands for
#: the molecule's own.
_PARTS = [
    (20, 26, [(2962, 12, 10, 42), (2875, 15, 11, 17), (2925, 20, 22, 10), (1460, 10, 11, 7),
              (1378, 10, 0, 5), (950, 110, 0, 3)]),  # CH₃
    (20, 16, [(2927, 12, 13, 38), (2856, 12, 10, 17), (2900, 20, 30, 8), (1460, 12, 10, 3),
              (1300, 50, 15, 1.5), (760, 45, 0, 1.3)]),  # CH₂
    (4, 28, [(2985, 20, 14, 20), (2940, 18, 14, 18), (2835, 22, 14, 14), (1450, 15, 12, 10),
             (1190, 30, 0, 8), (1050, 45, 11, 70)]),  # OCH₃, OCH₂
    (5, 75, [(3062, 12, 11, 12), (3030, 10, 9, 14), (1600, 8, 0, 7), (1492, 8, 0, 14),
             (1450, 8, 0, 7), (1075, 12, 0, 4), (1028, 5, 0, 4), (905, 20, 0, 3), (750, 28, 0, 42),
             (695, 9, 0, 35), (510, 45, 0, 9), (1870, 70, 12, 3)]),  # phenyl
    (4, 62, [(3060, 25, 16, 9), (1598, 14, 0, 18), (1495, 25, 0, 40), (1410, 30, 0, 10),
             (1170, 50, 0, 15), (1015, 15, 0, 10), (815, 40, 0, 35), (720, 40, 0, 12),
             (530, 55, 0, 10)]),  # substituted ring
    (2, 27, [(3075, 25, 12, 8), (3005, 15, 12, 8), (1642, 15, 0, 9), (1415, 15, 0, 4),
             (985, 12, 0, 16), (910, 35, 0, 32), (640, 70, 15, 7)]),  # C=C
    (5, 20, [(1735, 16, 10, 260), (1240, 35, 14, 190), (1160, 50, 14, 100), (1050, 40, 11, 45),
             (750, 90, 0, 8), (600, 60, 0, 7), (370, 60, 15, 10)]),  # ester
    (2.5, 12, [(1712, 20, 9, 170), (1360, 15, 0, 30), (1210, 50, 0, 45), (550, 50, 0, 14)]),  # C=O
    (4, 6, [(1110, 45, 15, 140), (910, 60, 0, 22), (470, 70, 15, 4)]),  # ether
    (7, 11, [(3345, 45, 120, 400), (3220, 60, 170, 90), (1400, 35, 55, 35), (1065, 45, 14, 75),
             (890, 70, 0, 12), (655, 30, 125, 105), (460, 50, 20, 6)]),  # bonded O–H
    (1.2, 27, [(3060, 70, 210, 450), (2620, 40, 80, 60), (1710, 12, 13, 340), (1415, 15, 16, 40),
               (1270, 30, 25, 110), (930, 20, 35, 45), (630, 40, 18, 25)]),  # acid
    (1.5, 19, [(3365, 40, 35, 12), (3290, 35, 45, 14), (1605, 18, 25, 28), (1090, 90, 14, 18),
               (810, 60, 75, 100)]),  # amine
    (2, 22, [(3300, 25, 55, 230), (3075, 20, 35, 25), (1650, 15, 19, 330), (1545, 15, 20, 190),
             (1265, 35, 22, 45), (680, 45, 70, 70)]),  # amide
    (1, 24, [(2240, 18, 0, 22), (460, 90, 0, 4)]),  # triple bond
    (1, 25, [(1535, 20, 9, 260), (1355, 18, 0, 170), (855, 25, 0, 22), (680, 45, 0, 22)]),  # NO₂
    (3, 23, [(715, 55, 9, 55), (1255, 45, 0, 16), (380, 80, 0, 3)]),  # C–Cl
    (1.5, 23, [(1230, 50, 16, 260), (1140, 45, 12, 170), (690, 80, 0, 16),
               (540, 50, 0, 14)]),  # CF₂
    (2, 24, [(1270, 60, 14, 170), (1070, 70, 14, 250), (810, 90, 13, 80),
             (540, 60, 13, 40)]),  # S=O, P=O
    (1, 70, [(2963, 5, 10, 35), (1260, 6, 0, 80), (1090, 20, 22, 240), (1025, 15, 16, 200),
             (805, 20, 13, 210), (690, 25, 15, 14), (390, 20, 22, 50)]),  # siloxane
    (1.5, 18, [(3370, 70, 150, 600), (3230, 30, 90, 130), (1642, 12, 42, 50), (2130, 40, 130, 15),
               (660, 70, 170, 330), (190, 20, 70, 25)]),  # water
]  # fmt: skip


def compound(rng):
    """Return n + ik of a liquid, polymer or frozen solid with a few kinds of part."""
    common = np.array([part[0] for part in _PARTS])
    kinds = rng.choice(len(_PARTS), rng.integers(1, 7), False, common / common.sum())
    counts = rng.geometric(np.where(kinds < 2, 0.35, 0.75))
    volume = max(
        35, sum(count * _PARTS[kind][1] for kind, count in zip(kinds, counts, strict=True))
    )
    own, shape, bands = spread(rng, 2.5, 14), rng.uniform(0, 0.8), []
    for kind, count in zip(kinds, counts, strict=True):
        for centre, scatter, width, intensity in _PARTS[kind][2]:
            middle, broad = rng.normal(centre, 0.8 * scatter), width > 45
            width = width * (own / 6) ** (0.1 if broad else 0.35) or own
            for share in rng.dirichlet(np.full(1 if broad else rng.integers(1, 4), 0.8)):
                place = rng.normal(middle, 0.6 * scatter)
                bands.append((place, width, share * count * intensity * rng.lognormal(0, 0.35)))
    polar = sum(intensity for centre, _, intensity in bands if centre < 1800)
    for centre in rng.triangular(150, 1200, 1500, rng.integers(4, 24)):
        bands.append((centre, 1.3 * own, (0.4 + 0.004 * polar) * rng.lognormal(0, 1.2)))
    for centre in rng.uniform(1500, 4500, 10):
        bands.append((centre, 2.5 * own, volume / 250 * rng.lognormal(0, 1)))
    k = np.zeros_like(GRID)
    for centre, width, intensity in bands:
        half, gaussian = (
            width * rng.lognormal(0, 0.25),
            rng.uniform(0.7, 1) if width > 45 else shape,
        )
        area = 1e5 * intensity / (4 * np.pi * max(centre, 100) * volume)
        k += float(area / half / (np.pi - gaussian)) * band(max(centre, 100), half, gaussian)
    k += float(polar / volume * spread(rng, 0.002, 0.03)) * band(spread(rng, 30, 120), 60, 0.5)
    k += float(spread(rng, 1e-4, 2e-3)) * band(rng.uniform(900, 1400), 500, 0.7)
    ultraviolet = rng.uniform(0, 1) * (rng.random() < 0.6) * band(90_000, 15_000, 1)
    return index(3 * k + ultraviolet, rng.uniform(1.7, 2.4))


#: Each kind of lattice: how common it is, and for each cluster of its modes the centre and scatter
#: in cm⁻¹, the plasma frequency in cm⁻¹, and the most modes.
_LATTICES = [
    (3, [(940, 55, 850, 4), (520, 60, 550, 4), (360, 60, 650, 5)]),  # island and chain silicates
    (3, [(1040, 50, 900, 4), (740, 70, 220, 3), (470, 45, 520, 3), (280, 90, 300, 4)]),  # feldspars
    (1.5, [(1430, 45, 1050, 2), (865, 20, 220, 1), (715, 20, 90, 1), (260, 70, 450, 3)]),  # CO₃
    (2, [(1090, 55, 850, 3), (610, 40, 270, 3), (210, 60, 330, 3)]),  # SO₄, PO₄
    (1, [(1300, 100, 900, 3), (950, 80, 700, 3), (680, 50, 300, 2), (300, 90, 400, 3)]),  # borates
    (1, [(820, 70, 750, 3), (340, 70, 500, 4)]),  # heavy oxyanions
    (4, [(570, 90, 750, 3), (380, 80, 850, 4), (230, 70, 450, 3)]),  # oxides
    (2, [(400, 110, 1000, 1)]),  # one mode
    (1, [(820, 150, 1400, 2)]),  # light covalent solids
    (1.5, [(240, 70, 450, 3)]),  # halides, sulfides
]  # fmt: skip


def mineral(rng):
    """Return n + ik of a crystal, powder or glass in the infrared."""
    common = np.array([lattice[0] for lattice in _LATTICES])
    clusters = _LATTICES[rng.choice(len(common), p=common / common.sum())][1]
    glassy = rng.random() < 0.4
    damping = spread(rng, 25, 110) if glassy else spread(rng, 2.5, 25)
    shape = rng.uniform(0.3, 1) if glassy else rng.choice([0, rng.uniform(0, 0.9)])
    middles = [rng.normal(centre, 0.7 * scatter) for centre, scatter, *_ in clusters]
    extra = np.zeros_like(GRID)
    # Sums of two modes absorb weakly above the highest.
    for _ in range(rng.integers(0, 5)):
        centre = max(max(middles), 100) * rng.uniform(0.9, 1.9)
        extra += spread(rng, 0.003, 0.15) * band(centre, centre * spread(rng, 0.03, 0.15), 0.9)
    if rng.random() < 0.3:
        water = spread(rng, 0.01, 0.8)
        extra += water * band(rng.normal(3380, 110), spread(rng, 60, 220), 0.9)
        extra += water / 3 * band(rng.normal(1640, 20), spread(rng, 15, 50), 0.5)
        extra += water * band(rng.normal(650, 80), 170, 0.9)
    if rng.random() < 0.15:
        extra += spread(rng, 0.03, 0.6) * band(rng.normal(3600, 80), spread(rng, 8, 50), 0.5)
    gap = spread(rng, 5000, 70_000)
    extra += spread(rng, 0.3, 1.5) * (2e5 / gap) * electronic(rng, gap)
    axes = []
    for _ in range(1 if glassy else rng.integers(1, 4)):
        loss = extra.copy()
        for middle, (_, scatter, plasma, most) in zip(middles, clusters, strict=True):
            strength = (plasma * rng.lognormal(0, 0.25)) ** 2
            for share in rng.dirichlet(np.ones(rng.integers(1, most + 1))):
                centre = max(rng.normal(middle, 0.8 * scatter), 60)
                half = damping * rng.lognormal(0, 0.35)
                loss += float(share * strength / (2 * centre * half)) * band(centre, half, shape)
        axes.append(loss)
    background = rng.uniform(1, 2)
    return _mixed(rng, [index(loss, background) for loss in axes])


def _mixed(rng, grains):
    """Return the mean of some grains, which may be porous, by Looyenga's or Bruggeman's rule."""
    whole = np.mean(grains, axis=0)
    if rng.random() < 0.7:
        return whole
    pores = rng.uniform(0.05, 0.55)
    b = (2 - 3 * pores) * whole**2 + 3 * pores - 1
    root = np.sqrt(b**2 + 8 * whole**2)
    return np.sqrt((b + np.where(root.imag < 0, -root, root)) / 4)


def semiconductor(rng):
    """Return n + ik of a semiconductor, oxide or metal: an onset, excitons and critical points.

    The valence electrons' sum rule sets the height.
    """
    gap, metal = spread(rng, 2500, 45_000), rng.random() < 0.25
    mean = rng.uniform(18_000, 42_000) + gap * rng.uniform(0.4, 1.3)
    loss = np.zeros_like(GRID)
    for _ in range(rng.integers(1, 5)):
        centre = max(mean * rng.lognormal(0, 0.35), 1.05 * gap)
        loss += spread(rng, 0.2, 1) * band(
            centre, centre * spread(rng, 0.1, 0.6), rng.random() ** 2
        )
    sharp = spread(rng, 0.012, 0.15)
    for centre in gap * (1.6 * mean / gap) ** rng.random(rng.integers(0, 8)):
        peak = band(centre, centre * sharp * rng.lognormal(0, 0.4), rng.random())
        # A critical point is a peak, a step or a blend of them.
        step = 0.5 + np.arctan((GRID / float(centre) - 1) / float(sharp)) / np.pi
        loss *= 1 + float(spread(rng, 0.1, 1.5)) * peak + float(rng.uniform(-0.6, 1)) * step
    tail = float(gap * spread(rng, 0.005, 0.08))
    above = tail * np.logaddexp(0, ((GRID - float(gap)) / tail).clip(-30))
    loss *= (above / (above + float(gap * spread(rng, 0.02, 1)))) ** float(rng.choice([0.5, 1, 2]))
    for _ in range(rng.integers(0, 4) * (rng.random() < 0.4)):
        centre = gap * rng.uniform(0.95, 1.3)
        height = loss[np.searchsorted(GRID, 1.4 * gap)] * spread(rng, 0.2, 2)
        loss += height * band(centre, centre * spread(rng, 0.008, 0.06), rng.random())
    susceptibility = (spread(rng, 65_000, 150_000) / mean) ** 2
    loss *= float(susceptibility / real_part(loss)[0])
    carriers = 0
    if metal or rng.random() < 0.1:
        plasma = spread(rng, 15_000, 110_000) if metal else spread(rng, 1000, 18_000)
        carriers = -(plasma**2) / (GRID * (GRID + 1j * spread(rng, 200, 12_000)))
    return _mixed(rng, [index(loss, rng.uniform(1, 1.5), carriers)])


def ore(rng):
    """Return n + ik of an opaque mineral of high index, such as a sulfide or a mixed oxide.

    Strong bands from the near infrared upwards set the index. In the infrared, only their tail,
    defects, a few carriers and the lattice absorb.
    """
    gap = spread(rng, 600, 12_000)
    loss = np.zeros_like(GRID)
    for _ in range(rng.integers(1, 5)):
        centre = gap + spread(rng, 3000, 30_000)
        width = centre * spread(rng, 0.15, 0.7)
        loss += spread(rng, 0.2, 1) * band(centre, width, rng.random())
    tail = float(gap * spread(rng, 0.03, 0.4))
    above = tail * np.logaddexp(0, ((GRID - float(gap)) / tail).clip(-30))
    loss *= (above / (above + float(gap * spread(rng, 0.1, 1.5)))) ** float(rng.uniform(0.5, 2))
    susceptibility = spread(rng, 4, 35)
    loss *= float(susceptibility / real_part(loss)[0])
    for _ in range(rng.integers(0, 3)):
        centre = spread(rng, 500, 7000)
        height = susceptibility * spread(rng, 0.002, 0.3)
        loss += height * band(centre, centre * spread(rng, 0.3, 1.5), rng.random() ** 2)
    for _ in range(rng.integers(0, 5)):
        centre = spread(rng, 150, 650)
        loss += spread(rng, 0.5, 40) * band(centre, spread(rng, 4, 50), rng.random() ** 2)
    carriers = 0
    if rng.random() < 0.4:
        plasma = spread(rng, 300, 10_000)
        carriers = -(plasma**2) / (GRID * (GRID + 1j * spread(rng, 200, 8000)))
    return _mixed(rng, [index(loss, rng.uniform(1, 2), carriers)])


def analytic(rng, count, width, offsets):
    """Return k of some formulas at `offsets` in log ν from a random start, and the start.

    They are oscillators, Gaussians, relaxations and Drude metals, as k itself or as a permittivity.
    """
    u, shape = np.exp(offsets).astype("f4"), (count, 6, 1)
    within = rng.random((count, 1, 1)) < 0.6
    place = np.where(within, rng.uniform(0.05, 0.95, shape), rng.uniform(-0.4, 1.4, shape))
    place[:, 0] = place[:, 0].clip(-0.02, 1.02)
    centre = np.exp(width * place)
    typical = np.minimum(width, 1) * spread(rng, 0.01, 0.25, (count, 1, 1))
    damping = centre * typical * rng.lognormal(0, 0.5, shape)
    height = spread(rng, 0.02, 20, (count, 1, 1)) * spread(rng, 0.1, 1, shape)
    height *= np.arange(6)[:, None] < spread(rng, 1, 7, (count, 1, 1)).astype(int)
    centre, damping, height = (a.astype("f4") for a in (centre, damping, height))
    chi = height * damping * centre / (centre**2 - u**2 - 1j * damping * u)
    kind = rng.choice(4, count, p=[0.75, 0.1, 0.08, 0.07])
    bell = kind == 1
    chi[bell] = 1j * height[bell] * np.exp(-(((u - centre[bell]) / damping[bell]) ** 2).clip(0, 40))
    chi[kind == 2] = height[kind == 2] / (1 - 1j * u / centre[kind == 2])
    chi = chi.sum(axis=1)
    metals = (np.sum(kind == 3), 1)
    plasma, rate = spread(rng, 1, 60, metals), spread(rng, 0.03, 8, metals)
    chi[kind == 3] = -(plasma**2) / (u * (u + 1j * rate))
    rooted = (kind == 3) | (~bell & (rng.random(count) < 0.7))
    chi[rooted] = np.sqrt(rng.uniform(1, 5, (rooted.sum(), 1)).astype("f4") + chi[rooted])
    low = np.where(
        rng.random(count) < 0.5, spread(rng, 300, 3000, count), spread(rng, 30, 3e4, count)
    )
    return abs(chi.imag), np.log(low)

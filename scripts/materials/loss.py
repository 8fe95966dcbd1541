"""The training loss. `ledht_core.methods.optics.materials.prediction.decode` reads the outputs."""

import torch
from torch.nn import functional

from ledht_core.methods.optics.materials.prediction import (
    BASELINE,
    BASELINE_DOUBT,
    GUESS_DOUBT,
    LIMITS,
    OUTPUTS,
    SOFT,
)

from .examples import QUADRATURE

#: Each term's weight, beside the logarithm of the squared error in n.
ANCHOR = 0.08
NODES = 0.015
BASELINES = 0.02
SCALES = 0.4
BAND = 0.1
EXCESS = 0.1
#: An error this far below the padded FFT's is small enough to count for less.
ENOUGH = 0.01
#: Errors that are small enough, in heights: squared at the anchor, and of the baseline.
ANCHOR_FLOOR = 1e-4
BASELINE_FLOOR = 0.002
#: The anchor's weight among the points at which the error bars are fitted.
ANCHOR_SHARE = 0.2
#: Errors of n have long tails, so they are taken to follow Student's t with this many degrees.
DEGREES = 4
#: The share of true values that lie beyond each side of the band.
TAIL = 0.025
#: No one window may pull on the outputs harder than this.
LONGEST_PULL = 6

_QUADRATURE = torch.from_numpy(QUADRATURE)


def loss(outputs, shapes, guess, target, k, floor, padded, anchored, real):
    """Return the mean loss over some windows. `examples.examples` describes the arguments."""
    if outputs.requires_grad:
        outputs.register_hook(_limit_each_pull)
    kept = outputs.clamp(*LIMITS)
    log_k, baseline, log_scale, below, above, log_odds = kept.split(list(OUTPUTS.values()), dim=1)
    nodes = torch.exp(log_k + guess)
    values = torch.cat([nodes, BASELINE * baseline], dim=1)
    usual_doubt = functional.pad(GUESS_DOUBT * guess.exp(), (0, 1), value=BASELINE_DOUBT)
    scales = usual_doubt * log_scale.exp()

    # The error in n counts twice as much where it is above the padded FFT's.
    error = (values[:, None] @ shapes)[:, 0] - target
    squared = error**2 @ _QUADRATURE[:, None] + floor
    padded = padded + floor
    total = torch.log(squared + ENOUGH * padded) + torch.log(torch.hypot(squared, padded))
    total = total + ANCHOR * anchored * torch.log(error[:, -1:] ** 2 + ANCHOR_FLOOR)

    # n alone does not fix k at each node, so k and the baseline are drawn to their true values too.
    miss = torch.log((nodes + SOFT) / (k[:, :-1].clamp(0) + SOFT))
    total = total + NODES * _huber(miss)
    total = total + BASELINES * _huber((values[:, -1:] - k[:, -1:]) / BASELINE_FLOOR)

    # The error bars and the band describe the prediction, and do not move it.
    variance = (scales[:, None] ** 2 @ shapes**2)[:, 0] + floor
    surprise = torch.log1p(error.detach() ** 2 / (DEGREES * variance))
    unlikely = (variance.log() + (DEGREES + 1) * surprise) / 2
    at_anchor = ANCHOR_SHARE * anchored * unlikely[:, -1:]
    total = total + SCALES * (unlikely @ _QUADRATURE[:, None] + at_anchor)
    total = total + BAND * (_pinball(below, miss.detach()) + _pinball(above, -miss.detach()))

    total = total + functional.binary_cross_entropy_with_logits(log_odds, real, reduction="none")
    # An output that is clamped would otherwise never come back.
    total = total + EXCESS * (outputs - kept).abs().sum(dim=1, keepdim=True)
    return total.mean()


def _huber(miss):
    each = functional.huber_loss(miss, torch.zeros_like(miss), reduction="none")
    return each.sum(dim=1, keepdim=True)


def _pinball(bound, value):
    """Return the loss that is least if `value` passes `bound` in a share `TAIL` of the cases."""
    return (TAIL * bound + (value - bound).relu()).sum(dim=1, keepdim=True)


def _limit_each_pull(gradient):
    length = len(gradient) * gradient.norm(dim=1, keepdim=True)
    return gradient / (length / LONGEST_PULL).clamp(1)

"""Fits the network to the lessons, first in float and then in the core's integers."""

import numpy as np
import torch
from torch.nn import functional
from torch.optim.lr_scheduler import LambdaLR

from .clues import BINS
from .header import constant, packed
from .lessons import NONE, Lesson, lessons
from .network import MEMORY, Network

STREAMS = 48  # lessons that are read side by side
SECONDS = 24  # of each in one step. The memory goes on to the next step, but its gradient does not
WEIGHT_RATE = 0.007  # of learning, at its peak
BIAS_RATE = 0.004
WARM_UP = 0.02  # of the steps
DECAY = 0.02  # of the weights
EXACT_SHARE = 0.1  # of the steps, at the end
BEATS_SAY = 0.7  # of each answer about the beats, beside the line's
SPLICED = 0.3  # of the lessons
SETTLING = 10  # s after a splice that do not count
JITTER = 3  # the SD of what is added to each clue for a step, since no sensor is quite as simulated
REPORTS = 20

# New lessons are drawn in so many rounds, and those of the last few are kept. More take memory.
ROUNDS = 12
KEPT = 4

_WIDTH, _BELOW = constant("kBinWidth"), constant("kBinsBelowFirst")
_RIGHT, _NEAR = constant("kRightReach"), constant("kNearShare")


def loss_of(odds, counted, truth):
    """The cross-entropy of each answer, so that its chances are true ones."""
    known = truth.isfinite()
    truth = truth.nan_to_num()
    # A true rate is shared between the two bins around it. The last place stands for no pulse.
    belief = functional.pad(odds[..., 0], (0, 1)).log_softmax(-1)
    place = (truth / _WIDTH - _BELOW).clamp(0, BINS - 1.001)
    below, above = (belief.gather(-1, place.long()[..., None] + i)[..., 0] for i in (0, 1))
    line = -torch.where(truth == NONE, belief[..., BINS], torch.lerp(below, above, place.frac()))

    has_count = (counted >= constant("kSlowestRate")) & (counted <= constant("kFastestRate"))
    counted = counted.nan_to_num()
    own = (counted / _WIDTH - _BELOW).round().clamp(0, BINS - 1).long()
    said = odds.gather(2, own[..., None, None].expand(-1, -1, 1, odds.shape[-1]))[:, :, 0, 1:]
    error = (counted - truth).abs()
    facts = torch.stack([error <= _RIGHT, error <= (_NEAR * truth).clamp(min=_RIGHT)], -1)
    beats = functional.binary_cross_entropy_with_logits(said, facts.float(), reduction="none")
    return ((line + BEATS_SAY * has_count * beats.sum(-1)) * known).mean()


def pieces(taught, rng):
    """Without end: the lessons in random order. Some begin in the middle, on the last one's memory.

    That teaches the network that the signal outranks its memory.
    """
    while True:
        for index in rng.permutation(len(taught)):
            lesson = taught[index]
            if rng.random() < SPLICED and lesson.fresh.size:
                start = rng.integers(lesson.fresh.size)
                lesson = Lesson(*(rows[start:] for rows in lesson))
                truth = lesson.truth.copy()
                truth[:SETTLING] = np.nan
                lesson = lesson._replace(truth=truth)
            yield lesson


def stream(source):
    """Runs pieces together, and cuts them into steps."""
    held = next(source)
    while True:
        while held.fresh.size < SECONDS:
            held = Lesson(*map(np.concatenate, zip(held, next(source), strict=True)))
        yield Lesson(*(rows[:SECONDS] for rows in held))
        held = Lesson(*(rows[SECONDS:] for rows in held))


def batches(taught, rng):
    source = pieces(taught, rng)
    for steps in zip(*(stream(source) for _ in range(STREAMS)), strict=True):
        yield Lesson(*(torch.from_numpy(np.stack(rows, 1)) for rows in zip(*steps, strict=True)))


def jittered(clues):
    """Each stream's clues are a little off, by the same in all its seconds and bins."""
    streams, each = clues.shape[1], clues.shape[-1]
    off = torch.randn(streams, *[1] * (clues.dim() - 3), each).mul(JITTER).round()
    return clues + off.short()


def pace(done):
    """The share of the peak rate of learning, when this share of the steps is done."""
    return min(done / WARM_UP, 1 - done)


def fit(lesson_count, steps, seed):
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    network = Network()
    weights = [layer.weight for layer in network.children()]
    biases = [layer.bias for layer in network.children()]
    optimisers = [
        torch.optim.Muon(weights, WEIGHT_RATE, DECAY, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(biases, BIAS_RATE),
    ]
    schedules = [LambdaLR(one, lambda step: pace(step / steps)) for one in optimisers]
    in_round = lesson_count // ROUNDS
    firsts = {number * steps // ROUNDS: number * in_round for number in range(ROUNDS)}
    rng, taught = np.random.default_rng(seed), []
    memory, losses = torch.zeros(MEMORY, BINS * STREAMS), []
    for step in range(steps):
        if step in firsts:
            del taught[: -(KEPT - 1) * in_round]
            numbers = range(firsts[step], firsts[step] + in_round)
            taught += lessons(numbers, packed(network.integers()) if step else None)
            source = batches(taught, rng)
        batch = next(source)
        network.exact = step > (1 - EXACT_SHARE) * steps
        overall, bins = jittered(batch.overall), jittered(batch.bins)
        odds, memory = network(overall, bins, batch.fresh, memory.detach())
        loss = loss_of(odds, batch.counted, batch.truth)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        for one in *optimisers, *schedules:
            one.step()
        network.limit()
        losses.append(loss.item())
        if (step + 1) % max(steps // REPORTS, 1) == 0:
            print(f"step {step + 1:6} of {steps}: loss {np.mean(losses):.3f}", flush=True)
            losses.clear()
    return network

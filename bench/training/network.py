"""The twin of cpp/core/network.cpp that can be trained.

Its values are the core's integers over `ONE`. With `exact`, each is rounded as the core rounds it.
All sums then fit in a float's 24 bits, so the answers are the core's to the bit.
"""

import torch
from torch import nn
from torch.nn import functional

from .clues import BIN_CLUES, BINS, OVERALL_CLUES
from .header import GATE_STEPS, constant, gate_table

ONE = 2 ** constant("kOneBits")
FINE = ONE * 2 ** constant("kFineBits")
UNITS, MEMORY = constant("kUnits"), constant("kMemory")
ODDS = ONE / constant("kOddsUnit")  # log-odds for each 1
LOWEST, HIGHEST = -128 / ONE, 127 / ONE
LARGEST_BIAS = 32767 / ONE**2
ANSWERS = 3

_GATE = torch.tensor(gate_table() / GATE_STEPS, dtype=torch.float32)
_TEST_SECONDS = 20


class _Replaced(torch.autograd.Function):
    """Takes a rounded value, and keeps the gradient of the smooth one."""

    @staticmethod
    def forward(_, smooth, rounded):
        return rounded

    @staticmethod
    def backward(_, gradient):
        return gradient, None


def _rounded(values, steps=ONE):
    return _Replaced.apply(values, values.detach().mul(steps).add_(0.5).floor_().div_(steps))


class _Beside(torch.autograd.Function):
    """A layer over each bin and those beside it. Its gradient is written out, which is quicker."""

    @staticmethod
    def forward(saved, weights, cells, sums):
        below, own, above = weights.chunk(3, 1)
        streams = cells.shape[1] // BINS
        sums = torch.addmm(sums, own, cells)
        sums[:, streams:].addmm_(below, cells[:, :-streams])
        sums[:, :-streams].addmm_(above, cells[:, streams:])
        saved.save_for_backward(weights, cells)
        return sums

    @staticmethod
    def backward(saved, gradient):
        weights, cells = saved.saved_tensors
        streams = cells.shape[1] // BINS
        padded = functional.pad(gradient, (streams, streams))
        shifted = torch.cat([padded[:, 2 * streams :], gradient, padded[:, : -2 * streams]])
        of_weights = torch.cat((shifted @ cells.T).chunk(3), 1)
        return of_weights, torch.cat(weights.chunk(3, 1)).T @ shifted, gradient


def _applied(layer, inputs):
    return torch.addmm(layer[1][:, None], layer[0], inputs)


class Network(nn.Module):
    def __init__(self):
        super().__init__()
        cell = UNITS + MEMORY
        self.context = nn.Linear(OVERALL_CLUES, UNITS)
        self.shifts = nn.Linear(cell, 2 * UNITS)
        self.look = nn.Linear(BIN_CLUES, UNITS)
        self.weigh = nn.Linear(3 * cell, UNITS)
        self.renew = nn.Linear(UNITS, 2 * MEMORY)
        self.answer = nn.Linear(cell, ANSWERS)
        self.exact = False
        with torch.no_grad():
            self.look.weight *= 2
            self.weigh.weight *= 2
            # Some memories start out short, and some long.
            self.renew.bias[:MEMORY] = torch.linspace(-3, 0.5, MEMORY) / ODDS

    def limit(self):
        """Keeps the weights to what their integers can hold."""
        with torch.no_grad():
            for layer in self.children():
                layer.weight.clamp_(LOWEST, HIGHEST)
                layer.bias.clamp_(-LARGEST_BIAS, LARGEST_BIAS)

    def _numbers(self, layer):
        if not self.exact:
            return layer.weight, layer.bias
        return _rounded(layer.weight), _rounded(layer.bias, ONE**2)

    def _round(self, values, steps=ONE):
        return _rounded(values, steps) if self.exact else values

    def _narrowed(self, values, lowest):
        return self._round(functional.hardtanh(values, lowest, HIGHEST))

    def _gate(self, sums):
        smooth = torch.sigmoid(ODDS * sums)
        if not self.exact:
            return smooth
        index = self._narrowed(sums.detach(), LOWEST).sub_(LOWEST).mul_(ONE).long()
        return _Replaced.apply(smooth, _GATE[index])

    def forward(self, overall, bins, fresh, memory):
        """The clues are integers, with seconds first and then streams. Gives odds, and the memory.

        Within a second, each value has a row, which runs through the streams for bin after bin.
        """
        context, shifts, look, weigh, renew, answer = map(self._numbers, self.children())
        gates, values = zip(*(part.split(MEMORY) for part in renew), strict=True)
        shifts = shifts[0], shifts[1] + torch.cat([look[1], weigh[1]])
        per_clue = look[0] / ONE
        contexts = self._narrowed(functional.linear(overall / ONE, *context), 0)
        bins = bins.transpose(1, 2).flatten(1, 2)
        answers = []
        for whole, clues, woken in zip(contexts, bins, fresh, strict=True):
            if woken.any():
                memory = memory * (~woken).float().repeat(BINS)
            recalled = self._round(memory)
            rivals = recalled.view(MEMORY, BINS, -1).max(1).values
            shifted = _applied(shifts, torch.cat([whole.T, rivals]))
            to_look, to_weigh = (part.repeat(1, BINS) for part in shifted.split(UNITS))
            looks = self._narrowed(torch.addmm(to_look, per_clue, clues.float().T), 0)
            sums = _Beside.apply(weigh[0], torch.cat([looks, recalled]), to_weigh)
            hidden = self._narrowed(sums, 0)
            step = self._narrowed(_applied(values, hidden), LOWEST) - memory
            memory = memory + self._round(self._gate(_applied(gates, hidden)) * step, FINE)
            answers.append(_applied(answer, torch.cat([hidden, self._round(memory)])))
        odds = ODDS * self._round(torch.stack(answers))
        return odds.unflatten(2, (BINS, -1)).permute(0, 3, 2, 1), memory

    def integers(self):
        """Each layer's weights and biases, as the header holds them."""
        return {
            name: (
                (ONE * _rounded(layer.weight)).int().tolist(),
                (ONE**2 * _rounded(layer.bias, ONE**2)).int().tolist(),
            )
            for name, layer in self.named_children()
        }

    def checksum(self):
        """Of its exact answers to made-up clues. cpp/tests/core/network_test.cpp does the same."""
        seed, made_up = 1, []
        for _ in range(_TEST_SECONDS * (OVERALL_CLUES + BINS * BIN_CLUES)):
            seed = (seed * 1664525 + 1013904223) % 2**32
            made_up.append((seed >> 25) - ONE)
        seconds = torch.tensor(made_up).view(_TEST_SECONDS, 1, -1)
        overall = seconds[..., :OVERALL_CLUES]
        bins = seconds[..., OVERALL_CLUES:].reshape(_TEST_SECONDS, 1, BINS, BIN_CLUES)
        self.exact = True
        with torch.no_grad():
            fresh = torch.zeros(_TEST_SECONDS, 1, dtype=torch.bool)
            odds, _ = self(overall, bins, fresh, torch.zeros(MEMORY, BINS))
        total = 0
        for second, said in enumerate((odds[:, 0] * ONE / ODDS).int().numpy()):
            # The beats are taken to be in the bin that has the second's number.
            for value in [*said[:, 0].tolist(), *said[second, 1:].tolist()]:
                total = (31 * total + value) % 2**32
        return total

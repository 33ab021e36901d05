"""The PyTorch side of steps.bench.ts. Each line of input is a network and a count of steps; each answer is ms a step."""
import sys
import time

import torch
from torch import nn

torch.set_num_threads(1)
torch.manual_seed(1)


def chain(layers, activation):
    return nn.Sequential(*[part for layer in layers for part in (layer, activation())][:-1])


def perceptron(widths, activation):
    return chain([nn.Linear(a, b) for a, b in zip(widths, widths[1:])], activation)


class Recurrent(nn.Module):
    def __init__(self):
        super().__init__()
        self.lstm = nn.LSTM(16, 64, batch_first=True)
        self.head = nn.Linear(64, 1)

    def forward(self, x):
        return self.head(self.lstm(x)[0])


channels = [1, 32, 32, 32, 1]


def convolutional():
    return chain([nn.Conv2d(a, b, 3, padding=1) for a, b in zip(channels, channels[1:])], nn.ReLU)


networks = {
    "mlpA": (lambda: perceptron([25, 200, 200, 200, 100, 100, 1], nn.ELU), 100, [25], [1]),
    "mlpB": (lambda: perceptron([5, 128, 256, 256, 1], nn.SiLU), 64, [5], [1]),
    "lstm": (Recurrent, 64, [60, 16], [60, 1]),
    "conv": (convolutional, 32, [1, 28, 28], [1, 28, 28]),
}

for line in sys.stdin:
    name, steps = line.split()
    build, batch, x_shape, y_shape = networks[name]
    network = build()
    optimiser = torch.optim.Adam(network.parameters(), 1e-3)
    rows = 10 * batch
    x, y = torch.randn(rows, *x_shape), torch.randn(rows, *y_shape)
    # The first epoch warms up.
    for epoch in range(1 + int(steps) // 10):
        if epoch == 1:
            started = time.perf_counter()
        for picked in torch.randperm(rows).split(batch):
            optimiser.zero_grad(set_to_none=True)
            loss = nn.functional.mse_loss(network(x[picked]), y[picked])
            loss.backward()
            optimiser.step()
            loss.item()
    print(1000 * (time.perf_counter() - started) / int(steps), flush=True)

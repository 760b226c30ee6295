"""How often the 95 % interval of an RMSE holds the true one, in seeded simulation."""

import sys

import numpy as np

from tests.error_models import MODELS, coverage

ROUNDS = 2000
SIZES = 10, 20, 30, 60, 120
LEAST_PERCENT = 92


def main():
    seed = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else ROUNDS
    print(f"{'Per cent covered (upper / lower end), by points':52}", *(f"{n:>12}" for n in SIZES))
    least = 100
    for name, model in MODELS.items():
        found = [coverage(model, n, rounds, np.random.default_rng([seed, n])) for n in SIZES]
        print(f"{name:52}", *(f"{percent:5.1f} ({width:4.2f})" for percent, width in found))
        least = min(least, *(percent for percent, _ in found[1:]))
    sys.exit(least < LEAST_PERCENT)


if __name__ == "__main__":
    main()

"""How often the checks on response files raise a doubt, on simulated answers: python -m benchmarks.doubts [FILES]"""

import sys

import numpy as np

import rdif

GROUPS, ITEMS = 3, 8


def simulate(random, n, categories=4, slopes=(0.8, 2.0), style=0.0, keyed=0.0):
    """Graded answers from 1 up. `style` is the spread of people's liking for extreme answers."""
    trait = random.normal(size=GROUPS * n) + np.repeat(random.normal(0, 0.5, GROUPS), n)
    spacing = np.exp(random.normal(0, style, GROUPS * n))[:, None]
    table = []
    for _ in range(ITEMS):
        latent = random.uniform(*slopes) * trait + random.normal(0, 0.7) + random.logistic(size=len(trait))
        answers = (latent[:, None] > np.linspace(-2, 2, categories - 1) * spacing).sum(axis=1)
        table.append(1 + (categories - 1 - answers if random.random() < keyed else answers))
    return np.column_stack(table)


def with_dont_know(random, table, items=ITEMS, habit=0.0):
    """Give the next code to 8% of the answers. With a `habit`, the same people tend to give it."""
    liking = habit * random.normal(size=(len(table), 1)) + random.normal(size=(len(table), items))
    table[:, :items][liking > 1.4 * np.hypot(habit, 1)] = table.max() + 1
    return table


def shuffled(random, table):
    codes = np.arange(1, table.max() + 1)
    while (np.abs(np.diff(order := random.permutation(codes))) == 1).all():
        pass
    return order[table - 1]


SOUND = {
    "ordinary items": lambda random, n: simulate(random, n),
    "weak items (slopes 0 to 0.5)": lambda random, n: simulate(random, n, slopes=(0, 0.5)),
    "weak and strong items, half reverse-keyed": lambda random, n: simulate(
        random, n, 5, (0, 2.5), keyed=0.5
    ),
    "three answers": lambda random, n: simulate(random, n, 3),
    "seven answers": lambda random, n: simulate(random, n, 7),
    "a liking for extreme answers": lambda random, n: simulate(random, n, 5, style=0.5),
    "the same, with weak items": lambda random, n: simulate(random, n, 5, (0.3, 0.9), style=0.5),
}
FAULTY = {
    "don't know as the top code": lambda random, n: with_dont_know(random, simulate(random, n)),
    "the same, from the same people": lambda random, n: with_dont_know(
        random, simulate(random, n), habit=1.5
    ),
    "the same, in one item": lambda random, n: with_dont_know(random, simulate(random, n), items=1),
    "yes, no and unsure": lambda random, n: with_dont_know(random, 1 + (simulate(random, n) <= 2)),
    "shuffled codes": lambda random, n: shuffled(random, simulate(random, n)),
    "shuffled codes, half reverse-keyed": lambda random, n: shuffled(
        random, simulate(random, n, 5, keyed=0.5)
    ),
}


def doubts_of(table):
    columns = {"country": np.repeat(list("ABC"), len(table) // GROUPS)}
    columns |= {f"q{number}": answers for number, answers in enumerate(table.T, start=1)}
    return [doubt for doubt in rdif.inspect(columns, group="country").doubts if doubt["level"] != "note"]


if __name__ == "__main__":
    files, sizes = int(sys.argv[1]) if len(sys.argv) > 1 else 100, (30, 100, 400, 2_000)
    print(f"Files that an analysis stops, of {files}, for groups of {sizes}")
    for name, make in (SOUND | FAULTY).items():
        random = np.random.default_rng(1)
        print(name, [sum(bool(doubts_of(make(random, n))) for _ in range(files)) for n in sizes], flush=True)

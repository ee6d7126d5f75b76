"""What a user of another miner would run. Each function prints a count."""

import sys


def baskets(path: str) -> list[list[str]]:
    with open(path) as file:
        if path.endswith(".csv"):
            return [[name.strip() for name in line.split(",")] for line in file]
        return [line.split() for line in file]


def pyfim(algorithm: str, path: str, count: str, target: str) -> None:
    """Counts only: the pattern spectrum is pyfim's way not to build the itemsets."""
    import fim

    spectrum = getattr(fim, algorithm)(
        baskets(path), target=target[0], supp=-int(count), report="#"
    )
    print(round(sum(spectrum.values())))


def pyfim_filtered(path: str, count: str, kind: str, prices_path: str) -> None:
    import fim

    with open(prices_path) as file:
        price = {name: int(value) for name, value in (line.split(",") for line in list(file)[1:])}
    found = fim.fpgrowth(baskets(path), target="s", supp=-int(count), report="a")
    if kind == "size":
        print(sum(len(items) <= 3 for items, _ in found))
    elif kind == "cost":
        print(sum(sum(map(price.__getitem__, items)) <= 150 for items, _ in found))
    else:
        print(
            sum(
                ("0" in x or "5" in x) and "13" in x and "20" not in x and "22" not in x
                for x, _ in found
            )
        )


def split_and_number(path: str) -> None:
    with open(path) as file:
        rows = [line.split() for line in file]
    number: dict[str, int] = {}
    print(len([[number.setdefault(item, len(number)) for item in row] for row in rows]))


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])

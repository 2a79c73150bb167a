"""Loads factorset's files as docs/interop.md says, and checks them against nested loops."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd  # type: ignore[import-untyped]


def factorset(*arguments: object) -> bytes:
    return subprocess.run(["factorset", *map(str, arguments)], check=True, stdout=subprocess.PIPE).stdout


def main(folder: Path) -> None:
    for n in (0, 43, 600):
        falling = range(n // 6, -1, -1)
        expected = [
            [a, b, rest // 20] for a in falling for b in falling if (rest := n - 6 * a - 9 * b) >= 0 and rest % 20 == 0
        ]
        for name in ("z.npy", "z.csv", "z.json"):
            factorset("list", n, 6, 9, 20, "-o", folder / name)
        for array in (
            np.load(folder / "z.npy"),
            np.load(io.BytesIO(factorset("list", n, 6, 9, 20, "--format", "npy"))),
        ):
            assert array.shape == (len(expected), 3) and array.dtype == np.int64 and array.tolist() == expected
        table = pd.read_csv(folder / "z.csv")
        assert list(table.columns) == ["a1", "a2", "a3"] and table.to_numpy().tolist() == expected
        assert json.loads((folder / "z.json").read_text()) == expected
    assert np.loadtxt(folder / "z.csv", dtype=np.int64, delimiter=",", skiprows=1, ndmin=2).tolist() == expected
    assert np.load(folder / "z.npy", mmap_mode="r").tolist() == expected

    factorset("list", 2**64 - 1, 1, 2**64 - 1, "-o", folder / "z.npy")
    assert np.load(folder / "z.npy").tolist() == [[2**64 - 1, 0], [0, 1]]
    factorset("invariants", "59..60", 6, 9, 20, "-o", folder / "i.jsonl")
    assert pd.read_json(folder / "i.jsonl", lines=True)["delta"].tolist() == [[1], [1, 4]]
    factorset("invariants", "59..60", 6, 9, 20, "-o", folder / "i.csv")
    assert pd.read_csv(folder / "i.csv")["delta"].map(json.loads).tolist() == [[1], [1, 4]]
    print("NumPy and pandas: every file loads")


if __name__ == "__main__":
    main(Path(sys.argv[1]))

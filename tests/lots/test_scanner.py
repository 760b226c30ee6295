import json

import numpy as np
import pytest

GRID = 20.0 * np.array(list(np.ndindex(10, 10)))
CHESS = np.where((GRID.sum(axis=1) / 20) % 2, 1, -1)[:, None] * [1, 0]


def failures(orthoqc, path, option, header, rows, *more):
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    done = orthoqc("scanner", option, path, *more, "--json")
    found = {f["subject"] for f in json.loads(done.stdout)["findings"] if f["status"] != "pass"}
    assert done.exit_code == bool(found)
    return found


@pytest.mark.parametrize(
    ("errors_um", "failed"),
    [
        (4.9 * CHESS, set()),
        (5.1 * CHESS, {"RMS"}),
        (17 * CHESS * (np.arange(100) % 17 == 3)[:, None], {"residuals"}),
        (CHESS + 8 * ((GRID - 90) / 90) ** 2, {"pattern"}),
    ],
)
def test_the_grid(orthoqc, tmp_path, errors_um, failed):
    pixels = (GRID + errors_um / 1000) @ [[50, 0.3], [-0.2, 49]] + 100
    rows = np.column_stack([GRID, pixels])
    assert failures(orthoqc, tmp_path / "g.csv", "--grid", "x,y,column,row", rows) == failed


@pytest.mark.parametrize(
    ("darkest", "tolerance", "failed"), [(1.6, 1, set()), (1.4, 1, {"range"}), (2, 0.9, {"noise"})]
)
def test_the_step_tablet(orthoqc, tmp_path, darkest, tolerance, failed):
    density = np.arange(0, 2.5, 0.2)
    rows = np.column_stack([density, 250 - 100 * np.minimum(density, darkest), np.ones(13)])
    arguments = "--tablet", "density,mean,noise", rows, "--noise-tolerance", tolerance
    assert failures(orthoqc, tmp_path / "t.csv", *arguments) == failed


@pytest.mark.parametrize(
    ("option", "table", "cause"),
    [
        ("--grid", "x,y,column,row\n" + "".join(f"0,0,{i},{i * i}\n" for i in range(9)), "five"),
        ("--grid", "x[px],y,column,row\n1,2,3,4\n", "must be in"),
        ("--tablet", "density,mean,noise\n0,250,1\n2,10,1\n", "5 steps"),
        ("--tablet", "density,mean,noise\n0,250,1\n#DIV/0!,10,1\n", "line 3"),
    ],
)
def test_an_impossible_table_gets_no_verdict(orthoqc, tmp_path, option, table, cause):
    (path := tmp_path / "table.csv").write_text(table)
    done = orthoqc("scanner", option, path)
    assert (done.exit_code, cause in done.output) == (2, True)

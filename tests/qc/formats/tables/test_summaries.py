import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qc
from qc.formats.checkpoints import read_checkpoints
from qc.formats.ground_control import read_control
from qc.formats.orientation import read_orientation
from tests.surveys import POINTS, assert_read, lines, rows, written, xlsx

RESIDUALS = np.array([point[4:] for point in POINTS])
TABLE = "id;dx;dy\n" + lines("{id};{dx};{dy}")
NAMES = ("Kirke", "Bro", "Max", "Skole", "Havn", "Mølle")
NAMED = "id;dx;dy\n" + "".join(f"{n};{x};{y}\n" for n, (x, y) in zip(NAMES, RESIDUALS, strict=True))
FIGURES = {
    "mean": lambda values: values.mean(axis=0),
    "deviation": lambda values: values.std(axis=0, ddof=1),
    "rms": lambda values: np.sqrt((values**2).mean(axis=0)),
    "median": lambda values: np.median(values, axis=0),
    "largest": lambda values: values.max(axis=0),
    "largest size": lambda values: np.abs(values).max(axis=0),
    "sum": lambda values: values.sum(axis=0),
    "count": lambda values: (len(values),) * 2,
}


def figure(label, name, values=RESIDUALS):
    return ";".join([label, *(f"{value:.3f}" for value in FIGURES[name](values))]) + "\n"


def ids(tmp_path, text):
    return [row.id for row in read_checkpoints(written(tmp_path, text)).rows]


@pytest.mark.parametrize("name", FIGURES)
@pytest.mark.parametrize("label", ["Vidurkis", "Среднее", "平均", ""])
def test_a_figure_below_the_points_is_no_point_in_any_language(tmp_path, name, label):
    notes = assert_read(written(tmp_path, TABLE + figure(label, name)))
    assert "line 8" in notes


@pytest.mark.parametrize(
    "text",
    [
        TABLE + "\n" + "".join(figure(f"Wert {name[::-1]}", name) for name in FIGURES),
        TABLE + figure("Keskmine", "mean") + "Piirmäär;0.5;0.5\nCE90;0.9;0.9\n95 %;0.7;\n",
        TABLE + "\nMean;0.2;0.1\n",
        TABLE + "\n;dx;dy\n" + figure("Átlag", "mean"),
        TABLE + "\nRadial;0.35\nMeasured in April, with GNSS\n",
        TABLE.replace("dy\n", "dy\n" + figure("Średnia", "mean")),
        TABLE.replace("204;", figure("Sub", "mean", RESIDUALS[:3]) + "\nSouth\n204;")
        + figure("Sub", "mean", RESIDUALS[3:])
        + figure("Everything", "rms"),
        "dx;dy\n" + lines("{dx};{dy}") + figure("", "mean")[1:],
        "Taškas;dx;dy\n" + lines("{id};{dx};{dy}") + figure("Vidurkis", "mean"),
        TABLE + figure("7", "mean").replace("7;", "Moy. 2026;", 1),
        NAMED + figure("Vidējais", "mean"),
        NAMED + figure("Vidējais", "mean") + figure("Lielākais", "largest"),
        NAMED + "\n" + figure("Lielākais", "largest"),
        lines("{id};{dx};{dy}") + figure("Meðaltal", "mean"),
        TABLE + "Moy.;0.1;0.1\n",
        TABLE + "P95;0.41;0.36\n",
        NAMED + "Śr.;0.1;0.1\n",
        NAMED + figure("Största", "largest size"),
        NAMED.replace("dy\n", "dy\n" + figure("Mean", "mean") + figure("RMS", "rms")),
    ],
)
def test_blocks_of_figures_wherever_they_stand(tmp_path, text):
    assert_read(written(tmp_path, text))


def test_a_mean_of_positions_and_figures_beside_the_points(tmp_path):
    cells = [["id", "E", "N", "ortho E", "ortho N"], *rows("id", "e", "n", "oe", "on")]
    cells.append(["Mittel", *np.array(rows("e", "n", "oe", "on")).mean(axis=0)])
    cells[2] += [None, "RMSE", 0.35]
    assert_read(xlsx(tmp_path / "a.xlsx", {"A": cells}))


@pytest.mark.parametrize(
    ("text", "last"),
    [
        (TABLE + figure("207", "mean"), "207"),
        (TABLE + "\n" + figure("207", "largest"), "207"),
        (TABLE + "Kirke;1.5;-2.25\n", "Kirke"),
        (TABLE + "Kirke;1;1\n", "Kirke"),
        (TABLE + "Middelfart;1.5;-2.25\n", "Middelfart"),
        (TABLE.replace("dy\n", "dy;feature\n") + "Bro;1.5;-2.25;standard manhole\n", "Bro"),
        (TABLE + figure("Mean", "mean") + "B1;0.9;0.8\nB2;0.7;0.6\n", "B2"),
        (NAMED, "Mølle"),
        (TABLE + figure("Mean", "mean") + "K21;2.5;1.9\n", "K21"),
        (TABLE + figure("Mean", "mean") + "206a;2.5;1.9\n", "206a"),
        ("dx;dy\n" + "0.3;0.4\n-0.3;0.4\n0.3;-0.4\n" * 3 + "0.3;0.4\n", "row 10"),
    ],
)
def test_a_point_stays_a_point_though_it_resembles_a_summary(tmp_path, text, last):
    assert ids(tmp_path, text)[-1] == last


def test_a_point_called_like_a_figure_is_counted_and_named(tmp_path):
    assert "'Max', is counted" in assert_read(written(tmp_path, NAMED))


@pytest.mark.parametrize(
    "text",
    [
        TABLE + "\nVidurkis;0.2;0.1\n",
        TABLE + "Kirke;1.5;x\n",
        TABLE + figure("Mean", "mean") + "Ekstra;2.5;1.9\n",
        NAMED + "Sum;2.5;-1.5\n",
        "id;E;N;dx;dy\n" + lines("{id};{e};{n};{dx};{dy}") + "Ny;;;2.5;1.9\n",
    ],
)
def test_a_row_that_may_be_either_is_an_error(tmp_path, text):
    with pytest.raises(qc.InputError, match=r"line [89]"):
        ids(tmp_path, text)


def test_a_mean_cannot_turn_a_rejection_into_an_acceptance(orthoqc, tmp_path):
    signs = [(1, 1), (-1, 1), (1, -1), (-1, -1)] * 5
    points = "".join(f"P{n};{0.43 * x};{0.435 * y}\n" for n, (x, y) in enumerate(signs))
    path = written(tmp_path, f"id;dx;dy\n{points}\nMiddelværdi;0.00;0.00\n")
    assert orthoqc("accuracy", path, "--spec", "orto2").exit_code == 1


def test_control_and_poses_have_summaries_too(tmp_path):
    mean = np.array(rows("e", "n", "h")).mean(axis=0)
    text = (
        "id,E,N,H\n" + lines("{id},{e},{n},{h}") + "Keskmine,{:.2f},{:.2f},{:.2f}\n".format(*mean)
    )
    assert len(read_control(written(tmp_path, text))) == 6
    text = text.replace("\n", ",0,0,9\n").replace("H,0,0,9", "H,omega,phi,kappa")
    assert len(read_orientation(written(tmp_path, text)).poses) == 6


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(4, 40), st.sampled_from(list(FIGURES)), st.booleans())
def test_any_points_keep_their_number_under_any_figure(tmp_path_factory, seed, count, name, gap):
    values = np.random.default_rng(seed).normal(0.1, 0.3, (count, 2)).round(3)
    text = "id;dx;dy\n" + "".join(f"P{n};{x};{y}\n" for n, (x, y) in enumerate(values))
    folder = tmp_path_factory.getbasetemp()
    assert len(ids(folder, text)) == count
    assert len(ids(folder, text + "\n" * gap + figure("Qwerty", name, values))) == count

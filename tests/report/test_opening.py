import pytest

from smrun.report.tables.row_ranges import rows_in_words
from support.cli import smrun_cli
from support.experiments import TWO_INSTANCES, run, write

A = "[[solvers]]\nalgo = 'a'"
TAGS = [{"a": 10 * g, "b": 20, "g": g} for g in range(1, 6)]


def table(folder, number, published, *keys, noise="none", metric="objective"):
    rows = (f"{g},{value}" for g, value in enumerate(published, start=1))
    write(folder, f"{number}.csv", "g,value", *rows, "mean,30")
    head = f"[[tables]]\ntitle = 'Table {number}. Costs'\npublished = '{number}.csv'\nrows = 'g'"
    return "\n".join([head, f"metric = '{metric}'\nnoise = '{noise}'\nmargins = 'mean'", *keys])


def opening(result):
    return " ".join(result.stdout.split("\n\n")[1].split())


def test_it_says_what_agrees_what_does_not_and_why(experiment, tmp_path):
    tables = [
        table(tmp_path, 1, [1, 1, 1, 1, 1], metric="seconds"),
        table(tmp_path, 2, [10, 20, 30, 40, 50]),
        table(tmp_path, 3, [10, 20, 30, 41, 51], "cause = 'The paper rounds up.'"),
        table(tmp_path, 4, [1, 2, 3, 4, 5], "cause = 'Smith erred.'\ndeliberate = true"),
    ]
    result = experiment(TAGS, A, *tables, options=())
    assert opening(result) == (
        "The paper is reproduced on the whole: 8 of 10 values agree, 8 to the last printed digit. "
        "Table 2 is exact; Table 3 is exact for g up to 3. "
        "Table 3 differs in 2 values (the paper rounds up); "
        "Table 4 differs by design (Smith erred)."
    )
    titles = [line[:7] for line in result.stdout.splitlines() if line.endswith(". Costs")]
    assert titles == ["Table 2", "Table 3", "Table 4", "Table 1"]
    assert "reproduced" not in smrun_cli("report", tmp_path / "out", "--table", 2).stdout


@pytest.mark.parametrize(
    ("published", "sentence"),
    [
        ([10, 20, 30, 40, 50], "is reproduced: 5 of 5 values agree"),
        ([10, 20, 30, 40, 50, 60], "5 to the last printed digit, and 1 more not judged."),
        ([10, 20, 30, 40, 50, *range(6)], "As far as this run shows, the paper is reproduced"),
        ([10, 2, 3, 4, 5], "1 of 5 values agrees"),
        ([10, 20, 3, 4, 5], "is reproduced in part: 2 of 5"),
        ([1, 2, 3, 4, 5], "is not reproduced: 0 of 5 values agree. Table 1 differs in 5 values"),
    ],
)
def test_the_wording_follows_the_counts(experiment, tmp_path, published, sentence):
    assert sentence in opening(experiment(TAGS, A, table(tmp_path, 1, published), options=()))


def test_a_quick_run_says_that_it_cannot_judge(experiment, tmp_path):
    noisy = table(tmp_path, 1, [11, 21, 31, 41, 51], noise="instances")
    assert opening(experiment(TAGS, A, noisy, options=["--quick"])).startswith(
        "A quick run cannot show whether the paper is reproduced: it has enough runs to judge 0 of"
    )


def test_cells_that_could_not_have_differed_show_no_agreement(experiment, tmp_path):
    exact = table(tmp_path, 1, [10, 20, 30, 40, 50])
    with_one_seed = table(tmp_path, 2, [10, 20, 30, 40, 99], noise="seeds")
    result = experiment(TAGS, A, exact, with_one_seed, options=())
    assert opening(result) == (
        "The paper is reproduced on the whole: 5 of 5 values agree, 5 to the last printed digit, "
        "and 5 more not judged. Table 1 is exact."
    )
    assert "Too few runs to estimate the noise of 1 of 5 cells" in result.stdout


def test_without_a_paper_it_compares_the_solvers(experiment):
    assert opening(experiment(TAGS, "[[solvers]]\nalgo = ['a', 'b']", options=())) == (
        "The optimum is proven for 0 of 5 instances. "
        "The best cost found is reached by b in 4 of 5 runs and a in 2 of 5 runs."
    )


def test_a_deliberate_difference_needs_its_cause(experiment, tmp_path):
    result = experiment(TAGS, A, table(tmp_path, 1, [1], "deliberate = true"))
    assert "deliberate needs published, and a cause" in result.stderr


@pytest.mark.parametrize(
    ("chosen", "words"),
    [
        ("L10 H10 L20 H20", "for n up to 20"),
        ("L20 H20 L50 H50", "for n from 20 to 50"),
        ("L10 H10 L50 H50", "for n = 10 and 50"),
        ("L10 L20 L50", "for kind = L"),
        ("H20", "for kind = H, n = 20"),
        ("L10 H20", "in 2 of 6 rows"),
    ],
)
def test_rows_are_named_only_by_what_holds_for_exactly_them(chosen, words):
    rows = [(kind, n) for kind in "LH" for n in ("10", "20", "50")]
    assert rows_in_words(["kind", "n"], rows, {(r[0], r[1:]) for r in chosen.split()}) == words


def test_with_best_known_values_it_counts_those_that_are_reached(tmp_path):
    # The optimum of the first is 1936, and that of the second is above 1.
    write(tmp_path, "best.csv", "instance,value", "sch10/k1/h0.2,1936", "sch10/k2/h0.2,1")
    sections = (
        "[experiment]\nbest_known = 'best.csv'",
        TWO_INSTANCES,
        "[[solvers]]\nalgo = 'exact'",
    )
    assert opening(run(write(tmp_path, "c.toml", *sections))) == (
        "The optimum is proven for 2 of 2 instances. "
        "The published value is reached by exact in 1 of 2 runs."
    )


def test_it_says_if_no_instance_has_a_best_known_value(tmp_path):
    write(tmp_path, "best.csv", "instance,value", "another,1")
    write(tmp_path, "jobs.csv", "p,d,w", "1,2,3")
    sections = "[experiment]\nbest_known = 'best.csv'", "[[instances]]\nfiles = 'jobs.csv'"
    config = write(tmp_path, "c.toml", *sections, "[[solvers]]\nalgo = 'exact'")
    assert opening(run(config)).endswith("names none of the instances.")


def test_a_tables_id_is_named_as_it_is(experiment, tmp_path):
    declared = table(tmp_path, 1, [10, 20, 30, 40, 50], "id = 'small, hard'")
    result = experiment(TAGS, A, declared.replace("Table 1. Costs", "Costs"), options=())
    assert opening(result).endswith("Table small, hard is exact.")


def test_an_equal_row_without_spread_belongs_to_the_rows_that_agree(experiment, tmp_path):
    costs = {1: (10, 10), 2: (1999, 2001), 3: (2999, 3001)}
    tags = [{"a": cost, "g": g} for g, pair in costs.items() for cost in pair * 3]
    declared = table(tmp_path, 1, [10, 2000, 5000], noise="instances")
    assert "Table 1 is exact for g up to 2" in opening(experiment(tags, A, declared, options=()))

import io
from html.parser import HTMLParser

import pytest

from smrun.report.figures import comparing, save_figure
from smrun.report.figures.fitting import fitted_to_page
from smrun.report.figures.lines import lines
from smrun.report.figures.ranks import critical_difference, similar_groups
from smrun.report.latex.widths import Widths
from smrun.report.results import load_results
from smrun.report.tables.rank_tests import Ranking
from smrun.runner.config.report_specs import FigureSpec
from support.cli import smrun_cli
from support.experiments import write

A_AND_B = "[[solvers]]\nalgo = ['a', 'b']"
TAGS = [{"a": a, "b": 100, "g": g} for g, a in enumerate((100, 110, 150, 80), start=1)]
NAME = "<script>$x^$ & _y"


@pytest.fixture
def results(experiment, tmp_path):
    experiment(TAGS, A_AND_B)
    return load_results(tmp_path / "out")


def test_lines_show_the_tables_numbers(results):
    a, b = lines(results, FigureSpec(x="g", metric="objective")).axes[0].lines
    assert a.get_xydata().tolist() == [[1, 100], [2, 110], [3, 150], [4, 80]]
    assert b.get_ydata().tolist() == [100] * 4


def test_ticks_whose_labels_would_collide_are_left_out(experiment, tmp_path):
    experiment([{"a": 1, "g": g} for g in (20, 21, 100, 1000)], "[[solvers]]\nalgo = 'a'")
    figure = lines(load_results(tmp_path / "out"), FigureSpec(x="g", log=["x"]))
    assert figure.axes[0].get_xticks().tolist() == [20, 100, 1000]


def test_a_profile_is_the_share_of_instances_within_each_margin(results):
    a, b = comparing.profile(results, FigureSpec(kind="profile")).axes[0].lines
    assert dict(a.get_xydata().tolist()) == {0: 50, 10: 75, 50: 100, 60: 100}
    assert dict(b.get_xydata().tolist()) == {0: 75, 25: 100, 60: 100}


@pytest.mark.parametrize(("metric", "share"), [("time_to_target", 25), ("difference", 50)])
def test_a_seed_that_falls_short_lowers_the_profile(experiment, tmp_path, metric, share):
    # Only seed 0 on the first instance reaches the best cost, which is 0 there.
    solvers = "[[solvers]]\nalgo = ['noisy', 'b']\nseeds = [0, 1]"
    experiment([{"noisy": 0, "b": 0}, {"noisy": 5, "b": 4}], solvers)
    spec = FigureSpec(kind="profile", metric=metric)
    axes = comparing.profile(load_results(tmp_path / "out"), spec).axes[0]
    assert [line.get_ydata()[-1] for line in axes.lines] == [share, 100]
    assert (axes.get_xscale() == "log") == (metric == "time_to_target")


def test_a_solver_keeps_its_colour_in_every_figure(results):
    _, among_all = comparing.profile(results, FigureSpec(kind="profile")).axes[0].lines
    only_b = FigureSpec(x="g", solvers=["b"])
    for draw in (lines, comparing.profile, comparing.convergence):
        assert draw(results, only_b).axes[0].lines[0].get_color() == among_all.get_color()


@pytest.mark.parametrize(
    "kind", ["lines", "profile", "box", "lsd", "regression", "critical-difference"]
)
def test_a_figure_without_values_says_so(results, kind):
    spec = FigureSpec(kind=kind, reference="published", x="g", factors=["g"], log=["x", "y"])
    picture = io.BytesIO()
    save_figure(results, spec, picture, "svg")
    assert (b"Too few runs" in picture.getvalue()) == (kind != "profile")  # which shows 0%


def test_convergence_ends_at_the_final_gaps(results):
    _, b = comparing.convergence(results, FigureSpec(kind="convergence")).axes[0].lines
    assert (b.get_ydata()[0], b.get_ydata()[-1]) == (100, 20 / 4)


@pytest.mark.parametrize(
    ("format", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_any_experiment_gets_the_general_figures(results, format, start):
    assert smrun_cli("report", results.folder, "--figures", format).exit_code == 0
    files = sorted((results.folder / "figures").glob("[!.]*"))
    assert [f.stem for f in files] == ["box", "convergence", "profile", "time-profile", "time"]
    assert all(file.read_bytes().startswith(start) for file in files)


def test_the_page_is_self_contained_and_users_text_stays_text(experiment, tmp_path):
    write(tmp_path, "p.csv", "g,value\n2,111.5")
    sections = [f"[[solvers]]\nalgo = 'a'\nlabel = '{NAME}'"]
    sections.append("[[tables]]\nmetric = 'objective'\nrows = 'g'\ndigits = 1\npublished = 'p.csv'")
    for kind in ("lines", "profile", "convergence", "box", "lsd", "regression"):
        keys = f"kind = '{kind}'\ntitle = '{NAME}'\nmetric = 'objective'\nx = 'g'\nfactors = 'g'"
        sections.append(f"[[figures]]\n{keys}")
    experiment(TAGS, *sections)
    tags, texts = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = texts.append
    parser.feed(smrun_cli("report", tmp_path / "out", "--format", "html").stdout)

    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert [a["src"][:5] for tag, a in tags if tag == "img"] == ["data:"] * 6
    assert NAME in texts
    assert texts[texts.index("111.5") - 1 :][:3] == ["110.0", "111.5", "-1.5"]


def test_published_values_are_drawn_beside_ours_in_the_figures_unit(experiment, tmp_path):
    write(tmp_path, "p.csv", "g,a\n1,1010\n2,1120")
    table = "[[tables]]\nmetric = 'objective'\nfactor = 10\nrows = 'g'\npublished = 'p.csv'"
    experiment(TAGS, A_AND_B, table)
    spec = FigureSpec(x="g", metric="objective", published=["1"])
    _, published, _ = lines(load_results(tmp_path / "out"), spec).axes[0].lines
    assert published.get_xydata().tolist() == [[1, 101], [2, 112]]


def test_bars_join_the_ranks_within_the_critical_difference():
    ranking = Ranking({"a": 1.0, "b": 1.8, "c": 2.5, "d": 2.7, "e": 5.0}, 9, 0, 0, 1.0)
    assert similar_groups(ranking) == [(1.0, 1.8), (1.8, 2.7)]


def test_only_our_own_stale_figures_are_removed(experiment, tmp_path):
    def report(ids, format):
        experiment(TAGS, A_AND_B, *(f"[[figures]]\nid = '{name}'\nx = 'g'" for name in ids))
        smrun_cli("report", tmp_path / "out", "--figures", format)
        return {file.name for file in folder.glob("[!.]*")}

    folder = tmp_path / "out/figures"
    report(["kept", "stale", "edited"], "svg")
    write(folder, "edited.svg", "<svg/>")
    write(folder, "mine.svg", "<svg/>")
    assert report(["kept"], "pdf") == {"kept.pdf", "kept.svg", "edited.svg", "mine.svg"}


def test_a_pdf_has_truetype_fonts_which_publishers_accept(results):
    save_figure(results, FigureSpec(x="g"), picture := io.BytesIO(), "pdf")
    assert b"/FontFile2" in picture.getvalue()
    assert b"/Type3" not in picture.getvalue()


@pytest.mark.parametrize(("panels", "points"), [([], 252), (["g"], 516)])
def test_a_figure_for_a_page_has_its_width_and_all_its_text_within_it(results, panels, points):
    spec = FigureSpec(x="a", panels=panels, label="a long label that no single line can hold " * 2)
    figure = fitted_to_page(lambda: lines(results, spec), Widths(252, 516))
    assert figure.get_figwidth() * 72.27 == pytest.approx(points)
    drawn = figure.get_tightbbox()
    assert figure.bbox_inches.contains(*drawn.min) and figure.bbox_inches.contains(*drawn.max)
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["a", "b"]


@pytest.mark.filterwarnings("ignore:constrained_layout not applied")
def test_a_figure_whose_names_fill_a_column_takes_the_page(experiment, tmp_path):
    experiment(TAGS, *(f"[[solvers]]\nalgo = '{s}'\nlabel = '{s * 25}'" for s in "ab"))
    results, spec = load_results(tmp_path / "out"), FigureSpec(kind="critical-difference")
    figure = fitted_to_page(lambda: critical_difference(results, spec), Widths(252, 516))
    assert figure.get_figwidth() * 72.27 == pytest.approx(516)


def test_the_width_of_a_report_applies_to_its_figures(results, tmp_path):
    smrun_cli("report", tmp_path / "out", "--figures=svg", "--width=3in")
    pictures = list((tmp_path / "out/figures").glob("*.svg"))
    assert pictures and all('width="216pt"' in path.read_text("utf-8") for path in pictures)

import io
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import smrun
from cli.small_files import WEEK
from smrun.core.checker import check
from smrun.core.records import from_record
from smrun.core.result import Result, Status, Stop
from smrun.core.schedule import Schedule
from smrun.report.figures.gantt import draw_gantt, save_gantt
from smrun.report.figures.gantt.ticks import ticks
from support.samples import problems_with, sample


def result_of(instance, schedule=None):
    schedule = schedule or Schedule.back_to_back(instance, range(instance.n))
    fixed = {"algo": "given", "params": {}, "seed": 0, "stop": Stop.FINISHED}
    cost = instance.user_cost(check(instance, schedule).cost)
    return Result(
        instance=instance, status=Status.FEASIBLE, objective=cost, solution=schedule, **fixed
    )


def legend(figure):
    return [text.get_text() for text in figure.subfigs[0].legends[0].get_texts()]


def test_bars_and_legend_follow_the_schedule_in_the_users_units():
    jobs = [{"p": 1.5, "d": 3}, {"p": 1, "d": 4, "r": 2}, {"p": 2, "d": 5}]
    instance = from_record({"problem": "et", "alpha": 1, "beta": 1, "jobs": jobs})
    figure = draw_gantt([result_of(instance, Schedule([0, 1, 2], [0, 30, 40]))])
    bars = {
        bar.get_label(): tuple(bar.get_paths()[0].get_extents().intervalx)
        for bar in figure.axes[0].collections
    }
    assert bars == {
        "early (1)": (0, 1.5),
        "on time (1)": (3, 4),
        "late (1)": (4, 6),
        "idle": (1.5, 3),
    }
    assert legend(figure)[-2:] == ["release date", "due date"]


@pytest.mark.parametrize("n", [1, 1000])
@pytest.mark.parametrize("problem", problems_with("exact"))
def test_the_legend_accounts_for_every_job(problem, n):
    labels = legend(draw_gantt([result_of(sample(problem, n))]))
    counts = [label.partition("(")[2].rstrip(")").replace(",", "") for label in labels]
    assert sum(int(count) for count in counts if count) == n


def test_names_stay_text():
    names = ["$\\nonsense$", "<b>&", "_hidden"]
    instance = replace(sample("cdd", 3), name="$x^$", job_names=names)
    stream = io.BytesIO()
    save_gantt([result_of(instance)], stream, "svg")
    texts = [text.strip() for text in ElementTree.fromstring(stream.getvalue()).itertext()]
    assert set(names) <= set(texts)
    assert any(text.startswith("$x^$") for text in texts)
    # A figure that the user saves is drawn outside our style, and must not parse them either.
    result_of(instance).plot().savefig(stream := io.BytesIO(), format="png", dpi=30)
    assert stream.getvalue().startswith(b"\x89PNG")


def test_a_far_due_date_does_not_squash_the_schedule():
    jobs = [{"p": 5, "d": 5}, {"p": 5, "d": 10**9}]
    instance = from_record({"problem": "et", "beta": 1, "jobs": jobs})
    assert draw_gantt([result_of(instance)]).axes[1].get_xlim()[1] < 11


def test_setups_deadlines_dates_and_a_job_of_length_zero_are_drawn():
    figure = smrun.solve(replace(from_record(WEEK), job_names=list("ABCD")), "edd").plot()
    strip, lanes = figure.axes
    spans = {
        bars.get_label(): [tuple(path.get_extents().intervalx) for path in bars.get_paths()]
        for bars in strip.collections
    }
    assert spans["set-up"] == [(0, 1), (8, 12), (22, 24)]
    assert spans["idle"] == [(15, 22)]
    assert [(15, 15)] in spans.values()
    assert legend(figure)[-3:] == ["release date", "due date", "deadline"]
    assert "objective 7 (total tardiness)" in strip.get_title("left")
    days = {tick.get_position()[0]: tick.get_text() for tick in lanes.get_xticklabels()}
    assert days.items() >= {4: "Thu\n12 Mar", 12: "Fri\n13 Mar", 20: "Mon\n16 Mar"}.items()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_result_without_a_schedule_cannot_be_drawn_and_says_why():
    jobs = [{"p": 5, "deadline": 3}]
    result = smrun.solve(from_record({"problem": "general", "objective": "makespan", "jobs": jobs}))
    with pytest.raises(smrun.InputError, match=r"no schedule to draw: .*conflicting jobs: 1"):
        result.plot()


@pytest.mark.parametrize("hours", ["Mon-Sun", "Mon-Fri 08:00-12:00,13:00-17:00", "Sun 22:00-06:00"])
@pytest.mark.parametrize("last", [0.2, 9, 100, 3000, 200_000])
def test_date_ticks_are_few_and_apart(hours, last):
    week = from_record({**WEEK, "calendar": {**WEEK["calendar"], "work_hours": hours}})
    times = [tick.time for tick in ticks(week, -last / 70, last, 10) if tick.label]
    assert 2 <= len(times) <= 20
    assert min(later - earlier for earlier, later in pairwise(times)) >= last / 25


def test_families_closed_periods_and_the_names_of_150_jobs_are_shown():
    [paint] = smrun.generate("paint", n=150, variant="plain", k=1)
    calendar = {"start": "2026-05-11T06:00", "unit": "minutes", "closed": "2026-05-14"}
    result = result_of(replace(paint, calendar=calendar))
    figure = result.plot(colour_by="family")
    labels, lanes = legend(figure), figure.axes[1]
    assert [label[:2] for label in labels[:7]] == [f"F{k}" for k in range(1, 8)]
    assert "closed" in labels
    assert [(note.get_text(), note.xy[0]) for note in lanes.texts] == [("Thu 14 May", 66 * 60)]
    assert [name.get_text() for name in lanes.get_yticklabels()] == result.sequence
    with pytest.raises(smrun.InputError, match="no families"):
        result_of(sample("cdd", 3)).plot(colour_by="family")


def test_a_legend_with_long_names_stays_within_the_picture():
    jobs = [{"p": 2, "family": f"Traffic white, satin, batch {k}"} for k in range(10)]
    [instance] = smrun.read(jobs, objective="completion")
    figure = result_of(instance).plot(colour_by="family")
    figure.draw_without_rendering()
    box = figure.subfigs[0].legends[0].get_window_extent()
    assert 0 <= box.x0 < box.x1 <= figure.bbox.width

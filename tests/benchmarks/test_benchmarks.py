import pytest
from click.testing import CliRunner

from benchmarks import paper_tables, peer, scaling
from benchmarks.peer_runs import Score


@pytest.fixture
def run(reference):
    def invoke(module, arguments):
        done = CliRunner().invoke(module.main, [str(reference / "data" / "authors"), *arguments.split()])
        assert done.exit_code == 0, done.output
        return done.stdout

    return invoke


def test_paper_tables_put_the_published_figure_beside_ours(run):
    assert "| BAHSUYa | 3 | 5 (5) |" in run(paper_tables, "--table branching")


def test_figures_that_were_not_measured_are_marked_as_recorded(run):
    output = run(peer, "--part paper --case YILLAGb")
    assert "Peer (recorded)" in output
    assert "| YILLAGb | 4 (0.81) | 2.70 | 4 (" in output


def test_a_replay_is_labelled_as_simulated(run):
    output = run(scaling, "--part simulated --case BAHSUY --effort quick")
    assert "256 ranks, simulated" in output
    assert "| BAHSUY |" in output


def test_a_folder_without_the_cases_is_refused(tmp_path):
    done = CliRunner().invoke(peer.main, [str(tmp_path), "--part", "paper"])
    assert done.exit_code == 1
    assert "holds no demos_onePath" in done.stderr


@pytest.mark.parametrize(
    ("ours", "other", "slack", "expected"),
    [
        (Score(19, 1.5), Score(22, 0.1), 0, True),
        (Score(19, 0.82), Score(19, 0.82), 0, True),
        (Score(19, 0.83), Score(19, 0.82), 0, False),
        (Score(19, 0.40), Score(19, 0.35), 0.05, True),
        (Score(22, 0.0), Score(19, 1.0), 0.05, False),
        (Score(99, 1.0), None, 0, True),
        (None, None, 0, False),
    ],
)
def test_size_comes_before_nrmsd(ours, other, slack, expected):
    assert peer.as_good(ours, other, slack) is expected


@pytest.mark.parametrize(
    ("tasks", "ranks", "latency", "expected"),
    [
        ([1, 1, 1, 1], 2, 0, 2),
        ([3, 1, 1, 1], 2, 0, 3),
        ([1, 1, 1, 3], 2, 0, 4),
        ([1, 1, 1, 1], 2, 0.5, 2.5 + 1),
        ([1, 2], 16, 0.5, 2 + 4),
    ],
)
def test_replay(tasks, ranks, latency, expected):
    assert scaling.replay(scaling.Round(tasks, 0, 0), ranks, latency) == expected

import pytest


def test_counts(cli):
    assert cli("trees", 6, 6, 6, 6, 6).stdout == "107308800\n"


def test_lists_with_endpoints_numbered_from_one(cli):
    assert cli("trees", 1, 2, 1, "--list").stdout == "1-2 3-4\n1-3 2-4\n"


def test_lists_the_first_of_more_trees_than_could_ever_be_listed(cli):
    lines = cli("trees", *[3] * 20, "--list", "--limit", 4).stdout.splitlines()
    assert len(set(lines)) == 4
    assert all(len(line.split()) == 19 for line in lines)


@pytest.mark.parametrize("depth", [1, 2])
def test_chunks_add_up(cli, depth):
    rows = [line.split("\t") for line in cli("trees", *[3] * 5, "--chunks", depth).stdout.splitlines()]
    assert {len(links.split()) for links, _ in rows} == {depth}
    assert sum(int(count) for _, count in rows) == 174_960


@pytest.mark.parametrize("arguments", [["x"], [], [3, 3, "--list", "--chunks", 1], [5000, 2]])
def test_bad_arguments_get_one_line(cli, arguments):
    done = cli("trees", *arguments, check=False)
    assert done.returncode != 0
    assert len(done.stderr.splitlines()) == 1

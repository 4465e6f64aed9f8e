import pytest
from support import run

BAD_AND_EMPTY = {
    "a.ann": ("\nT1\tPlace four nine\tOban\n", ""),
    "a.csv": ("start,end\nfour,nine\n", "start,end\n"),
    "a-np.xml": ("<cesAna>\n<chunk/></cesAna>", "<cesAna/>"),
    "a.json": ('\n{"text": "Oban", "spans": [{"at": 0}]}', '{"text": "Oban", "spans": []}'),
}


@pytest.mark.parametrize("name", BAD_AND_EMPTY)
def test_a_layer_of_which_nothing_is_read_is_an_error_and_an_empty_one_is_none(tmp_path, name):
    bad, empty = BAD_AND_EMPTY[name]
    (tmp_path / "a.txt").write_text("Oban")
    (tmp_path / name).write_text(bad)
    result = run("merge", tmp_path / "a.txt", "-a", tmp_path / name)
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"{name}:2: nothing of layer" in result.stderr

    (tmp_path / name).write_text(empty)
    result = run("merge", tmp_path / "a.txt", "-a", tmp_path / name)
    assert (result.exit_code, result.stderr) == (0, "")

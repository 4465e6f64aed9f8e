import shutil
import subprocess
import sys

import pytest
from support import HARBOUR, ROOT, run

EXAMPLES = ROOT / "examples"


@pytest.mark.skipif(not shutil.which("xsltproc"), reason="xsltproc is not installed")
@pytest.mark.parametrize(
    ("stylesheet", "first_line"),
    [
        ("concordance.xsl", "left\tThe ferry left at dawn."),
        ("milestones.xsl", '<spans><hi rend="italic">dawn. Gulls</hi></spans>'),
    ],
)
def test_three_processors_give_one_result(stylesheet, first_line):
    path = EXAMPLES / stylesheet
    command = ["xsltproc", "--stringparam", "type", "VG", path, "-"]
    piped = subprocess.run(
        command, input=run("merge", HARBOUR).stdout_bytes, capture_output=True, check=True
    )
    options = ["merge", HARBOUR, "--xslt", path, "--param", "type=VG"]
    assert piped.stdout.decode().splitlines()[0] == first_line
    assert run(*options).stdout_bytes == piped.stdout
    assert run(*options, "--saxon").stdout_bytes.strip() == piped.stdout.strip()


@pytest.fixture
def version_3(tmp_path):
    path = tmp_path / "join.xsl"
    path.write_text(
        """<stylesheet version="3.0" xmlns="http://www.w3.org/1999/XSL/Transform">
        <output method="text"/><param name="joint"/>
        <variable name="verbs" select="(//*:VG)[position() le 2] ! upper-case(.)"/>
        <template match="/"><value-of select="string-join($verbs, $joint)"/></template>
        </stylesheet>"""
    )
    return path


def test_a_later_version_runs_in_saxon(version_3):
    assert (
        run("merge", HARBOUR, "--xslt", version_3, "--param", "joint=é").stdout == "LEFTéFOLLOWED"
    )


def test_a_missing_extra_gives_the_install_command(version_3, monkeypatch):
    from standoff.pipeline import xslt

    xslt._saxon.cache_clear()
    monkeypatch.setitem(sys.modules, "saxonche", None)
    result = run("merge", HARBOUR, "--xslt", version_3)
    assert result.exit_code == 1
    assert 'pip install ".[saxon]"' in result.stderr


def test_a_broken_stylesheet_is_named(tmp_path):
    path = tmp_path / "bad.xsl"
    path.write_text(EXAMPLES.joinpath("concordance.xsl").read_text().replace("//*[", "//*[["))
    result = run("merge", HARBOUR, "--xslt", path)
    assert result.exit_code == 1
    assert result.stdout == ""
    assert "bad.xsl" in result.stderr

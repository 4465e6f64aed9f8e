"""The real server, on a free port of this machine, over a folder that the tests make."""

import json
import re
import shutil
import subprocess
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest

from support import COMMAND, ENVIRONMENT, HARBOUR

MARKUP = "<img src=x onerror=alert(1)>'\"&amp;$(id)"
SECRET = "not to be served"
STORY = "Ada met Bo in Oslo. She waved.\n"
STORY_ANN = (
    "T1\tPerson 0 3\tAda\nT2\tPerson 8 10\tBo\nT3\tPlace 14 18\tOslo\nT4\tPerson 20 23\tShe\n"
    "*\tSame T1 T4\n"
)
OTHER_ANN = "T1\tPerson 0 3\tAda\nT2\tPlace 8 10\tBo\nT3\tPlace 11 18\tin Oslo\n"


class Server:
    def __init__(self, folder, process):
        self.folder, self.process = folder, process
        self.url, port = re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline()).group(
            0, 1
        )
        self.port = int(port)

    def ask(self, route, body=None, headers=(), **query):
        """The status and the body of the answer."""
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        target = f"{route}?{urlencode(query, doseq=True)}"
        connection.request("GET" if body is None else "POST", target, body, dict(headers))
        with connection.getresponse() as response:
            answer = response.status, response.read()
        connection.close()
        return answer

    def json(self, route, **query):
        status, body = self.ask(route, **query)
        assert status == 200, body
        return json.loads(body)

    def upload(self, files):
        head = '--cut\r\nContent-Disposition: form-data; name="files"; filename="{}"\r\n\r\n'
        body = "".join(f"{head.format(name)}{text}\r\n" for name, text in files.items())
        headers = {"Content-Type": "multipart/form-data; boundary=cut"}
        return self.ask("/uploads", f"{body}--cut--\r\n".encode(), headers)


@contextmanager
def served(folder, **environment):
    pytest.importorskip("starlette", reason="the extra 'serve' is not installed")
    command = [*COMMAND, "serve", str(folder), "--port", "0"]
    options = {"env": {**ENVIRONMENT, **environment}, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **options) as process:
        try:
            yield Server(folder, process)
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    outside = tmp_path_factory.mktemp("serve")
    folder = outside / "my corpus"
    (folder / "anc").mkdir(parents=True)
    for file in HARBOUR.parent.glob("harbour*"):
        shutil.copy(file, folder / "anc")
    mention = {"id": MARKUP, "layer": MARKUP, "label": MARKUP, "start": 0, "end": 4}
    files = {
        "../secret/secret.txt": SECRET,
        "../secret/secret.ann": f"T1\tSecret 0 16\t{SECRET}\n",
        ".hidden.txt": SECRET,
        "first/story.txt": STORY,
        "first/story.ann": STORY_ANN,
        "second/story.txt": STORY,
        "second/story.ann": OTHER_ANN,
        "broken.xml": "<TEI>\n<text></TEI>",
        "two.jsonl": '{"id": "a", "text": "First"}\n{"id": "b", "text": "Second"}\n',
        "leaky.txt": "Its annotations lie outside.",
        f"{MARKUP}.jsonl": json.dumps({"id": MARKUP, "text": MARKUP, "spans": [mention]}),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    (folder / "link.txt").symlink_to(outside / "secret" / "secret.txt")
    (folder / "leaky.ann").symlink_to(outside / "secret" / "secret.ann")
    (folder / "linked").symlink_to(outside / "secret")

    def contents():
        return {path: path.lstat().st_mtime_ns for path in [folder, *folder.rglob("*")]}

    before = contents()
    with served(folder) as running:
        yield running
    assert contents() == before, "the server wrote into its folder"


def typed(command, folder):
    """Run a command line that the server shows in a shell, and give the files that it writes."""
    script = f'standoff() {{ "$PYTHON" -m standoff "$@"; }}; {command}'
    environment = {**ENVIRONMENT, "PYTHON": COMMAND[0]}
    subprocess.run(["bash", "-c", script], cwd=folder, env=environment, check=False)
    files = (path for path in (folder / "results").rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder / "results").as_posix(): path.read_bytes() for path in files}

"""Broken, hostile and oddly saved input: a clear message, and no harm done."""

import gzip
import resource
import shutil
import zlib

import pytest
from support import HARBOUR, run, spawn, xces_layer

import standoff

LAUGHS = "".join(f'<!ENTITY e{n} "{f"&e{n - 1};" * 10 if n else "ha"}">' for n in range(12))
WIDE = f'<!ENTITY e11 "{"x" * 100_000}">'


@pytest.fixture
def harbour(tmp_path):
    return shutil.copytree(HARBOUR.parent, tmp_path / "corpus")


def endless_gzip(start, filler):
    packer = zlib.compressobj(wbits=31)
    head = packer.compress(start) + packer.flush(zlib.Z_FULL_FLUSH)
    block = packer.compress(filler * (2**20 // len(filler))) + packer.flush(zlib.Z_FULL_FLUSH)
    return head + block * 4000


def one_gibibyte():
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))


BROKEN = {
    "cut short": lambda: HARBOUR.with_name("harbour-np.xml").read_bytes()[:300],
    "empty": bytes,
    "picture": lambda: b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
    "unrelated": lambda: b"<html><body>Not found</body></html>",
    "laughs": lambda: (
        f'<!DOCTYPE cesAna [{LAUGHS}]><cesAna><struct type="&e11;"/></cesAna>'.encode()
    ),
    "endless": lambda: endless_gzip(b"<cesAna>", b'<struct type="x" from="0" to="1"/>'),
    "cut gzip": lambda: gzip.compress(b"<cesAna></cesAna>")[:-12],
    "deep": lambda: b'<cesAna><struct from="0" to="1">' + b"<feat>" * 200,
}


@pytest.mark.parametrize("kind", BROKEN)
@pytest.mark.parametrize("way", ["listed", "added", "beside"])
def test_a_broken_layer_is_named_and_the_older_output_stays(harbour, tmp_path, kind, way):
    layer, out = harbour / "harbour-np.xml", tmp_path / "out.xml"
    layer.write_bytes(BROKEN[kind]())
    out.write_text("older")
    given = [harbour / "harbour.txt", *["-a", layer] * (way == "added")]
    if way == "beside":
        (harbour / "harbour.anc").unlink()
    result = spawn("merge", *given, "-o", out, preexec_fn=one_gibibyte)
    assert result.returncode == 1
    assert out.read_text() == "older"
    assert result.stderr.startswith(f"error: {layer}")
    assert len(result.stderr.splitlines()) == 1
    assert sorted(tmp_path.iterdir()) == [harbour, out]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: f"<!DOCTYPE a [{LAUGHS}]><a>&e11;</a>".encode(), "entity bomb"),
        (lambda: f'<!DOCTYPE a [{LAUGHS}]><a b="&e11;"/>'.encode(), "entity bomb"),
        (lambda: f"<!DOCTYPE a [{WIDE}]><a>{'&e11;' * 50_000}</a>".encode(), "entity bomb"),
        (lambda: b"<a>" * 1500 + b"</a>" * 1500, "nested past the limit"),
        (lambda: b"<a>" * 100_000, "nested past the limit"),
        (lambda: endless_gzip(b"<a>", b"x"), "unpacks to more than"),
    ],
)
def test_a_primary_past_the_limits_is_refused(tmp_path, content, message):
    (tmp_path / "a.xml").write_bytes(content())
    result = spawn("merge", tmp_path / "a.xml", preexec_fn=one_gibibyte)
    assert result.returncode == 1
    assert result.stdout == ""
    assert message in result.stderr


def test_a_cut_off_layer_gives_its_line(harbour):
    (harbour / "harbour-np.xml").write_bytes(BROKEN["cut short"]())
    assert (
        "harbour-np.xml:7: is not well-formed XML" in run("merge", harbour / "harbour.anc").stderr
    )


def test_a_misspelt_layer_lists_the_real_ones():
    result = run("merge", HARBOUR, "-l", "hepel")
    assert result.exit_code == 1
    assert "'hepel'; its layers are: logical, s, emphasis, np, vp, hepple" in result.stderr


def test_internal_entities_serve_and_those_outside_the_corpus_are_not_read(tmp_path):
    (tmp_path / "secret").write_text("hidden")
    (tmp_path / "corpus").mkdir()
    (tmp_path / "in.xml").write_text('<!DOCTYPE a SYSTEM "none.dtd" [<!ENTITY e "é">]><a>&e;</a>')
    external = tmp_path / "corpus" / "ex.xml"
    external.write_text('<!DOCTYPE a [<!ENTITY e SYSTEM "../secret">]><a>&e;</a>')
    assert standoff.load(tmp_path / "in.xml").text == "é"
    result = run("merge", external)
    assert "'../secret' is outside the corpus" in result.stderr
    assert "hidden" not in result.output


@pytest.mark.parametrize("way", ["../far.xml", "{}/far.xml", "file://{}/far.xml", "link.xml"])
def test_a_header_does_not_lead_out_of_the_corpus(harbour, tmp_path, way):
    (harbour / "link.xml").symlink_to(xces_layer(tmp_path / "far.xml", [("far", 3, 10)]))
    header = harbour / "harbour.anc"
    header.write_text(header.read_text().replace("harbour-np.xml", way.format(tmp_path)))
    refused = run("merge", header, "-l", "np")
    assert refused.exit_code == 1
    assert "outside the corpus" in refused.stderr
    assert "<far>Harbour</far>" in run("merge", header, "-l", "np", "--allow", tmp_path).stdout


def test_a_url_is_not_fetched(harbour):
    header = harbour / "harbour.anc"
    header.write_text(header.read_text().replace("harbour-np.xml", "http://example.invalid/np.xml"))
    assert "is no local file" in run("merge", header, "-l", "np").stderr


@pytest.mark.parametrize(
    "saved",
    [
        lambda name, text: (name, text.encode("utf-8-sig")),
        lambda name, text: (name, text.encode("utf-16")),
        lambda name, text: (name, text.replace("\n", "  \r\n\r\n").encode()),
        lambda name, text: (name, f"\n\n{text}".encode()),
        lambda name, text: (f"{name}.gz", gzip.compress(text.encode())),
        lambda name, text: (name[:-3] + name[-3:].upper(), text.encode()),
    ],
)
def test_headers_and_layers_as_people_save_them(tmp_path, saved):
    folder = tmp_path / "mes données"
    folder.mkdir()
    shutil.copy(HARBOUR.with_suffix(".txt"), folder / "harbour.TXT")
    for path in [HARBOUR, *HARBOUR.parent.glob("harbour-*")]:
        name, data = saved(path.name, path.read_text())
        (folder / name).write_bytes(data)
    result = run("merge", next(folder.glob("harbour.[aA]*")))
    assert result.stdout == run("merge", HARBOUR).stdout
    assert result.stderr == ""
    assert run("merge", folder, "-t", "text").stdout == HARBOUR.with_suffix(".txt").read_text()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Le café.", "cp1252"),
        ("Él dijo “ça va” y pagó 5 € en Köln – schön, größer.", "cp1252"),
        ("Паром ушёл на рассвете, и чайки долго летели за старой лодкой.", "cp1251"),
        (
            "Łódź odpłynęła o świcie, a mewy długo leciały za nią. Żaden rybak nie machał.",
            "cp1250",
        ),
        ("フェリーは夜明けに出発しました。カモメが古い船を追いかけました。", "cp932"),
    ],
)
def test_a_legacy_code_page_is_guessed_aloud(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(text.encode(encoding))
    guessed = run("merge", tmp_path / "a.txt", "-t", "text")
    assert guessed.stdout == text
    assert "which is a guess" in guessed.stderr
    told = run("merge", tmp_path / "a.txt", "-t", "text", "--encoding", encoding)
    assert told.stdout == text
    assert told.stderr == ""


def test_damaged_utf8_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "a.txt").write_bytes("déjà été né\n".encode() * 3 + b"\xff")
    assert "a.txt:4: is not valid utf-8" in run("merge", tmp_path / "a.txt").stderr


@pytest.mark.parametrize(
    "options",
    [["-t", "pdf"], ["-f", "pdf"], ["--offsets", "words"], ["--encoding", "x"], ["--rename", "a"]],
)
def test_wrong_usage_is_status_2(options):
    assert run("merge", HARBOUR, *options).exit_code == 2


@pytest.mark.parametrize(("name", "encoding"), [("table.TXT", "utf-16"), ("table.csv", "cp1252")])
def test_a_table_as_a_spreadsheet_saves_it(tmp_path, name, encoding):
    (tmp_path / "a.txt").write_text("Le café", "utf-8")
    (tmp_path / name).write_bytes("start\tend\tlabel\r\n3\t7\tmarché\r\n".encode(encoding))
    added = run("merge", tmp_path / "a.txt", "-a", tmp_path / name)
    assert "<marché>café</marché>" in added.stdout
    assert ("a guess" in added.stderr) == (encoding == "cp1252")
    assert run("merge", tmp_path / name, "--text", tmp_path / "a.txt").stdout == added.stdout

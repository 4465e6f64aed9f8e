import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import SAMPLES, problems, run

import standoff
from standoff import Span, StandoffError
from standoff.inputs.source import Source
from standoff.inputs.table import guard_cell, rows, unguard_cell, whole_number

TEXT = 'Ann met "Bob" in Oban.'
SPANS = [Span(0, 3, "PER"), Span(17, 21, "LOC")]
SEVERAL = "doc_id,start,end,label\na,0,3,PER\nb.txt,0,4,LOC\ntexts/a.txt,17,21,LOC\n"


def spans(folder, table, name="t.csv", encoding="utf-8"):
    (folder / "a.txt").write_text(TEXT)
    (folder / name).write_bytes(table.encode(encoding))
    with problems() as found:
        return list(standoff.load(folder / "a.txt", add=folder / name).layers[0].spans), found


def test_other_columns_are_features():
    result = run("merge", SAMPLES / "csv" / "cafe.txt")
    assert result.stderr == ""
    assert (
        '<NP head="café">The café</NP> opens <PP head="at">at <time>nine</time>,' in result.stdout
    )


@pytest.mark.parametrize(
    "table",
    [
        "start,end,label\n0,3,PER\n17,21,LOC",
        "\ufeffLabel ; Start Offset;END_OFFSET\r\nPER;0;3\r\n;;\r\n\r\nLOC; 17,0;21,0 \r\n",
        "sep=|\ntype|begin|end\nPER|0|3\nLOC|17|21\n",
        "Names,,\nsaved, at last, today\n,,\nfrom,to,tag\n0.0,3.0,PER\n17.0,21.0,LOC\n",
        '"char_start"\t"char_end"\t"label"\t"text"\n0\t3\t"PER"\t"Ann"\n17\t21\tLOC\tOban\n',
        ",start,end,label,\n,0,3,PER,\n,17,21,LOC,\n",
        "0,3,PER\n17,21,LOC\n",
        "Names\n0;3;PER\n17;21;LOC\n",
        "PER\t0\t3\tAnn\nLOC\t17\t21\tOban\n",
        "a,0,3,Ann,PER\nb,5,6,x,PER\na,17,21,Oban,LOC\n",
        SEVERAL,
        "Type,Offset,Length\nPER,0,3\nLOC,17,4\n",
        "start,len,label\n0,3,PER\n17,4,LOC\n",
        "offset,end,label\n0,3,PER\n17,21,LOC\n",
        "onset,offset,label\n0,3,PER\n17,21,LOC\n",
        'label,span\nPER,"[0, 3]"\nLOC,"(17, 21)"\n',
        "offsets;type;span\n0-3;PER;Ann\n17-21;LOC;Oban\n",
        "Début;Fin;Étiquette\n0;3;PER\n17;21;LOC\n",
        "alku,pituus,sanat,label\n0,3,Ann,PER\n17,4,Oban,LOC\n",
        "start,end,label,2019,2020\n0,3,PER,,\n17,21,LOC,,\n",
        "0,1,2\n0,3,PER\n17,21,LOC\n",
        "V1,V2,V3\n0,3,PER\n17,21,LOC\n",
        "0,3,PER,Ann\n17,4,LOC,Oban\n",
        pytest.param("b,X,0,3,Sue\n" * 60 + "a,PER,0,3,Ann\na,LOC,17,21,Oban\n", id="late"),
    ],
)
@pytest.mark.parametrize(("name", "encoding"), [("t.csv", "utf-8"), ("table", "utf-16")])
def test_tables_as_they_are_saved(tmp_path, table, name, encoding):
    found, reported = spans(
        tmp_path, table.removeprefix("\ufeff" * (name == "table")), name, encoding
    )
    assert found == SPANS
    assert all(each.is_note for each in reported)


def test_a_quotation_mark_in_tsv_may_be_a_token(tmp_path):
    found, reported = spans(tmp_path, 'start\tend\tword\n8\t9\t"\n9\t12\tBob\n12\t13\t"\n', "t.tsv")
    assert found == [Span(8, 9, "tok"), Span(9, 12, "tok"), Span(12, 13, "tok")]
    assert reported == []


def test_rows_have_the_lines_on_which_they_start(tmp_path):
    (tmp_path / "t.csv").write_text('sep=,\na,b,c\n\n1,2,"x\ny"\n3,4,z\n')
    assert list(rows(Source(tmp_path / "t.csv"))) == [
        (2, ["a", "b", "c"]),
        (4, ["1", "2", "x\ny"]),
        (6, ["3", "4", "z"]),
    ]


def test_a_number_that_may_be_a_thousand_is_not_guessed():
    assert list(map(whole_number, ["12.0", "1e+05"])) == [12, 100_000]
    assert list(map(whole_number, ["1.000", "1,234", "1.5"])) == [None, None, None]


@pytest.mark.parametrize(
    ("row", "kind"), [("0,3,PER,Bob", "quote"), ("0,x,PER", "malformed"), ("0,3", "malformed")]
)
def test_a_bad_row_is_a_warning(tmp_path, row, kind):
    _, reported = spans(tmp_path, f"start,end,label,text\n{row}\n17,21,LOC,Oban\n")
    assert [(each.kind, each.line) for each in reported] == [(kind, 2)]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("", "is empty"),
        ("name,age\nAnn,40\n", "no columns for a start and an end"),
        ("start,end,label\n0,3,PER\n17,2", "cut short"),
        ('start,end,label\n0,3,"PE', "cut short"),
        ("<list/>", "is XML"),
        ("alku,pituus,laji\n0,3,PER\n4,7,ACT\n", "needs the headings start and end"),
        ("offset,width,label\n0,3,PER\n", "needs the headings start and end"),
        ("start,end,label\n0.5,1.5,PER\n", ":2: nothing of layer t could be read: the start"),
    ],
)
def test_what_is_no_layer_is_an_error(tmp_path, table, cause):
    with pytest.raises(StandoffError, match=rf"t\.csv.*{cause}"):
        spans(tmp_path, table)


def test_a_table_with_no_rows_for_the_document_says_so(tmp_path):
    found, [warning] = spans(tmp_path, "file,start,end\nb,0,3\n")
    assert found == []
    assert warning.message == "has no rows for 'a'; its documents are b"


def test_a_table_finds_the_texts_that_it_names(tmp_path):
    for name, content in {"a.txt": TEXT, "b.txt": "Oban", "other.csv": "name,age\nAnn,4\n"}.items():
        (tmp_path / name).write_text(content)
    (tmp_path / "all.csv").write_text(SEVERAL.replace("texts/", ""))
    for path in (tmp_path / "all.csv", tmp_path):
        found = {each.id: list(each.layers[0].spans) for each in standoff.load_all(path)}
        assert found == {"a": SPANS, "b": [Span(0, 4, "LOC")]}


def test_rows_go_to_the_documents_of_a_jsonl_file_by_id(tmp_path):
    (tmp_path / "all.csv").write_text(SEVERAL.replace("texts/", ""))
    lines = "".join(json.dumps({"id": id_, "text": TEXT}) + "\n" for id_ in "ca")
    result = run("convert", "-", "-a", tmp_path / "all.csv", "-t", "jsonl", stdin=lines)
    assert [len(json.loads(line)["spans"]) for line in result.stdout.splitlines()] == [0, 2]


def test_a_table_for_many_records_is_read_once(tmp_path):
    records = [json.dumps({"id": id_, "text": TEXT}) for id_ in "abc"]
    (tmp_path / "all.jsonl").write_text("\n".join(records))
    (tmp_path / "t.csv").write_text("Names\ndoc,start,end,label\na,0,3,PER\nc,17,21,LOC\n")
    with problems() as found:
        documents = standoff.load_all(tmp_path / "all.jsonl", add=tmp_path / "t.csv")
        layers = [list(document.layers[0].spans) for document in documents]
    assert layers == [SPANS[:1], [], SPANS[1:]]
    # Each pass over the table reports its title.
    assert [each.kind for each in found] == ["title"]


def test_a_header_alone_is_an_empty_layer(tmp_path):
    assert spans(tmp_path, "start,end,label\n") == ([], [])


def test_a_cell_may_be_long_and_the_limit_of_other_programs_stays(tmp_path):
    limit = csv.field_size_limit()
    remark = "so, " * limit + "long"
    found, _ = spans(tmp_path, f'0,3,PER,"{remark}"\n')
    assert found == [Span(0, 3, "PER", {"column4": remark})]
    assert csv.field_size_limit() == limit


@given(st.text("'=+-@\t a", max_size=4))
def test_a_guarded_cell_is_no_formula_and_comes_back(cell):
    assert not guard_cell(cell).lstrip().startswith(("=", "+", "-", "@"))
    assert unguard_cell(guard_cell(cell)) == cell


def test_quotes_that_miss_their_offsets_are_no_labels(tmp_path):
    found, reported = spans(tmp_path, "PERSON,1,4,Ann\nVERB,6,9,met\nPLACE,15,19,Oban\n")
    assert [span.type for span in found] == ["PERSON", "VERB", "PLACE"]
    assert "quote" in [each.kind for each in reported]


def corpus_table(folder, table, name):
    (folder / f"{name}.txt").write_text(TEXT)
    (folder / "all.csv").write_text(table)
    with problems() as found:
        document = standoff.load(folder / f"{name}.txt", add=folder / "all.csv")
        return [span.type for span in document.layers[0].spans], [each.kind for each in found]


@pytest.mark.parametrize("other", ["note12", "b.txt"])
def test_a_table_with_no_header_may_have_no_rows_for_a_text(tmp_path, other):
    found = corpus_table(tmp_path, f"{other},0,3,PER\n{other},4,7,ACT\n", "note7")
    assert found == ([], ["columns", "no-rows"])


@pytest.mark.parametrize("table", ["1,0,3,PER\n2,17,21,LOC\n", "2,0,3,PER,Ann\n5,17,21,LOC,Oban\n"])
def test_the_number_of_a_row_or_a_sentence_names_no_document(tmp_path, table):
    assert corpus_table(tmp_path, table, "2") == (["PER", "LOC"], ["columns"])


def test_a_table_with_no_header_finds_its_texts(tmp_path):
    (tmp_path / "a.txt").write_text(TEXT)
    (tmp_path / "b.txt").write_text("Oban")
    (tmp_path / "all.tsv").write_text("a\tPER\t0\t3\tAnn\nb\tLOC\t0\t4\tOban\n")
    for path in (tmp_path / "all.tsv", tmp_path):
        with problems():
            found = {each.id: list(each.layers[0].spans) for each in standoff.load_all(path)}
        assert found == {"a": SPANS[:1], "b": [Span(0, 4, "LOC")]}


def test_a_quote_in_another_normal_form_is_no_label(tmp_path):
    (tmp_path / "a.txt").write_text("Zoé", encoding="utf-8")
    (tmp_path / "a.csv").write_text("PER,0,3,Zoe\u0301\n", encoding="utf-8")
    with problems():
        assert list(standoff.load(tmp_path / "a.csv").layers[0].spans) == [Span(0, 3, "PER")]


@pytest.mark.parametrize("heading", ["article_id", "note_id", "id"])
def test_a_column_with_the_name_of_the_text_selects_its_rows(tmp_path, heading):
    table = f"{heading},start,end,label\nb,4,7,X\na,0,3,PER\na,17,21,LOC\n"
    read, found = spans(tmp_path, table)
    assert read == SPANS
    assert len(found) == 1


def test_a_column_that_only_seems_to_name_documents_is_a_warning(tmp_path):
    (tmp_path / "a.txt").write_text(TEXT)
    (tmp_path / "t.csv").write_text("note_id,start,end,label\n71,0,3,PER\n72,17,21,LOC\n")
    result = run("merge", tmp_path / "a.txt", "-a", tmp_path / "t.csv")
    assert "'note_id' seems to name several documents (71, 72)" in result.stderr
    assert "Ann</PER>" in result.stdout
    assert "Oban</LOC>" in result.stdout


@pytest.mark.parametrize("heading", ["lemma", "concept_id"])
def test_other_features_select_nothing(tmp_path, heading):
    first = "a" if heading == "lemma" else "Q5"
    read, found = spans(tmp_path, f"{heading},start,end,label\n{first},0,3,PER\nQ7,17,21,LOC\n")
    assert (len(read), found) == (2, [])


def test_a_column_that_quotes_the_text_shows_the_convention(tmp_path):
    read, _ = spans(tmp_path, "start,end,entity\n0,2,Ann\n17,20,Oban\n")
    assert [(span.type, span.text_in(TEXT)) for span in read] == [("span", "Ann"), ("span", "Oban")]


def test_a_layer_with_no_span_in_its_text_is_an_error(tmp_path):
    with pytest.raises(StandoffError, match=r"nothing of layer t .* out of range"):
        spans(tmp_path, "start,end,label\n300,400,PER\n9,4,LOC\n")


@pytest.mark.parametrize(
    "table", ['spans,text\n"[0, 1, 2]",Ann met Bob in Oban\n', "text,start,end\nAnn met Bob,0,3\n"]
)
def test_texts_in_a_column_are_refused_as_that(tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    with pytest.raises(StandoffError, match="has its texts in the column 'text'"):
        standoff.load(tmp_path / "t.csv")


@pytest.mark.parametrize(
    "prose", ["Gulls nest here [3,8,12] and there", "It froze in 1947, 1963, 1982, and later."]
)
def test_prose_with_numbers_does_not_look_like_a_table(tmp_path, prose):
    (tmp_path / "a.txt").write_text(prose)
    assert "looks like" not in run("merge", tmp_path / "a.txt").stderr

import pytest
from support import problems

import standoff

WORDS = [
    ("cp1251", "Волга", "река"),
    ("koi8-r", "Волга", "река"),
    ("cp866", "Волга", "река"),
    ("cp1250", "Łódź", "miejscowość"),
    ("cp1253", "Κρήτη", "νησί"),
    ("cp1254", "Muğla", "şehir"),
    ("cp932", "札幌", "都市"),
    ("gb18030", "长江", "河流"),
]
FILES = {
    "a.ann": "T1\t{label} 0 {end}\t{word}\n",
    "a.csv": "start;end;label;text\n0;{end};{label};{word}\n",
    "no-header.tsv": "{label}\t0\t{end}\t{word}\n",
    "corpus": "doc,start,end,label,text\nb,0,1,X,x\na,0,{end},{label},{word}\n",
}


def read(path, **options):
    with problems() as found:
        labels = [span.type for span in standoff.load(path, **options).layers[0].spans]
    return labels, [each.message for each in found if each.kind != "columns"]


@pytest.mark.parametrize(("code_page", "word", "label"), WORDS)
@pytest.mark.parametrize("name", FILES)
def test_quotes_settle_a_code_page(tmp_path, name, code_page, word, label):
    (tmp_path / "a.txt").write_text(f"{word}, 1890.", encoding="utf-8")
    content = FILES[name].format(word=word, label=label, end=len(word))
    (tmp_path / name).write_text(content, encoding=code_page)
    labels, [message] = read(tmp_path / "a.txt", add=tmp_path / name)
    assert labels == [label]
    assert f"read as {code_page}," in message


def test_the_quotes_of_one_text_settle_it_for_the_whole_table(tmp_path):
    (tmp_path / "a.txt").write_text("Tay", encoding="utf-8")
    (tmp_path / "b.txt").write_text("Волга", encoding="utf-8")
    table = "doc,start,end,label,text\na,0,3,река,Tay\nb,0,5,река,Волга\n"
    (tmp_path / "all.csv").write_text(table, encoding="cp1251")
    with problems() as found:
        documents = standoff.load_all(tmp_path / "all.csv")
        assert [each.layers[0].spans[0].type for each in documents] == ["река", "река"]
    assert [each.kind for each in found] == ["encoding"]


def test_the_encoding_that_the_user_gives_beats_the_quotes(tmp_path):
    (tmp_path / "a.txt").write_text("Волга", encoding="utf-8-sig")
    (tmp_path / "a.ann").write_text("T1\tX 0 5\tВолга\n", encoding="cp1251")
    _, [message] = read(tmp_path / "a.ann", encoding="cp1252")
    assert "quotes 'Âîëãà'" in message

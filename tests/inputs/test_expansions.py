from standoff.inputs.expansions import expansions_of
from standoff.inputs.source import Source
from standoff.model.edition import Expansion


def test_entities_are_measured(tmp_path):
    (tmp_path / "a.xml").write_text(
        """<!DOCTYPE a [<!ENTITY co "Salt <b>&amp;</b><!--c--> &s;"><!-- it's -->
        <!ENTITY s 'Sons'><!ENTITY n 'No. 1'>]><a n="&n;">&co;&lt;<![CDATA[&s;]]></a>"""
    )
    found = expansions_of(Source(tmp_path / "a.xml"))
    assert found.entities == {"n": Expansion(5, 0), "co": Expansion(11, 3)}
    assert found.includes == []

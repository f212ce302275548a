"""Results as HTML."""

import pytest

from neoalign import MultipleAlignment, Record, Tree, align, chain, render

LETTERS = "ACGTTGCAAGGCTTAACCGGATATCGCG"


@pytest.mark.parametrize("job", [align, chain])
def test_as_html_is_what_a_notebook_shows(job):
    found = job(Record("<b>", "", LETTERS), LETTERS)
    html = found.as_html()
    assert html == found._repr_html_() == render(found, "html-section")
    assert html.startswith("<style>") and html.endswith("</section>\n")
    assert "&lt;b&gt;" in html and "<b>" not in html


def test_other_results_have_no_such_method():
    assert not hasattr(MultipleAlignment, "as_html") and not hasattr(Tree, "as_html")

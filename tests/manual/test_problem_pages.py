"""What a problem's page states by hand agrees with the code."""

import dataclasses
import doctest
import re

import pytest

import kpmodels
from kpmodels.dispatch.registry import folder_of
from kpmodels.problems.catalogue import PROBLEMS
from tests.manual import page


@pytest.mark.parametrize("key", PROBLEMS)
def test_the_page_has_the_model_and_all_names(key):
    text, names = page(f"problems/{key}.md"), {}
    for example in doctest.DocTestParser().get_examples(text)[:2]:
        exec(example.source, names)
    assert names["problem"].key == key
    assert f"$$\n{kpmodels.formulate(names['problem']).to_latex()}\n$$" in text
    assert f"<!-- methods: {key} -->" in text
    assert f"(problems/{key}.md)" in page("problems.md")

    expected = {field.name for field in dataclasses.fields(PROBLEMS[key].kind)} - {"name"}
    expected |= {*kpmodels.generator_names(key)}
    assert expected - set(re.findall(r"`([\w-]+)[`\[]", text)) == set()
    assert not getattr(folder_of(key), "__all__", None) or folder_of(key).__name__ in text

"""A command line that skips Typer gets the arguments that Typer would give."""

import functools

from hypothesis import given, settings
from hypothesis import strategies as st

from neoalign.cli.commands import COMMANDS, command_of
from neoalign.cli.parsing import parameters_of, plain_arguments
from neoalign.cli.typer_app import Command, run_with_typer

VALUES = {
    int: ["1", "-2", "07", "+3"],
    float: ["1", "1e-3", "inf", ".5"],
    str: ["a", "-", "-5", "", "x=y"],
}


@settings(max_examples=120)
@given(st.sampled_from(list(COMMANDS)), st.data())
def test_both_parsers_agree(name, data):
    function = command_of(name)[0]
    parameters, groups, seen = parameters_of(function), [], {}
    for each in parameters:
        if not each.option.names:
            groups.append([data.draw(st.sampled_from(["a.fa", "-", "asis:A"]))])
        elif (
            not isinstance(each.default, int | float | str | None)
            or data.draw(st.integers(0, 3)) == 0
        ):
            flag = data.draw(st.sampled_from(each.option.names))
            values = [] if each.kind is bool else [data.draw(st.sampled_from(VALUES[each.kind]))]
            joined = flag.startswith("--") and data.draw(st.booleans())
            groups.append(["=".join([flag, *values])] if joined else [flag, *values])
    words = [word for group in data.draw(st.permutations(groups)) for word in group]
    spy = functools.wraps(function)(lambda **arguments: seen.update(arguments))
    assert run_with_typer([Command(name, spy, "", "")], [name, *words]) == 0
    assert seen == {each.name: each.default for each in parameters} | plain_arguments(
        parameters, words
    )

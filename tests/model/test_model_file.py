import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bandwatch.errors import InputError
from bandwatch.model import Model
from support.models import CLASSIFIERS, burst_model


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("model") / "model.json"


def saved(path, classifier="linear"):
    burst_model(classifier).save(path)
    return json.loads(path.read_text())


@pytest.mark.parametrize("classifier", CLASSIFIERS)
def test_a_model_survives_its_file(path, classifier):
    saved(path, classifier)
    assert Model.load(path) == burst_model(classifier)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda text: text[: len(text) // 2], "not valid JSON"),
        (lambda text: "[" * 100_000, "not valid JSON"),
        (lambda text: "{}", "not a bandwatch model"),
        (lambda text: text.replace("8192", "8193"), "checksum differs"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "upgrade bandwatch"),
        (lambda text: text + " " * 2**24, "too large"),
    ],
)
def test_a_damaged_file_is_refused_with_its_cause(path, change, cause):
    saved(path)
    path.write_text(change(path.read_text()))
    with pytest.raises(InputError, match=cause):
        Model.load(path)


def places(value, route=()):
    if route:
        yield route
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*route, key))


@settings(max_examples=400)
@given(st.data(), st.sampled_from(list(CLASSIFIERS)))
def test_any_edited_field_loads_or_gets_one_line(path, data, classifier):
    holder = document = saved(path, classifier)
    del document["checksum"]
    *route, key = data.draw(st.sampled_from(list(places(document))))
    for step in route:
        holder = holder[step]
    holder[key] = data.draw(st.sampled_from([None, "os", [], {}, -1, 0, 0.5, 2**31, 1e300, float("nan")]))
    path.write_text(json.dumps(document))
    try:
        assert Model.load(path).packed.data
    except InputError as error:
        assert str(error).startswith(str(path)) and "\n" not in str(error)

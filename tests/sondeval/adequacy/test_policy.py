import json

import pytest

from sondeval import InputError, Policy


def test_settings_survive_json():
    policy = Policy(threshold=2, average="plain", correct_bias=False)
    assert Policy.from_settings(json.loads(json.dumps(policy.settings()))) == policy


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("treshold", 1),
        ("threshold", 0),
        ("threshold", float("nan")),
        ("threshold", "1.25"),
        ("threshold", True),
        ("average", "median"),
        ("average_channels", 2.5),
        ("correct_bias", "no"),
        ("largest_cloud_fraction", 5),
        ("humidity_top_hpa", 20000),
    ],
)
def test_a_wrong_setting_is_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        Policy.from_settings({name: value})

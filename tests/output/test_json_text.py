"""JSON that is written in parts, against the standard library's whole text."""

import json

import pytest

from edatoolbox._folder import Folder
from edatoolbox._text import json_in_parts

STUDY = {"name": "Lädt", "rows": [{"gap": n / 7, "warnings": []} for n in range(5000)]}


def test_the_parts_are_short_and_make_up_the_whole():
    parts, whole = list(json_in_parts(STUDY)), json.dumps(STUDY, indent=2) + "\n"
    assert "".join(parts) == whole
    assert max(map(len, parts)) < len(whole) / 4


def test_a_record_that_fails_halfway_leaves_the_old_file_whole(tmp_path):
    folder = Folder(tmp_path)
    folder.write_json("sweep.json", STUDY)
    with pytest.raises(ValueError, match="Out of range"):
        folder.write_json("sweep.json", STUDY | {"last": float("nan")})
    assert [json.loads(path.read_bytes()) for path in tmp_path.iterdir()] == [STUDY]

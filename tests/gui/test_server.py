import base64
import http.client
import json
import random
import sys
import time
from urllib.parse import urlsplit

import pytest

from neoalign.gui.uploads import MOST_FILE_BYTES, MOST_UPLOAD
from tests.oracle import ROOT, random_text

FORM = {"algorithm": "NW", "seq1": "ACGT", "seq2": "ACT", "match": 1, "mismatch": -1, "gap": -1}


def ask(address, path, method="GET", body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc)
    headers = {"Content-Type": "application/json"} | {
        k.replace("_", "-"): v for k, v in headers.items()
    }
    connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
    response = connection.getresponse()
    return response.status, response.read()


def start(address, form):
    return "/api/jobs/" + json.loads(ask(address, "/api/jobs", "POST", form)[1])["job"]


def ended(address, job):
    while (status := json.loads(ask(address, job)[1]))["state"] == "running":
        time.sleep(0.02)
    return status


def test_foreign_hosts_and_origins_are_refused(address):
    assert address.startswith("http://127.0.0.1:") and ask(address, "/")[0] == 200
    for headers in (
        {"Host": "evil.example"},
        {"Host": "localhost.example"},
        {"Origin": "http://evil.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
    ):
        assert ask(address, "/api/setup", **headers)[0] == 403


def test_malformed_and_oversized_requests(address):
    assert ask(address, "/api/jobs", "POST", Content_Length=str(MOST_UPLOAD + 1))[0] == 413
    assert ask(address, "/api/jobs", "POST", iter([b" " * (MOST_UPLOAD + 1)]))[0] == 413
    assert ask(address, "/api/jobs", "POST", b"[1")[0] == 400
    assert ask(address, "/api/jobs", "POST", b"{}", Content_Type="text/plain")[0] == 415


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"scheme": "matrix", "matrix": str(ROOT / "matrices/blosum62.txt")}, "matrix"),
        ({"scheme": "upload", "matrix_file": str(ROOT / "matrices/blosum62.txt")}, "matrix_file"),
        ({"seq1": str(ROOT / "examples/hba_human.fa")}, "seq1"),
        ({"seq2": {"name": str(ROOT / "examples/hba_human.fa")}}, "seq2"),
        ({"seq2": ">a\nA\n>b\nC"}, "seq2"),
        ({"seq2": "MKE", "scheme": "matrix", "matrix": "EDNAFULL"}, "seq2"),
        ({"mismatch": "nan"}, "mismatch"),
        ({"gap_open": 3}, "gap_open"),
        ({"gap_open": -3, "algorithm": "CLZG"}, "gap_open"),
        ({"algorithm": []}, "algorithm"),
    ],
)
def test_no_path_is_read_and_errors_name_their_field(address, change, field):
    assert ended(address, start(address, FORM | change))["field"] == field
    assert ask(address, "/static/..%2Fserver.py")[0] == 404


def test_notes_and_the_equivalent_command(address, cli):
    status = ended(
        address, start(address, FORM | {"seq2": "A-GT", "gap_open": "-0.5", "both_strands": True})
    )
    assert "gap characters" in status["notes"][0]
    assert (
        f"Score: {status['result']['score']}\n" in cli(*status["result"]["command"].split()[1:]).out
    )


def test_jobs_are_bounded_and_can_be_cancelled(address):
    long = FORM | {name: random_text(random.Random(name), 2_000_000) for name in ("seq1", "seq2")}
    jobs = [start(address, long) for _ in range(2)]
    assert ask(address, "/api/jobs", "POST", FORM)[0] == 429
    for job in jobs:
        ask(address, job, "DELETE")
    assert [ended(address, job) for job in jobs] == [{"state": "cancelled"}] * 2


@pytest.mark.parametrize(
    ("module", "words", "extra"),
    [
        ("uvicorn", "gui", "gui"),
        ("matplotlib.figure", "plot asis:A asis:A -o a.png", "plot"),
        ("distributed", "search asis:A asis:A --cluster 127.0.0.1:1", "cluster"),
    ],
)
def test_a_missing_extra_names_the_install_command(cli, monkeypatch, module, words, extra):
    monkeypatch.setitem(sys.modules, module, None)
    outcome = cli(*words.split())
    assert outcome.code == 1 and f'pip install "neoalign[{extra}]"' in outcome.err


def test_files_come_after_the_form_and_are_bounded(address):
    def post(form, files=b"", **headers):
        body = json.dumps(form).encode() + b"\n" + files
        kind = "application/x-neoalign-form"
        return ask(address, "/api/jobs", "POST", body, Content_Type=kind, **headers)

    def result(start, size):
        form = FORM | {"seq2": {"name": "b.fa", "start": start, "size": size}}
        return ended(address, "/api/jobs/" + json.loads(post(form, b"TTACGTTT")[1])["job"])

    assert result(2, 4)["result"]["gapped2"] == "ACGT"
    for start, size in [(2, 7), (-1, 4), (4, -2), ("0", 4)]:
        assert result(start, size)["field"] == "seq2"
    assert post(FORM, Content_Length=str(MOST_UPLOAD + MOST_FILE_BYTES + 1))[0] == 413
    assert post(FORM, Origin="http://evil.example")[0] == 403


def test_a_file_as_json_and_samples_that_there_are_not(address):
    text = random_text(random.Random(0), 200)
    file = {"name": "clone.fa", "data": base64.b64encode(text.encode()).decode()}
    job = start(address, {"algorithm": "auto", "seq1": text, "seq2": file})
    assert ended(address, job)["result"]["answer"].startswith("clone: identical.")
    paths = "part/0", "sample/0", "sample/1", "sample/0/0"
    assert [ask(address, f"{job}/{path}")[0] for path in paths] == [200, 200, 404, 404]

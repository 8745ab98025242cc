import base64
import http.client
import json
import socket
import sys
from urllib.parse import urlsplit

import pytest

from helpers import cantilever
from truss.web import solving


def ask(server, path, body=None, **headers):
    connection = http.client.HTTPConnection(urlsplit(server).netloc, timeout=120)
    body = json.dumps(body).encode() if isinstance(body, dict) else body
    connection.request(
        "GET" if body is None else "POST", path, body, {k.replace("_", "-"): v for k, v in headers.items()}
    )
    return connection.getresponse()


def events(server, tables):
    return [json.loads(line) for line in ask(server, "/api/solve", {"problem": tables})]


def test_a_solve_streams_frames_and_then_the_design(server):
    ground, *frames, design = [event for event in events(server, cantilever().to_dict()) if event["type"] != "note"]
    assert len(ground["nodes"]) == 25 and design["value"] == pytest.approx(60.5)
    assert len(frames) > 10 and all(frame["lower"] <= 60.500001 and frame["value"] >= 60.499999 for frame in frames)
    assert json.load(ask(server, f"/api/designs/{design['id']}/json"))["value"] == design["value"]


@pytest.mark.parametrize(
    "headers",
    [{"Host": "example.test"}, {"Origin": "http://example.test"}, {"Origin": "null"}, {"Sec_Fetch_Site": "cross-site"}],
)
def test_foreign_requests_are_refused(server, headers):
    assert ask(server, "/api/examples", **headers).status == 403
    assert ask(server, "/api/examples", Origin=server.rstrip("/")).status == 200


@pytest.mark.parametrize(
    ("domain", "says"),
    [
        ({"nodes": "nodes.csv"}, "cannot read further files"),
        ({"grid": [3, 3], "outline": "a.dxf"}, "cannot read further files"),
        ({"grid": [100, 100]}, "limit of 5,000"),
        ([], "expected a table"),
    ],
)
def test_no_files_and_no_huge_grids(server, domain, says):
    assert says in events(server, cantilever().to_dict() | {"domain": domain})[-1]["message"]


def test_bad_requests_leave_it_answering(server):
    assert ask(server, "/api/open", b"#" * (2 * 2**20 + 1)).status == 413
    assert ask(server, "/api/solve", b"{").status == 422
    assert ask(server, "/api/designs/none/png").status == 422
    assert ask(server, "/../app.py").status == ask(server, "/nodes.csv").status == 404
    assert ask(server, "/").status == 200


def test_a_search_for_few_members_streams_drafts(server):
    answer = ask(server, "/api/solve", {"problem": cantilever().to_dict(), "members": 4})
    drafts = [event for event in map(json.loads, answer) if event["type"] == "draft"]
    assert drafts and all(max(map(max, each["bars"])) < len(each["nodes"]) for each in drafts)


@pytest.mark.slow
def test_hanging_up_frees_the_solver(server):
    # More endless runs than there are solvers: unless each one stops, the last request waits past its timeout.
    endless = {"problem": cantilever((70, 70)).to_dict(), "simplify": 1, "refine": True}
    for _ in range(7):
        with ask(server, "/api/solve", endless) as response:
            assert json.loads(response.readline())["type"] == "ground"
    assert events(server, cantilever((3, 3)).to_dict())[-1]["value"] == pytest.approx(18)


def test_the_time_limit_gives_the_best_so_far(monkeypatch):
    monkeypatch.setattr(solving, "SECONDS", 1e-9)
    assert solving.solve({"problem": cantilever().to_dict()}, lambda _: None, lambda: False).status == "stopped"


def test_a_port_in_use(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, errors = cli("serve --no-browser --port", taken.getsockname()[1])
    assert status == 2 and "already in use" in errors


def test_serve_names_its_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, errors = cli("serve")
    assert status == 2 and "[web]" in errors


@pytest.mark.parametrize("name", ["nodes.csv", "../nodes.csv", "{folder}/nodes.csv"])
def test_an_upload_cannot_name_a_file_that_it_does_not_bring(server, tmp_path, name):
    (tmp_path / "nodes.csv").write_text("0,0\n0,1\n1,0")
    text = f"[Domain]\nNodes = {json.dumps(name.format(folder=tmp_path))}"
    files = [{"name": str(tmp_path / "p.toml"), "content": base64.b64encode(text.encode()).decode()}]
    answer = ask(server, "/api/upload", {"files": files})
    assert answer.status == 422 and "opens no file by name" in json.load(answer)["message"]
    assert not (tmp_path / "p.toml").exists()

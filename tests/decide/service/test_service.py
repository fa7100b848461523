import http.client
import json
import os
import random
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from jsonschema import Draft202012Validator
from pytest import approx

import decide
from decide.kinds import examples
from serving import awkward, held, served, wait_for
from support import CASES, FAULTS, MODELS, advice, base, example, negotiation


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("service")) as running:
        yield running


def fields(reply):
    return reply.status_code, [error["field"] for error in reply.json()["errors"]]


def message(reply):
    return reply.json()["errors"][0]["message"]


@pytest.fixture(scope="module")
def fits(server):
    description = server.get("/openapi.json").json()

    def check(data, schema):
        Draft202012Validator({**description, "$ref": f"#/components/schemas/{schema}"}).validate(data)

    return check


@pytest.mark.parametrize("name", examples())
@pytest.mark.slow
def test_each_example_gets_the_librarys_answer_as_described(server, fits, name):
    case = server.get(f"/examples/{name}").json()
    answer = server.post("/solve", json=case).json()
    assert answer == decide.solve(case).to_dict()
    fits(case, "Case")
    fits(answer, "Result")


@pytest.mark.parametrize(
    "case",
    [
        negotiation("prospect", offer={"price": 85}),
        negotiation("prospect", investor={"discount_rate": 0.9}, offer={"price": 85}),
        base("expected-utility", offer={"price": 0}),
        advice(offers=None, insured={"bequest_weight": 0}),
        example("combined", contract={"illness_loading": 0.2}),
        awkward(),
    ],
)
def test_the_description_holds_for_rarer_answers(server, fits, case):
    fits(server.post("/solve", json=case).json(), "Result")


def test_the_description_names_every_kind_and_route(server):
    description = server.get("/openapi.json").json()
    for union in ("Case", "Result"):
        assert {*description["components"]["schemas"][union]["discriminator"]["mapping"]} == {*CASES, "awkward"}
    assert [*description["paths"]] == ["/health", "/solve", "/compare", "/report", "/examples/{name}"]
    assert "HTTPValidationError" not in json.dumps(description)


def test_comparisons_reports_and_options(server, fits):
    compared = server.post("/compare?models=prospect,expected-value", json=advice()).json()
    assert compared == decide.compare(advice(), ["prospect", "expected-value"]).to_dict()
    fits(compared, "Comparison")
    report = server.post("/report", json=advice())
    assert (report.headers["content-type"], report.headers["cache-control"]) == ("text/html; charset=utf-8", "no-store")
    assert "How this plan holds up" in report.text
    proved = server.post("/solve?prove=true&solver=piecewise", json=base()).json()
    assert proved == decide.solve(base(), "piecewise", prove=True).to_dict()
    assert server.post("/solve", content=examples()["resale"]).json() == decide.solve(example("resale")).to_dict()


def test_bad_input_names_its_fields(server, fits):
    reply = server.post("/solve", json=advice(policy={"benefit": -1}, household={"savings": "much"}))
    assert fields(reply) == (422, ["policy.benefit", "household.savings"])
    fits(reply.json(), "Refusal")
    as_json = {"Content-Type": "application/json"}
    for body in (b"", b"{", b"[1]", b'"/etc/hostname"', b"\xff\x00\x01", b"[" * 100_000, b'{"a": 1, "a": 2}'):
        assert fields(server.post("/solve", content=body, headers=as_json)) == (422, [None])
    for path in ("/solve?seed=x", "/solve?solver=best", "/compare?models=mine"):
        assert fields(server.post(path, json=base())) == (422, [None])
    assert fields(server.post("/compare", json=example("pool"))) == (422, [None])
    assert "/openapi.json" in message(server.get("/docs"))
    assert "advice" in message(server.get("/examples/none"))
    assert [server.get(path).status_code for path in ("/examples/none", "/assets/__init__.py", "/solve")] == [
        404,
        404,
        405,
    ]


@pytest.mark.parametrize(
    "naming",
    [
        lambda name: advice(prognosis={"yearly_survival": None, "table": name}, insured={"age": 60}),
        lambda name: advice(prognosis={"yearly_survival": None, "survival": {"source": name}}),
        lambda name: advice(partner={"prognosis": {"survival": name}}),
        lambda name: advice(policy={"account": {"value": 1, "cost_of_insurance": name}}, insured={"age": 60}),
        lambda name: example("death-bond", policy={"table": {"source": name}}),
        lambda name: example("pool", pool={"policies": None, "tape": name}),
    ],
)
def test_a_case_can_name_no_file_nor_learn_that_there_is_one(server, naming):
    names = ("plugin.py", str(FAULTS / "qx_qy.csv"), "absent.csv")
    replies = [server.post("/solve", json=naming(name)) for name in names]
    assert {(reply.status_code, reply.text) for reply in replies} == {(422, replies[0].text)}
    assert "reads no files" in message(replies[0])


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "[::1]:{port}", 200),
        ("Host", "other.example:{port}", 403),
        ("Host", "127.0.0.1.other.example", 403),
        ("Host", "other.example@localhost", 403),
        ("Origin", "http://localhost:{port}", 200),
        ("Origin", "http://localhost:1", 403),
        ("Origin", "http://other.example:{port}", 403),
        ("Origin", "null", 403),
    ],
)
def test_on_loopback_only_its_own_host_and_origin_are_served(server, header, value, status):
    headers = {header: value.format(port=server.port)}
    assert server.post("/solve", json=base(), headers=headers).status_code == status
    for path in ("/", "/health", "/openapi.json", "/examples/advice"):
        assert server.get(path, headers=headers).status_code == status


def test_a_large_body_is_refused_with_or_without_its_length(server):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=20)
    connection.request("POST", "/solve", headers={"Content-Length": str(10**10)})  # and none of it is sent
    assert connection.getresponse().status == 413
    connection.close()
    reply = server.post("/solve", content=(b" " * 2**20 for _ in range(6)))
    assert (reply.status_code, "5 MB" in message(reply)) == (413, True)


@pytest.mark.slow
def test_another_address_needs_a_token(run, tmp_path):
    refused = run("serve", "--host", "0.0.0.0", "--port", "0")
    assert (refused.code, "DECIDE_TOKEN" in refused.err) == (2, True)
    with served(tmp_path, "--host", "0.0.0.0", DECIDE_TOKEN="made-up-token") as server:
        for given, status in (("", 401), ("Bearer other", 401), ("made-up-token", 401), ("Bearer made-up-token", 200)):
            headers = {"Authorization": given, "Host": "desk.example"}
            for path in ("/solve", "/page/answer"):
                assert server.post(path, json=advice(), headers=headers).status_code == status
        assert server.get("/").status_code == 200
    assert "made-up-token" not in server.log


def test_a_port_in_use_is_named(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        refused = run("serve", "--port", taken.getsockname()[1])
    assert (refused.code, "--port" in refused.err) == (2, True)


@pytest.mark.slow
def test_slow_dying_and_failing_cases_leave_the_others_alone_and_no_trace(tmp_path):
    with served(tmp_path, "--workers", 2, "--queue", 1) as server, ThreadPoolExecutor() as pool:
        slow, slow_file, _ = held(server, pool, "slow")
        assert server.post("/solve", json=base()).json()["share"] == approx(0.30210, abs=1e-5)

        dying, dying_file, worker = held(server, pool, "dying")
        waiting = pool.submit(server.post, "/solve", json=base())
        wait_for(lambda: server.get("/health").json()["busy"] == 3)
        full = server.post("/solve", json=base())
        assert (full.status_code, full.headers["retry-after"]) == (503, "1")

        os.kill(worker, signal.SIGKILL)
        assert fields(dying.result()) == (500, [None])
        assert waiting.result().json()["share"] == approx(0.30210, abs=1e-5)
        slow_file.unlink()
        dying_file.unlink()
        assert slow.result().json()["decision"] == 1

        assert server.post("/solve", json=awkward(fail_with="Ann's secret")).status_code == 500
        assert server.post("/solve?secret=1", json=advice()).status_code == 422
        assert server.post("/solve", json=advice(policy={"benefit": "secret"})).status_code == 422
        assert server.get("/health").json()["busy"] == 0
    assert ("secret" in server.log, "ValueError" in server.log, server.code) == (False, True, 0)
    assert {path.name for path in tmp_path.iterdir()} <= {"plugin.py", "__pycache__"}


@pytest.mark.slow
def test_a_case_past_the_time_limit_is_stopped(tmp_path):
    with served(tmp_path, "--workers", 1, "--time-limit", 5) as server, ThreadPoolExecutor() as pool:
        reply, _, worker = held(server, pool, "endless")
        assert (reply.result().status_code, "5 seconds" in message(reply.result())) == (504, True)
        with pytest.raises(ProcessLookupError):
            os.kill(worker, 0)
        assert server.post("/solve", json=awkward()).status_code == 200


@pytest.mark.slow
def test_300_mixed_requests_from_eight_clients_are_all_answered_rightly(server):
    def expected(path, case):
        try:
            return 200, (decide.compare(case) if path == "/compare" else decide.solve(case)).to_dict()
        except decide.CaseError as error:
            return 422, {"errors": error.errors}

    asked = [("/solve", example(name)) for name in CASES]
    for number, model in enumerate(MODELS):
        asked += [
            ("/solve", advice(model, household={"savings": 20_000 * number})),
            ("/solve", base(model, offer={"price": 70 + number})),
            ("/solve", negotiation(model)),
            ("/compare", base(model, offer={"price": 85 + number})),
            ("/solve", advice(model, policy={"benefit": -number})),
        ]
    answers = [expected(*each) for each in asked]
    order = random.Random(0).choices(range(len(asked)), k=300)
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda at: server.post(asked[at][0], json=asked[at][1]), order))
    assert [(reply.status_code, reply.json()) for reply in replies] == [answers[at] for at in order]

"""A stand-in for IBM Quantum on 127.0.0.1, which the real client talks to unchanged."""

import base64
import json
import re
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

from qiskit_ibm_runtime.exceptions import IBMInputValueError

from tests.support.ibm_executor import decode_program, run_program, snapshot, snapshot_file

__all__ = ["FREE_CRN", "PAID_CRN", "TOKEN", "ReceivedJob", "StandIn"]

TOKEN = "stand-in-secret-0123456789"
FREE_CRN = "crn:v1:bluemix:public:quantum-computing:us-east:a/account:free::"
PAID_CRN = "crn:v1:bluemix:public:quantum-computing:us-east:a/account:paid::"

_NO_REPLY = None


@dataclass
class ReceivedJob:
    """A job as it arrived. Set ``state`` to Queued, Running, Completed, Failed or Cancelled."""

    id: str
    backend: str
    instance: str
    tags: list
    batch: str | None
    params: dict = field(repr=False)
    program: object = field(repr=False)
    state: str
    cap: int | None = None
    is_listed: bool = True
    reason: str | None = None
    reason_code: int | None = None

    @property
    def circuits(self):
        return [item.circuit for item in self.program.items]

    def describe(self):
        return {
            "id": self.id,
            "backend": self.backend,
            "program": {"id": "executor"},
            "tags": self.tags,
            "session_id": self.batch,
            "state": {"status": self.state, "reason": self.reason, "reason_code": self.reason_code},
        }


class StandIn:
    """The server. Tests read ``jobs`` and ``batches``, and set the other attributes.

    Attributes:
        jobs: Every job that was accepted, oldest first.
        batches: The mode of each batch or session, and whether it is still open.
        instances: Name, pricing and devices of each instance, by CRN.
        queues: Jobs waiting on each device.
        offline_devices, paused_devices: Names of devices that are down, or in maintenance.
        faulty_qubits: Qubits that every device reports as out of order.
        faulty_gates: Likewise gates, each as its name and a tuple of qubits.
        untimed_gates: Gates, in the same form, whose calibration states no length.
        usage: If set, the reply about any instance's usage.
        charge: What every job is said to have cost.
        search_lags: Keep new jobs out of searches, until ``catch_up()``.
        phantom_jobs: How many more jobs a search claims to have found than it has.
        empty_results: Send nothing for the results of a completed job.
        outages: The status that answers every request whose path matches, by regular expression.
        request_faults: What happens to the next requests other than submissions, one entry each:
            a status, ``"drop_request"``, ``"drop_reply"``, or ``None`` for nothing.
        requests: The method and path of every request so far.
        new_job_state: The state that jobs start in. ``"Queued"`` holds them until ``finish()``.
        seconds_left: What remains of the free instance's quota.
        token: The only API key that is accepted.
        network_down: Close every connection without a reply.
        silent: Keep every connection open without a reply.
        submit_faults: What happens to the next submissions, one entry each. ``"rate_limit"``,
            ``"refuse"``, ``"unavailable"`` and ``"drop_request"`` keep no job. ``"server_error"``,
            ``"drop_reply"`` and ``"go_down"`` (which also sets ``network_down``) keep it. A
            function is called with the job once it is kept, and no reply follows.
    """

    def __init__(self):
        self.jobs = []
        self.batches = {}
        self.instances = {
            PAID_CRN: ("paid-plan", "paygo", ["ibm_boston", "ibm_kingston", "ibm_lagos"]),
            FREE_CRN: ("open-plan", "free", ["ibm_kingston", "ibm_fez", "ibm_lagos"]),
        }
        self.queues = {"ibm_boston": 0, "ibm_kingston": 3, "ibm_fez": 12, "ibm_lagos": 40}
        self.offline_devices = set()
        self.paused_devices = set()
        self.faulty_qubits = set()
        self.faulty_gates = set()
        self.untimed_gates = set()
        self.usage = None
        self.charge = {"status": "complete", "qpu_charge_time_seconds": 3}
        self.search_lags = False
        self.phantom_jobs = 0
        self.empty_results = False
        self.outages = {}
        self.request_faults = []
        self.requests = []
        self.new_job_state = "Completed"
        self.seconds_left = 600
        self.token = TOKEN
        self.network_down = False
        self.silent = False
        self._closed = threading.Event()
        self.submit_faults = []
        self._lock = threading.Lock()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.stand_in = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._closed.set()
        self._server.shutdown()
        self._server.server_close()

    def environment(self):
        """Return the variables that send every request of the client here."""
        return {
            "IAM_URL": self.url,
            "GLOBAL_SEARCH_URL": self.url,
            "GLOBAL_CATALOG_URL": f"{self.url}/catalog",
            # The client rewrites the host of any URL that lacks this word.
            "QISKIT_IBM_URL": f"{self.url}/experimental",
            "QISKIT_IBM_TOKEN": TOKEN,
            "NO_PROXY": "127.0.0.1",
            "no_proxy": "127.0.0.1",
        }

    def finish(self, state="Completed", *, reason=None, reason_code=None):
        """End every job that is queued or running."""
        for job in self.jobs:
            if job.state in ("Queued", "Running"):
                job.reason, job.reason_code, job.state = reason, reason_code, state

    def catch_up(self):
        """Let searches find every job."""
        self.search_lags = False
        for job in self.jobs:
            job.is_listed = True

    def answer(self, method, url, crn, body):
        """Return the status and the JSON of the reply to a request, or ``None`` for no reply."""
        path = url.path.removeprefix("/experimental")
        self.requests.append((method, path))
        fault = next((s for pattern, s in self.outages.items() if re.search(pattern, path)), None)
        if not fault and self.request_faults and (method, path) != ("POST", "/jobs"):
            fault = self.request_faults.pop(0)
        if self.silent:
            self._closed.wait()
        if self.silent or self.network_down or fault == "drop_request":
            return _NO_REPLY
        if isinstance(fault, int):
            return fault, {"errors": [{"message": "Try again later"}]}
        reply = self._route(method, path, url, crn, body)
        return _NO_REPLY if fault == "drop_reply" else reply

    def _route(self, method, path, url, crn, body):
        match method, *path.strip("/").split("/"):
            case "POST", "identity", "token":
                return self._sign_in(parse_qs(body.decode())["apikey"][0])
            case "POST", "v3", "resources", "search":
                return 200, {"items": [self._describe_instance(crn) for crn in self.instances]}
            case "GET", "catalog", pricing:
                overview = {"en": {"display_name": "open" if pricing == "free" else "premium"}}
                return 200, {"overview_ui": overview, "metadata": {"pricing": {"type": pricing}}}
            case "GET", "instances", "usage":
                return 200, self.usage or (self._usage() if crn == FREE_CRN else {})
            case "GET", "backends":
                return 200, {"devices": list(map(self._describe_device, self.instances[crn][2]))}
            case "GET", "backends", device, detail:
                return 200, self._device_detail(device, detail)
            case "POST", "sessions":
                name = f"batch{len(self.batches)}"
                self.batches[name] = {"mode": json.loads(body)["mode"], "open": True}
                return 200, {"id": name}
            case "PATCH", "sessions", name:
                self.batches[name]["open"] = False
                return 204, None
            case "POST", "jobs":
                return self._submit(json.loads(body), crn)
            case "GET", "jobs":
                return 200, self._search(parse_qs(url.query), crn)
            case _, "jobs", job_id, *detail:
                for job in self.jobs:
                    if (job.id, job.instance) == (job_id, crn):
                        return self._job_detail(job, *detail)
        return 404, {"errors": [{"message": "Not found"}]}

    def _sign_in(self, api_key):
        if api_key != self.token:
            # Echoing the key lets tests show that it never reaches the user.
            return 400, {"errorMessage": f"Provided API key {api_key} could not be found."}
        now = int(time.time())
        parts = [{"alg": "RS256", "typ": "JWT"}, {"iat": now, "exp": now + 3600}, "unsigned"]
        encoded = [base64.urlsafe_b64encode(json.dumps(part).encode()) for part in parts]
        return 200, {"access_token": b".".join(encoded).decode().replace("=", "")}

    def _describe_instance(self, crn):
        name, pricing, _ = self.instances[crn]
        plan = {"service_plan_unique_id": pricing, "doc": {"extensions": {"allocated": True}}}
        return {"crn": crn, "name": name, "tags": [], **plan}

    def _usage(self):
        return {
            "usage_limit_seconds": 600,
            "usage_consumed_seconds": 600 - self.seconds_left,
            "usage_limit_reached": self.seconds_left <= 0,
        }

    def _describe_device(self, device):
        return {
            "name": device,
            "status": {"name": "offline" if device in self.offline_devices else "online"},
            "qubits": snapshot(device).configuration().n_qubits,
            "queue_length": self.queues[device],
        }

    def _device_detail(self, device, detail):
        if detail == "status":
            return {
                "state": device not in self.offline_devices,
                "status": "maintenance" if device in self.paused_devices else "active",
                "length_queue": self.queues[device],
            }
        reply = snapshot_file(device, detail)
        if detail == "properties":
            date = reply["last_update_date"]
            broken = {"name": "operational", "value": 0, "unit": "", "date": date}
            for qubit in self.faulty_qubits:
                reply["qubits"][qubit].append(dict(broken))
            for gate in reply["gates"]:
                placed, stated = (gate["gate"], tuple(gate["qubits"])), gate["parameters"]
                if placed in self.faulty_gates:
                    stated.append(dict(broken))
                if placed in self.untimed_gates:
                    stated[:] = [each for each in stated if each["name"] != "gate_length"]
        return reply

    def _submit(self, request, crn):
        fault = self.submit_faults.pop(0) if self.submit_faults else None
        if fault == "rate_limit":
            return 429, {"errors": [{"message": "Too many requests"}]}
        if fault == "refuse":
            return 403, {"errors": [{"message": f"The key {self.token}\nmay not submit jobs"}]}
        if fault == "unavailable":
            return 503, {"errors": [{"message": "Service unavailable"}]}
        if fault == "drop_request":
            return _NO_REPLY
        try:
            program = decode_program(
                request["params"], request["backend"], self.faulty_qubits, self.faulty_gates
            )
        except (IBMInputValueError, ValueError) as error:
            return 400, {"errors": [{"message": str(error)}]}
        with self._lock:
            job = ReceivedJob(
                id=f"ibmjob{len(self.jobs):04}",
                backend=request["backend"],
                instance=crn,
                tags=request.get("tags", []),
                batch=request.get("session_id"),
                params=request["params"],
                program=program,
                state=self.new_job_state,
                cap=request.get("cost"),
                is_listed=not self.search_lags,
            )
            self.jobs.append(job)
        if fault is None:
            return 200, {"id": job.id, "backend": job.backend}
        if fault == "server_error":
            return 502, {"errors": [{"message": "Bad gateway"}]}
        if fault == "go_down":
            self.network_down = True
        elif fault != "drop_reply":
            fault(job)
        return _NO_REPLY

    def _search(self, query, crn):
        tags = set(query.get("tags", []))
        found = [job for job in self.jobs if job.instance == crn and tags <= set(job.tags)]
        found = [job for job in found if job.is_listed]
        if query.get("sort") != ["ASC"]:
            found.reverse()
        page = found[int(query.get("offset", [0])[0]) :][: int(query.get("limit", [20])[0])]
        return {"jobs": [job.describe() for job in page], "count": len(found) + self.phantom_jobs}

    def _job_detail(self, job, detail=None):
        if detail == "results":
            if job.state != "Completed":
                return 200, job.reason
            return 200, None if self.empty_results else run_program(job.program, job.params)
        if detail == "metrics":
            return 200, {"usage": self.charge}
        if detail == "cancel":
            if job.state not in ("Queued", "Running"):
                return 409, {"errors": [{"message": "The job has ended"}]}
            job.state = "Cancelled"
            return 204, None
        return 200, job.describe()


class _Handler(BaseHTTPRequestHandler):
    def _serve(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        crn = self.headers.get("Service-CRN")
        reply = self.server.stand_in.answer(self.command, urlsplit(self.path), crn, body)
        if reply is _NO_REPLY:
            return
        status, content = reply
        payload = b"" if content is None else json.dumps(content).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(payload)))
        self.end_headers()
        self.wfile.write(payload)

    do_GET = do_POST = do_PATCH = _serve

    def log_message(self, *_):
        """Keep the request log out of the tests' output."""

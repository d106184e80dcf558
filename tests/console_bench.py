"""A plant with its console on a free loopback port, and requests to it."""

import http.client
import json
from urllib.parse import unquote, urlsplit

import plantsim
from benchmarks.live_rig import HOST, PATIENCE
from plantsim.console import Console
from plantsim.live.pacer import Pacer
from plantsim.live.routes import build_app
from plantsim.live.web import WebServer


class Visitor:
    """Asks as whoever holds this link."""

    def __init__(self, link):
        parts = urlsplit(link)
        self.link, self.port, self.token = link, parts.port, unquote(parts.fragment.removeprefix("token="))

    def request(self, path, body=None, **headers):
        """The status and the text. With a body it is a POST."""
        sent = {"Content-Type": "application/json"}
        sent |= {"Authorization": f"Bearer {self.token}"} if self.token else {}
        data = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection = http.client.HTTPConnection(HOST, self.port, timeout=PATIENCE)
        try:
            connection.request("GET" if body is None else "POST", path, data, sent | headers)
            response = connection.getresponse()
            self.headers = response.headers
            return response.status, response.read().decode(errors="replace")
        finally:
            connection.close()

    def get(self, path):
        status, text = self.request(f"/api/{path}")
        assert status == 200, text
        return json.loads(text)

    def post(self, path, **body):
        status, text = self.request(f"/api/{path}", body)
        assert status == 200, text
        return json.loads(text)

    def do(self, action, **body):
        """An instructor's action that must be accepted."""
        reply = self.post(f"instructor/{action}", **body)
        assert reply["accepted"], reply


class Bench:
    """It starts frozen, so that a test moves time itself. It listens on loopback whatever `host` says."""

    def __init__(self, scenario, folder, **options):
        loaded = plantsim.load(scenario) if isinstance(scenario, str) else scenario
        self.pacer = Pacer(plantsim.Simulation(loaded))
        self.console = Console(self.pacer, snapshots=folder, **options)
        self.app = build_app(self.pacer, "plant", [])
        self.console.install(self.app)
        self.web = WebServer(HOST, 0)
        self.web.start(self.app)
        self.pacer.pause()
        self.pacer.start()
        self.run(0)
        links = self.console.links(self.web.port)
        self.instructor, self.operator = Visitor(links["Instructor"]), Visitor(links["Operator"])

    def run(self, seconds, frames=1):
        for _ in range(frames):
            assert self.pacer.step(seconds / frames).result()

    @property
    def frame(self):
        return self.pacer.latest.frame

    def stop(self):
        self.web.stop()
        self.pacer.stop()

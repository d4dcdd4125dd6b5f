"""Using the page's server as its script does."""

import html
import json
import re
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from tests.optimizer.study.studies import wait_for

# Two equal exponential machines with n places between them make (n + 2) / (n + 3) of their rate.
TWO_MACHINES = """
name: Pair
stations:
  - {name: Saw, cycle_time: 1 min, cv: 1}
  - {name: Mill, cycle_time: 1 min, cv: 1, buffer: 1}
"""


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes


class Visitor:
    def __init__(self, address, workspace=None):
        self.address, self.workspace = address, workspace
        self.host, self.root = urlsplit(address)[1:3]

    def request(self, path="", body=None, **headers):
        """A path is taken from the page's own, unless it starts with a slash."""
        with closing(HTTPConnection(self.host)) as connection:
            whole = path if path.startswith("/") else self.root + path
            connection.request("GET" if body is None else "POST", whole, body, headers)
            reply = connection.getresponse()
            return Reply(reply.status, dict(reply.headers), reply.read())

    def do(self, action, **arguments):
        reply = self.request(f"do/{action}", json.dumps(arguments))
        assert reply.status == 200, reply.body
        return json.loads(reply.body)

    def drop(self, files):
        for name, content in files.items():
            body = content.encode() if isinstance(content, str) else content
            assert self.request(f"upload?name={quote(name)}", body).status == 200
        return self.do("open", names=list(files))

    def type(self, station, *keys_and_text):
        *keys, text = keys_and_text
        return self.do("change", place=["stations", station, *keys], value=text)

    def ask(self, aim, amount, **more):
        self.do("show", tab="buy")
        for key, value in {"aim": aim, aim: amount, **more}.items():
            self.do("fill_in", key=key, value=value)
        return self.do("ask")

    def settled(self):
        """The regions of the page, once nothing is under way."""
        wait_for(lambda: not self.workspace.busy)
        return self.do("nothing")["regions"]

    def reads(self, region):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.settled()[region])).split())

"""The least of an editor: it starts a language server, and speaks the protocol to it."""

import json
import subprocess
import threading
from pathlib import Path

MARKDOWN = {"textDocument": {"hover": {"contentFormat": ["markdown", "plaintext"]}}}


def uri(name):
    return Path(name).absolute().as_uri()


class Client:
    """Columns count UTF-16 units, as they do unless a client asks for another encoding."""

    def __init__(self, *command, seconds=60, capabilities=MARKDOWN):
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        # A test that waits for a message which never comes would otherwise never end.
        self._watchdog = threading.Timer(seconds, self.process.kill)
        self._watchdog.daemon = True
        self._watchdog.start()
        self._serial = 0
        self._opened = set()
        folders = [{"uri": uri("."), "name": "project"}]
        self.ask(
            "initialize",
            processId=None,
            rootUri=uri("."),
            workspaceFolders=folders,
            capabilities=capabilities,
        )
        self.tell("initialized")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()  # A server ends when its input does.
        self._watchdog.cancel()

    def send(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def tell(self, method, **parameters):
        self.send(json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters}).encode())

    def ask(self, method, **parameters):
        """The result of a request, or else its error."""
        self._serial += 1
        request = {"jsonrpc": "2.0", "id": self._serial, "method": method, "params": parameters}
        self.send(json.dumps(request).encode())
        reply = self._wait_for(lambda x: x.get("id") == self._serial and "method" not in x)
        return reply.get("error") or reply.get("result")

    def _wait_for(self, is_wanted):
        while True:
            length = 0
            while header := self.process.stdout.readline().strip():
                if header.lower().startswith(b"content-length"):
                    length = int(header.split()[1])
            assert length, "the server has ended"
            if is_wanted(message := json.loads(self.process.stdout.read(length))):
                return message

    def show(self, name, text):
        """Open a buffer or change it. Return the position of any `|`, which is the cursor."""
        before, _, after = text.partition("|")
        self._serial += 1
        file = {"uri": uri(name), "version": self._serial}
        if name in self._opened:
            changes = [{"text": before + after}]
            self.tell("textDocument/didChange", textDocument=file, contentChanges=changes)
        else:
            self._opened.add(name)
            file |= {"languageId": "", "text": before + after}
            self.tell("textDocument/didOpen", textDocument=file)
        column = len(before.rpartition("\n")[2].encode("utf-16-le")) // 2
        return {"line": before.count("\n"), "character": column}

    def ask_at(self, method, name, text, **more):
        """Make a request at the cursor in `text`."""
        position = self.show(name, text)
        more |= {"position": position, "range": {"start": position, "end": position}}
        return self.ask(f"textDocument/{method}", textDocument={"uri": uri(name)}, **more)

    def next_watched(self):
        """The next pattern of files that the server asks us to watch."""
        message = self._wait_for(lambda x: x.get("method") == "client/registerCapability")
        self.send(json.dumps({"jsonrpc": "2.0", "id": message["id"], "result": None}).encode())
        return message["params"]["registrations"][0]["registerOptions"]["watchers"][0][
            "globPattern"
        ]

    def next_diagnostics(self, name):
        message = self._wait_for(lambda x: x.get("params", {}).get("uri") == uri(name))
        return message["params"]["diagnostics"]


def edited(text, edits):
    """`text` after some of the protocol's edits, each within a line."""
    lines = [line.encode("utf-16-le") for line in text.split("\n")]
    for edit in sorted(edits, key=lambda each: -each["range"]["start"]["character"]):
        number = edit["range"]["start"]["line"]
        start, end = (2 * edit["range"][side]["character"] for side in ("start", "end"))
        lines[number] = (
            lines[number][:start] + edit["newText"].encode("utf-16-le") + lines[number][end:]
        )
    return "\n".join(line.decode("utf-16-le") for line in lines)

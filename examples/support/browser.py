"""Drives headless Chromium through a pipe, with the standard library alone and without the network."""

import base64
import fcntl
import json
import os
import pathlib
import select
import shutil
import subprocess
import tempfile


def find_chromium():
    """The browser that SUPPLE_CHROMIUM names, or one on the PATH, or None."""
    names = [os.environ.get("SUPPLE_CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


class Browser:
    """One tab. Use it in a `with` statement. `errors` collects the page's uncaught exceptions."""

    def __init__(self, width=1280, height=800, scale=1, flags=()):
        self.errors = []
        self._profile = tempfile.mkdtemp(prefix="supple-browser-")
        self._received = b""
        self._count = 0
        self._loaded = False
        self._session = {}
        commands, self._commands = os.pipe()
        self._replies, replies = os.pipe()

        def connect():
            # Chromium reads descriptor 3 and writes 4. Copies come first, in case ours have those numbers.
            for target, copy in enumerate([fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (commands, replies)], 3):
                os.dup2(copy, target)

        self._process = subprocess.Popen(
            [find_chromium(), "--headless", "--remote-debugging-pipe", f"--user-data-dir={self._profile}",
             "--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--hide-scrollbars", "--no-first-run",
             "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
             "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
             *(["--no-sandbox"] if os.geteuid() == 0 else []), *flags, "about:blank"],
            preexec_fn=connect, close_fds=False, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        os.close(commands)
        os.close(replies)
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        self.call("Page.enable")
        self.call("Runtime.enable")
        self.call("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=scale,
                  mobile=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.close(self._commands)  # Chromium quits when its pipe closes.
        try:
            self._process.wait(20)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
        os.close(self._replies)
        shutil.rmtree(self._profile, ignore_errors=True)

    def _receive(self):
        while b"\0" not in self._received:
            if not select.select([self._replies], [], [], 180)[0] or not (more := os.read(self._replies, 1 << 20)):
                raise RuntimeError("Chromium does not answer")
            self._received += more
        text, self._received = self._received.split(b"\0", 1)
        message = json.loads(text)
        if message.get("method") == "Runtime.exceptionThrown":
            self.errors.append(message["params"]["exceptionDetails"])
        self._loaded |= message.get("method") == "Page.loadEventFired"
        return message

    def call(self, method, **parameters):
        """Sends a command of the DevTools protocol, and returns its result."""
        self._count += 1
        command = {"id": self._count, "method": method, "params": parameters, **self._session}
        os.write(self._commands, json.dumps(command).encode() + b"\0")
        while (message := self._receive()).get("id") != self._count:
            pass
        if "error" in message:
            raise RuntimeError(f"{method}: {message['error']}")
        return message["result"]

    def evaluate(self, script):
        """The value of a JavaScript expression, awaited if it is a promise."""
        reply = self.call("Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True)
        if "exceptionDetails" in reply:
            raise RuntimeError(reply["result"].get("description", script))
        return reply["result"].get("value")

    def open(self, place):
        """Opens an example's page, by its path or its address, and names its viewer `viewer` for later scripts."""
        self._loaded = False
        served = str(place).startswith("http://")
        self.call("Page.navigate", url=place if served else pathlib.Path(place).resolve().as_uri())
        while not self._loaded:
            self._receive()
        self.evaluate("ready.then((viewer) => { window.viewer = viewer; })")
        self.settle()

    def settle(self):
        """Waits until what was asked for has been drawn."""
        self.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")

    def box(self, selector):
        """An element's x, y, width and height."""
        box = self.evaluate(f"document.querySelector({json.dumps(selector)}).getBoundingClientRect().toJSON()")
        return {key: box[key] for key in ("x", "y", "width", "height")}

    def point(self, selector, across=0.5):
        box = self.box(selector)
        return {"x": box["x"] + across * box["width"], "y": box["y"] + box["height"] / 2}

    def drag(self, selector, start=0.5, end=None):
        """Presses the mouse a fraction of the way across an element, and lets go at another, or there: a click."""
        first, last = self.point(selector, start), self.point(selector, start if end is None else end)
        self.call("Input.dispatchMouseEvent", type="mousePressed", button="left", buttons=1, clickCount=1, **first)
        self.call("Input.dispatchMouseEvent", type="mouseMoved", button="left", buttons=1, **last)
        self.call("Input.dispatchMouseEvent", type="mouseReleased", button="left", clickCount=1, **last)
        self.settle()

    def screenshot(self, selector="main"):
        """An element as PNG bytes."""
        self.settle()
        clip = {**self.box(selector), "scale": 1}
        return base64.b64decode(self.call("Page.captureScreenshot", clip=clip, captureBeyondViewport=True)["data"])

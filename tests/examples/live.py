"""Runs poke --live on a small jelly, as a browser and as a stray client. The argument is the program."""

import http.client
import pathlib
import re
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import time
import unittest

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "examples/support"))
from browser import Browser, find_chromium

PROGRAM = sys.argv.pop(1)
TOP = 0.1  # Of the jelly, in metres.


class LiveTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.command = [PROGRAM, "--live", "--method", "compliance", "--cells", "6000", "--threads", "1",
                       "--out", folder.name]
        cls.process = subprocess.Popen(cls.command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
        cls.addClassCleanup(cls.process.kill)
        cls.port = int(re.match(r"Open http://127\.0\.0\.1:(\d+)/", cls.process.stdout.readline())[1])
        cls.origin = f"http://127.0.0.1:{cls.port}"

    @classmethod
    def tearDownClass(cls):
        cls.process.send_signal(signal.SIGINT)
        cls.process.communicate(timeout=60)
        assert cls.process.returncode == 0, "Ctrl-C must end it cleanly"

    def ask(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        self.addCleanup(connection.close)
        connection.request(method, path, body, {name.replace("_", "-"): text for name, text in headers.items()})
        response = connection.getresponse()
        return response.status, response.read()

    def post(self, body, **headers):
        return self.ask("POST", "/frame", body, **{"Origin": self.origin, **headers})

    def wait_for(self, condition):
        for _ in range(1200):
            if result := condition():
                return result
            time.sleep(0.05)
        self.fail("it never happened")

    def test_only_its_own_page_is_answered(self):
        self.assertEqual(self.ask("GET", "/")[0], 200)
        self.assertEqual(self.ask("GET", "/", Host=f"localhost:{self.port}")[0], 200)
        self.assertEqual(self.ask("GET", "/report.json")[0], 404)
        self.assertEqual(self.ask("GET", "/", Host=f"example.org:{self.port}"), (403, b""))
        self.assertEqual(self.ask("GET", "/", Origin="http://example.org")[0], 403)
        self.assertEqual(self.ask("POST", "/frame", "0 0 0 1 0")[0], 403)
        for origin in ("null", "http://example.org", self.origin + "0"):
            self.assertEqual(self.post("0 0 0 1 0", Origin=origin), (403, b""))

    @unittest.skipUnless(pathlib.Path("/proc/net/tcp").exists(), "needs Linux")
    def test_it_listens_on_loopback_alone(self):
        rows = [line.split() for line in pathlib.Path("/proc/net/tcp").read_text().splitlines()]
        listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{self.port:04X}")]
        self.assertEqual(listening, [f"0100007F:{self.port:04X}"])

    def test_bad_posts_are_refused(self):
        for body in ("", "0 0 0 1", "0 0 0 nan 0", "0 0 0 1e99 0", "0 0 0 1 0 0", "-1 0 0 1 0"):
            self.assertEqual(self.post(body)[0], 400, body)
        self.assertEqual(self.post("3 0 0 1 0"), (400, b"there is no method 3"))
        self.assertEqual(self.post("0 0 0 1 0." + "0" * 300)[0], 413)
        self.assertEqual(self.post("0 0 0 1 0", Content_Encoding="gzip")[0], 400)
        self.assertEqual(self.post("0\r\n\r\n", Transfer_Encoding="chunked")[0], 400)
        self.assertEqual(self.post("0 0 0 1 0", **{f"X{k}": "1" for k in range(70)})[0], 431)
        self.assertEqual(self.post("0 0 0 1e30 0")[0], 200)

    def test_headers_without_end_are_refused_before_they_end(self):
        for flood in (b"X: " + b"x" * 40_000, b"X: 1\r\n" * 7000):
            with socket.create_connection(("127.0.0.1", self.port), timeout=60) as connection:
                connection.sendall((b"GET / HTTP/1.1\r\n" + flood)[:32_768])
                self.assertEqual(connection.recv(12), b"HTTP/1.1 431")

    def test_a_port_in_use_is_named(self):
        second = subprocess.run([*self.command, "--port", str(self.port)], capture_output=True, text=True, timeout=300)
        self.assertEqual(second.returncode, 2)
        self.assertIn(f"port {self.port}", second.stderr)

    def test_the_linear_subspace_resists_more(self):
        def force(method):
            def arrived():
                shown, _, force, _, height, _ = struct.unpack_from("<6f", self.post(f"{method} 7 0 0.105 0")[1])
                return shown == method and abs(height - 0.105) < 1e-6 and force

            self.wait_for(arrived)
            return self.wait_for(arrived)

        self.assertGreater(force(1), 1.2 * force(0))

    @unittest.skipUnless(find_chromium(), "needs Chromium")
    def test_the_mouse_drags_the_collider_into_the_body(self):
        with Browser(640, 640) as browser:
            def mouse(kind, point, right=0, down=0):
                browser.call("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1,
                             buttons=0 if kind == "mouseReleased" else 1, x=point["x"] + right, y=point["y"] + down)

            def drag(point, right, down):
                mouse("mousePressed", point)
                mouse("mouseMoved", point, right, down)
                mouse("mouseReleased", point, right, down)

            until = lambda script: self.wait_for(lambda: browser.evaluate(script))
            arrived = "viewer.place.every((x, k) => Math.abs(x - viewer.target[k]) < 1e-6)"
            depth = f"""Math.max(...viewer.panels[0].shapes[0].sample(0, 1e6).filter(
                ([x, y, z]) => y > 0.07 && Math.hypot(x, z) < 0.03).map(([x, y]) => {TOP} - y))"""
            browser.open(self.origin + "/")
            browser.drag("#reset")
            until(f"viewer.force === 0 && {arrived}")
            home = browser.evaluate("viewer.place")

            grip = browser.evaluate("viewer.colliderOnScreen()")
            down = (home[1] - TOP + 0.002) / grip["pixel"]
            drag(grip, 0, down)
            until(f"viewer.force > 0 && {arrived}")
            self.assertAlmostEqual(browser.evaluate("viewer.colliderOnScreen().y"), grip["y"] + down, delta=1)
            self.assertGreater(browser.evaluate(depth), 0.003)
            self.assertEqual(browser.evaluate("viewer.camera.azimuth"), 30)
            self.assertRegex(browser.evaluate("byId('panels').textContent"), r"^Compliance[\d.]+ ms a step, force \d")

            target = browser.evaluate("viewer.target")
            drag(browser.point("#stage", 0.05), 50, 0)
            self.assertEqual(browser.evaluate("[viewer.camera.azimuth, viewer.target]"), [10, target])

            browser.drag("#scenes button:last-child")
            until(f"/^Full model.*force [1-9]|^Full model.*force 0\\./.test(byId('panels').textContent) && {arrived}")
            browser.drag("#reset")
            until(f"viewer.force === 0 && {arrived}")
            self.assertLess(browser.evaluate(depth), 1e-5)
            self.assertEqual(browser.errors, [])


unittest.main()

"""Drives the installed kernel with Jupyter's own client. jupyter_test.go starts this."""

import html
import os
import re
import signal
import socket
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import nbclient
import nbformat
import zmq
from jupyter_client.manager import KernelManager
from jupyter_client.session import Session

NOTEBOOK = Path(__file__).parents[3] / "examples" / "notebook" / "section-5.ipynb"
WAIT = 60
SUN = "family sun { loops p1, p2; D1 = p1^2 - 1; D2 = p2^2 - 1; D3 = (p1 + p2)^2 - 1 }"


def texts(cell):
    shown = (o.get("text") or o.data["text/plain"] for o in cell.get("outputs", []))
    return "".join(t.rstrip("\n") + "\n" for t in shown if not t.startswith("time: "))


class Notebook(unittest.TestCase):
    def test_section_5_gives_the_outputs_that_it_holds(self):
        stored, fresh = nbformat.read(NOTEBOOK, 4), nbformat.read(NOTEBOOK, 4)
        with tempfile.TemporaryDirectory() as folder:
            nbclient.NotebookClient(fresh, timeout=WAIT, resources={"metadata": {"path": folder}}).execute()
        nbformat.validate(fresh)
        self.assertEqual([texts(c) for c in stored.cells], [texts(c) for c in fresh.cells], "run it in Jupyter, and save it")
        self.assertIn("(3 - d)*f(1,1,1)", "".join(texts(c) for c in fresh.cells))

    def test_section_5_takes_other_masses(self):
        notebook = nbformat.read(NOTEBOOK, 4)
        start = next(k for k, cell in enumerate(notebook.cells) if cell.source.startswith("family sun"))
        own = "\n".join(cell.source for cell in notebook.cells[start:] if cell.cell_type == "code")
        has_root = {(1, 1, 4): False, (1, 1, 0): False, (0, 0, 0): False, (4, 9, 1): False, (1, 1, 2): True, (0, 1, "m"): True}
        notebook.cells = [
            nbformat.v4.new_code_cell("symbols m\n" + own.replace("^2 - 1", "^2 - %s") % masses) for masses in has_root
        ]
        nbclient.NotebookClient(notebook, timeout=WAIT).execute()
        for cell, found in zip(notebook.cells, has_root.values()):
            self.assertIn("Recurrence relations" if found else "no root", texts(cell))


class Kernel(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def start(self, **options):
        self.manager = KernelManager(kernel_name="ibp", **options)
        self.manager.start_kernel(cwd=str(self.folder))
        self.addCleanup(self.manager.shutdown_kernel, now=True)
        self.client = self.manager.client()
        self.client.start_channels(hb=False)
        self.addCleanup(self.client.stop_channels)
        self.client.wait_for_ready(WAIT)

    def run_cell(self, code, at_output=lambda message: None):
        """Returns the reply's content, and the outputs."""
        outputs = []

        def keep(message):
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append(message["content"])
                at_output(message)

        return self.client.execute_interactive(code, output_hook=keep, timeout=WAIT)["content"], outputs

    def shown(self, code):
        reply, outputs = self.run_cell(code)
        self.assertEqual(reply["status"], "ok", reply)
        return [o.get("data") or {"text/plain": o["text"]} for o in outputs if "transient" not in o][-1]

    def test_values(self):
        self.start()
        self.assertEqual(
            self.shown(SUN + "; reduce(sun(2,1,1))"),
            {"text/plain": "(d - 3)/3*sun(1,1,1)", "text/latex": r"$\displaystyle \frac{d - 3}{3}\,\textrm{sun}(1,1,1)$"},
        )
        self.assertRegex(self.shown("sectors(sun)")["text/markdown"], r"^\| lines \| roots .*\n.*\n.*textrm\{sun\}")
        steps = self.shown("explain(sun(2,1,1), (solve lambda for sun)[1])")
        self.assertIn("8. Result", steps["text/plain"])
        self.assertIn(r"\lambda", steps["text/markdown"])
        for code in ("draw(sun)", 'draw("sun.svg", sun)'):
            picture = self.shown(code)["image/svg+xml"]
            self.assertTrue(ElementTree.fromstring(picture).tag.endswith("svg"))
        self.assertEqual((self.folder / "sun.svg").read_text(), picture)

        self.assertIn("of 10000 entries", self.shown("1..10^4")["text/plain"])
        self.assertLess(len(str(self.shown("symbols a, b; (a + b + d)^30 + 1"))), 10_000)
        _, outputs = self.run_cell("for k in 1..10^4 { 10^50 k d }")
        self.assertLess(len(outputs), 400)
        self.assertIn("not shown", "".join(o.get("text", "") for o in outputs))

        text = r"<b>$x$</b> *a* [b](c) \(y\) `z` | &amp;"
        markdown = self.shown('print "%s", d' % text.replace("\\", "\\\\"))["text/markdown"]
        label = re.sub("</?span>", "", markdown.split(" $")[0])
        self.assertEqual(html.unescape(label), text)
        self.assertNotRegex(label, r"[<>$*\[\]\\`|]")

    def test_errors_and_assistance(self):
        self.start()
        self.shown(SUN + "; α2 = 5; α2")
        sent = [self.client.execute(code) for code in ("1\n1 + oops", "α2 = 6")]
        replies = [self.client.get_shell_msg(timeout=WAIT) for _ in sent]
        self.assertEqual([r["content"]["status"] for r in replies], ["error", "aborted"])
        self.assertEqual(replies[0]["content"]["evalue"], "unknown name oops")
        self.assertEqual(replies[0]["content"]["traceback"][1:3], ["    1 + oops", "        ^"])
        self.assertEqual(self.shown("α2")["text/plain"], "5")
        reply, _ = self.run_cell("x = []; for k in 1..10^4 { x = append(x, k 2^(10^6)) }")
        self.assertIn("--memory", "\n".join(reply["traceback"]))

        def ask(request, *args):
            return request(*args, reply=True, timeout=WAIT)["content"]

        found = ask(self.client.complete, "α2 + sun.defi + 1", 13)
        self.assertEqual((found["matches"], found["cursor_start"], found["cursor_end"]), (["definition"], 9, 13))
        self.assertIn("Example:", ask(self.client.inspect, "reduce(1, ", 10)["data"]["text/plain"])
        self.assertIn("2 loops", ask(self.client.inspect, "sun", 1)["data"]["text/plain"])
        self.assertIn("Example:", self.shown("reduce?")["text/plain"])
        for code, status in {"1": "complete", "family f {": "incomplete", "1 +* 2": "invalid"}.items():
            self.client.is_complete(code)
            self.assertEqual(self.client.get_shell_msg(timeout=WAIT)["content"]["status"], status)

    def test_progress_shows_and_interruption_keeps_the_bindings(self):
        self.start()
        for number, stop in enumerate([self.manager.interrupt_kernel, lambda: os.kill(self.manager.provisioner.pid, signal.SIGINT)]):
            reply, outputs = self.run_cell(
                "kept = %d; for k in 1..10^9 { }" % number, lambda m: m["msg_type"] == "display_data" and stop()
            )
            self.assertRegex(outputs[0]["data"]["text/plain"], r"^\[.* s\] working")
            self.assertEqual(reply["ename"], "interrupted")
            self.assertEqual(self.shown("kept")["text/plain"], str(number))

    def test_a_comm_is_closed_at_once(self):
        self.start()
        opening = self.client.session.msg("comm_open", {"comm_id": "c1", "target_name": "jupyter.widget", "data": {}})
        self.client.shell_channel.send(opening)
        answers = []
        while answers[-1:] != [("status", {"execution_state": "idle"})]:
            message = self.client.get_iopub_msg(timeout=WAIT)
            if message["parent_header"]["msg_id"] == opening["msg_id"]:
                answers.append((message["msg_type"], message["content"]))
        self.assertEqual(answers[1:-1], [("comm_close", {"comm_id": "c1", "data": {}})])

    def test_only_signed_messages_run(self):
        self.start()
        self.shown("runs = []; 0")
        with zmq.Context() as context, context.socket(zmq.DEALER) as line, context.socket(zmq.REQ) as heart:
            line.connect("tcp://127.0.0.1:%d" % self.manager.shell_port)

            def frames(key, code):
                session = Session(key=key)
                return session.serialize(session.msg("execute_request", {"code": code}))

            key = self.manager.session.key
            first, altered = frames(key, "runs = append(runs, 1)"), frames(key, "0")
            altered[-1] = first[-1]
            wrong = [frames(b"wrong", "runs = 0"), frames(b"", "runs = 0"), altered, first, first[:3]]
            for message in [first, *wrong, frames(key, "runs = append(runs, 2)")]:
                line.send_multipart(message)
            for _ in range(2):
                self.assertTrue(line.poll(WAIT * 1000))
                line.recv_multipart()
            heart.connect("tcp://127.0.0.1:%d" % self.manager.hb_port)
            heart.send(b"ping")
            self.assertTrue(heart.poll(WAIT * 1000))
            self.assertEqual(heart.recv(), b"ping")
        # A stray caller that does not speak ZeroMQ costs only its own connection.
        with socket.create_connection(("127.0.0.1", self.manager.shell_port)) as stray:
            stray.sendall(b"hello\r\n" * 20)
            self.assertEqual(self.shown("runs")["text/plain"], "[1, 2]")

        if Path("/proc/self/net/tcp").exists():
            ports = [getattr(self.manager, name + "_port") for name in ("shell", "control", "iopub", "stdin", "hb")]
            self.assertEqual(self.listening(), {"0100007F:%04X" % port for port in ports})

    def listening(self):
        """The kernel's own listening TCP addresses, as Linux spells them."""
        process = Path("/proc/%d" % self.manager.provisioner.pid)
        own = {os.path.realpath(f).rsplit("/", 1)[-1] for f in (process / "fd").iterdir()}
        rows = [row.split() for table in (process / "net").glob("tcp*") for row in table.read_text().splitlines()[1:]]
        return {row[1] for row in rows if row[3] == "0A" and "socket:[%s]" % row[9] in own}

    def test_ipc_and_shutdown(self):
        self.start(transport="ipc", ip=str(self.folder / "k"))
        self.assertEqual(self.shown("6 * 7")["text/plain"], "42")
        process = self.manager.provisioner.process
        self.assertEqual(self.client.shutdown(reply=True, timeout=WAIT)["content"]["status"], "ok")
        self.assertEqual(process.wait(WAIT), 0)


unittest.main()

"""datasets/fetch.sh, against a server on the loopback address."""

import gzip
import http.server
import threading

from support import COMMAND, DATASETS, PLAIN, Case, lines, main

DATA = gzip.compress(lines(PLAIN).encode())


class Server(http.server.BaseHTTPRequestHandler):
    starts = []

    def do_GET(self):
        """A download from the start breaks off half way."""
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.starts.append(start)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(DATA) - start))
        self.send_header("Content-Range", f"bytes {start}-{len(DATA) - 1}/{len(DATA)}")
        self.end_headers()
        self.wfile.write(DATA[start:] if start else DATA[:20])


class Download(Case):
    def test_it_resumes_and_checks_the_counts(self):
        with http.server.HTTPServer(("127.0.0.1", 0), Server) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            address = f"http://127.0.0.1:{server.server_port}/g.txt.gz"
            catalogue = self.write("catalogue", f"header\nright\t5\t7\tus\t{address}\nwrong\t5\t8\tus\t{address}\n")
            env = {
                "SWARMRANK": str(COMMAND),
                "SWARMRANK_CATALOGUE": str(catalogue),
                "SWARMRANK_DOWNLOADS": "got",
                "no_proxy": "127.0.0.1",
            }
            self.assertIn("resume", self.execute(DATASETS / "fetch.sh", "right", env=env, status=1).stderr)
            self.assertEqual(self.execute(DATASETS / "fetch.sh", "right", env=env).stdout, "got/g.txt.gz\n")
            self.assertIn("8 arcs", self.execute(DATASETS / "fetch.sh", "wrong", env=env, status=1).stderr)
            self.assertIn("right wrong", self.execute(DATASETS / "fetch.sh", "other", env=env, status=2).stderr)
            self.assertEqual(Server.starts, [0, 20])
            server.shutdown()


main()

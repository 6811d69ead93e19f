"""Compression, archives, folders, WebGraph and .swr."""

import bz2
import gzip
import io
import lzma
import subprocess
import tarfile
import zipfile

from support import PLAIN, SAMPLES, WEIGHTED, Case, both_ways, lines, main, pagerank

EXPECTED = pagerank(WEIGHTED)
TEXT = lines(WEIGHTED).encode()
MATRIX = (SAMPLES / "graph.mtx").read_bytes()


def tar(members):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


def zstd(data):
    return subprocess.run(["zstd", "-c"], input=data, capture_output=True, check=True).stdout


class Containers(Case):
    def test_each_opens_whole_and_never_in_part(self):
        collection = {"a/README.txt": b"Some words.\n", "a/a_coord.mtx": b"no", "a/a.mtx": MATRIX}
        parts = {"part-1": lines(WEIGHTED[:3]).encode(), "part-2.gz": gzip.compress(lines(WEIGHTED[3:]).encode())}
        packed = [pack(TEXT) for pack in (gzip.compress, bz2.compress, lzma.compress, zstd)]
        packed += [
            zipped(collection),
            zipped(parts),
            gzip.compress(tar(collection)),
            bz2.compress(tar(parts)),
            (SAMPLES / "graph-version-1.swr").read_bytes(),
        ]
        for number, data in enumerate(packed):
            with self.subTest(number):
                self.assert_close(self.scores(self.write("graph", data)), EXPECTED)
                self.assert_close(self.scores("-", stdin=data), EXPECTED)
                for size in (len(data) // 2, len(data) - 9, len(data) - 1):
                    self.refused("cut short|truncated", "rank", self.write("cut", data[:size]))
        self.refused("cut short", "rank", self.write("cut.tar", tar(parts)[:1024]))
        self.refused("not clear", "rank", self.write("two.zip", zipped({"a.txt": TEXT, "other.txt": TEXT})))

    def test_gzip_members_follow_each_other_and_damage_shows(self):
        rows = lines((i, i * 7 % 9001) for i in range(9000)).encode()
        data = b"".join(gzip.compress(rows[at : at + 7]) for at in range(0, len(rows), 7))
        self.assertEqual(self.scores(self.write("many.gz", data + bytes(99))), self.scores(self.write("plain", rows)))
        data = bytearray(gzip.compress(TEXT))
        data[-6] ^= 1
        self.refused("damaged", "rank", self.write("bad.gz", bytes(data)))
        overruns = bytes.fromhex("1f8b080000005849ae0bc26dacce4cd5e80e8230148661e65e5d")
        self.refused("damaged", "rank", self.write("bad.gz", overruns))

    def test_parts_are_one_graph(self):
        paths = [self.write(f"parts/part-{i}", lines(WEIGHTED[i::2])) for i in range(2)]
        self.write("parts/_SUCCESS", "")
        self.assert_close(self.scores("parts"), EXPECTED)
        self.assert_close(self.scores(*paths), EXPECTED)

    def test_ldbc_has_its_nodes_and_direction_beside_it(self):
        self.write("g.e", lines(PLAIN))
        self.write("g.v", "1\n2\n3\n4\n5\n6\n")
        self.write("g.properties", "graph.g.directed = false\n")
        for names in (["g.e"], ["g.v"], ["g.v", "g.e"], ["."]):
            self.assert_close(self.scores(*names), pagerank(both_ways(PLAIN), [6]))

    def test_webgraph(self):
        # Node 0 has the interval 1..3; node 1 copies its first, and has the residual 0; the rest have none.
        bits = "00100 1 010 011 010" + " 011 01 010 010 1 1010" + " 1 1"
        bits = bits.replace(" ", "").ljust(40, "0")
        self.write(
            "g.properties",
            "graphclass=it.unimi.dsi.webgraph.BVGraph\nnodes=4\narcs=5\nwindowsize=1\nminintervallength=2\nzetak=3\n",
        )
        data = int(bits, 2).to_bytes(5, "big")
        self.assert_close(self.scores(self.write("g.graph", data)), pagerank([(0, 1), (0, 2), (0, 3), (1, 0), (1, 1)]))
        self.refused("cut short", "rank", self.write("g.graph", data[:2]))

    def test_version_1_opens_for_good_and_takes_the_graph_options(self):
        path = SAMPLES / "graph-version-1.swr"
        self.assertEqual({entry["node"]: entry["label"] for entry in self.json("rank", path)["ranks"]}["2"], "twö")
        self.assert_close(self.scores(path, "--reverse", "--unweighted"), pagerank([(b, a) for a, b in PLAIN]))
        data = path.read_bytes()
        for at in range(8, len(data), 23):
            self.refused(
                "damaged|version", "rank", self.write("bad.swr", data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :])
            )

    def test_a_graph_larger_than_the_limit_is_streamed(self):
        for weight in ((), (1, 2, 5)):
            arcs = [(i * 7 % 401, i * i % 397, *weight[i % 3 :][:1]) for i in range(150000)]
            self.swarmrank("convert", self.write("g.txt", lines(arcs)), "g.swr")
            for options in ([], ["--backend", "reference"], ["--verify", "--teleport", "in-degree"]):
                self.assert_close(
                    self.scores("g.swr", "--memory-limit", "200K", *options), self.scores("g.txt", *options)
                )
        self.assertIn("streams", self.swarmrank("rank", "g.swr", "--memory-limit", "200K").stderr)
        self.refused("need .*allowed", "rank", "g.swr", "--memory-limit", "1K", status=1)


main()

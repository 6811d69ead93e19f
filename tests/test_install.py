"""An installation, moved to another prefix, and the ways to build against it."""

import shutil

from support import BUILD, DATASETS, ROOT, Case, main

MONTI = "a 0.363014\nd 0.246575\nc 0.226199\n"


class Install(Case):
    def build_example(self, *flags):
        self.execute("cmake", "-S", ROOT / "examples", "-B", "example", *flags)
        self.execute("cmake", "--build", "example", "-j", "2", "--target", "top", "top-static")
        for name in ("top", "top-static"):
            self.assertEqual(self.execute(self.folder / "example" / name, DATASETS / "monti.tsv").stdout, MONTI)

    def test_installed(self):
        self.execute("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        library = next(prefix.rglob("libswarmrank.so"))
        self.assertIn("a\t0.3630", self.execute(prefix / "bin/swarmrank", "rank", DATASETS / "monti.tsv").stdout)
        self.assertIn(".TH SWARMRANK", (prefix / "share/man/man1/swarmrank.1").read_text())
        exported = self.execute("nm", "-D", "--defined-only", library).stdout.split()[2::3]
        header = (prefix / "include/swarmrank.h").read_text()
        self.assertEqual([name for name in exported if f"{name}(" not in header], [])
        flags = self.execute(
            "pkg-config", "--cflags", "--libs", "swarmrank", env={"PKG_CONFIG_PATH": str(library.parent / "pkgconfig")}
        ).stdout
        self.execute("cc", ROOT / "examples/top.c", *flags.split(), f"-Wl,-rpath,{library.parent}")
        self.assertEqual(self.execute("./a.out", DATASETS / "monti.tsv").stdout, MONTI)
        self.build_example(f"-DCMAKE_PREFIX_PATH={prefix}")
        if (BUILD / "libswarmrank-cuda.so").exists():
            # An empty library passes for the driver, so the plug-in is found and opened, and its runtime answers.
            self.execute("cc", "-shared", "-x", "c", "/dev/null", "-o", "libcuda.so.1")
            self.assertRegex(
                self.execute(prefix / "bin/swarmrank", "devices", env={"LD_LIBRARY_PATH": str(self.folder)}).stdout,
                "cuda .*CUDA failed in",
            )

    def test_fetched_from_git_with_no_toolkit(self):
        shutil.copytree(
            ROOT, self.folder / "source", ignore=shutil.ignore_patterns(".*", "build", "build-*", "downloads")
        )
        for words in ("init -q -b main", "add .", "-c user.name=test -c user.email=test@example.org commit -qm copy"):
            self.execute("git", "-C", "source", *words.split())
        self.build_example(
            f"-DSWARMRANK_GIT=file://{self.folder}/source", "-DCMAKE_DISABLE_FIND_PACKAGE_CUDAToolkit=ON"
        )

    def test_packages(self):
        if not shutil.which("dpkg-deb"):
            self.skipTest("there is no dpkg")
        self.execute("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", ".")
        self.assertIn("usr/bin/swarmrank", self.execute("dpkg-deb", "-c", next(self.folder.glob("*.deb"))).stdout)
        self.assertIn("include/swarmrank.h", self.execute("tar", "-tf", next(self.folder.glob("*.tar.gz"))).stdout)


main()

import re
import shutil
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import BUILD, ROOT
from tests.driver.process.programs import read_png, run

BARE = {"PATH": "/usr/bin:/bin", "NODEVICE_SELECT": "1"}
C_LIBRARY = re.compile(r"linux-vdso|ld-linux|lib(c|m|gcc_s)\.so")


class Installed(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="some where ")))

    def check_tree(self, tree):
        (manifest,) = tree.glob("**/share/vulkan/icd.d/tuff_icd.json")
        (command,) = tree.glob("**/bin/tuff")
        report = run([command, "doctor"], BARE, self.folder).stdout
        self.assertIn(f"library: {tree}/", report)
        self.assertIn("drawn by Tuff", report)
        run([BUILD / "examples/triangle"], BARE | {"VK_ICD_FILENAMES": str(manifest)}, self.folder)
        self.assertGreater(len(set(read_png(self.folder / "triangle.png").rgb)), 200)
        self.assertTrue(any(tree.glob("**/man1/tuff.1*")) and any(tree.glob("**/completions/tuff*")))

    def test_meson_installs_under_destdir_and_the_tree_may_move(self):
        run(["meson", "install", "-C", BUILD, "--no-rebuild"], BARE | {"DESTDIR": str(self.folder / "staged")})
        self.check_tree((self.folder / "staged").rename(self.folder / "moved"))

    def test_both_packages_draw_and_the_tarball_needs_only_the_c_library(self):
        if shutil.which("dpkg-deb") is None:
            self.skipTest("packages are built on Debian")
        run([ROOT / "scripts/package", self.folder])
        run(["dpkg-deb", "--extract", *self.folder.glob("*.deb"), self.folder / "deb"])
        self.check_tree(self.folder / "deb")

        run(["tar", "-xf", *self.folder.glob("*.tar.gz")], cwd=self.folder)
        (tree,) = (each for each in self.folder.glob("tuff-*") if each.is_dir())
        self.check_tree(tree)
        needed = run(["ldd", *tree.glob("**/libvulkan_tuff.so")], BARE).stdout.splitlines()
        self.assertEqual([line for line in needed if str(tree) not in line and not C_LIBRARY.search(line)], [])
        self.assertIn("Apache", (tree / "share/doc/tuff/licences/llvm-19-dev").read_text())

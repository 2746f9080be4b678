"""Runs scripts/setup with stand-ins for the package managers, which only note what they are asked."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from scripts.checks.locations import ROOT

DPKG_QUERY = """for package in "${@:3}"; do [[ " $ABSENT " == *" $package "* ]] || echo "installed $package"; done"""
CONDA = """mkdir -p "$5/conda-meta"; for spec in "${@:9}"; do : >"$5/conda-meta/${spec%%[>=]*}-1.json"; done"""


class Setup(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        for name in ("bash", "sh", "dirname", "env", "grep", "mkdir", "rm", "sed"):
            (self.folder / name).symlink_to(shutil.which(name))
        self.fake("dpkg-query", DPKG_QUERY, noted=False)
        self.fake("sudo", 'exec "$@"', noted=False)
        self.fake("apt-get")

    def fake(self, name, body="", noted=True):
        note = f'echo "{name} $*" >>"$HOME/calls"' if noted else ""
        (self.folder / name).write_text(f"#!/usr/bin/env bash\n{note}\n{body}\n")
        (self.folder / name).chmod(0o755)

    def run_setup(self, *arguments, absent=""):
        """What the package managers were asked, and what the script said."""
        (self.folder / "calls").write_text("")
        environment = {"PATH": str(self.folder), "HOME": str(self.folder), "ABSENT": absent}
        command = [ROOT / "scripts/setup", *arguments]
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return (self.folder / "calls").read_text(), done.stderr

    def test_only_what_is_missing_is_installed(self):
        self.fake("mamba", CONDA)
        calls, _ = self.run_setup(absent="catch2 xvfb chromium-common")
        self.assertRegex(calls, r"apt-get install( -\S+)* catch2 xvfb\n")
        self.assertRegex(calls, r"mamba create .*tuff-build/tools .*vulkan-validation-layers")
        self.assertNotIn("lavapipe", calls)
        self.assertEqual(self.run_setup(), ("", ""))

    def test_the_peers_are_installed_when_asked_for(self):
        self.fake("conda", CONDA)
        calls, _ = self.run_setup("--peers", absent="chromium-common")
        self.assertIn("chromium-common", calls)
        self.assertIn("mesa-lavapipe", calls)

    def test_when_conda_fails_debians_tools_serve_and_the_gap_is_named(self):
        self.fake("micromamba", 'mkdir -p "$5"; exit 1')
        calls, said = self.run_setup(absent="glslang-tools")
        self.assertRegex(calls, r"apt-get install .*glslang-tools")
        self.assertIn("validation layer", said)
        self.assertFalse((self.folder / ".cache/tuff-build/tools").exists())

    def test_without_apt_the_packages_are_named(self):
        (self.folder / "apt-get").unlink()
        self.assertIn("llvm-19-dev", self.run_setup()[1])
